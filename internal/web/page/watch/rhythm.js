// The oscillation of the lanes' thickness: a kymograph up to the step on show, and the phases around the ring.
import { byId, html, say, svg } from "/assets/dom.js";
import { get } from "/assets/request.js";
import { duration, fixed, percent } from "/assets/format.js";

const radius = 84, mostNamed = 16;

export class Rhythm {
  #run;
  #choose;
  #data = null;
  #steps = 0;

  constructor(run, choose) {
    this.#run = run;
    this.#choose = choose;
    const canvas = byId("kymograph");
    canvas.onclick = ({ offsetY }) => choose(run.used[Math.floor(offsetY / canvas.clientHeight * run.used.length)] ?? null);
  }

  // Later steps sharpen the rhythm at an earlier one, so it is fetched again as the run grows.
  async load(number, { steps }) {
    if (this.#data?.step === number && this.#steps === steps) return;
    this.#data = await get(`steps/${number}/rhythm`);
    this.#steps = steps;
  }

  draw({ solved, leaders, chosenLane }) {
    if (!this.#data) return;
    const { caveat, beats, swing } = this.#data, lanes = [...beats.keys()], leading = leaders.filter(lane => lane !== null);
    say(byId("rhythm-caveat"), caveat || (beats.some(Boolean) ? "" : "No lane shows a rhythm at this step."));
    byId("rhythm-body").hidden = byId("rhythm-caption").hidden = swing.length === 0;
    if (swing.length === 0) return;
    this.#kymograph(leading, chosenLane);
    this.#ring(leading, chosenLane);
    const groups = leading.length === 0 ? [["All lanes", lanes]] : [
      [solved ? "The tour's lanes" : "Leading lanes", leading], ["The other lanes", lanes.filter(lane => !leading.includes(lane))]];
    if (chosenLane !== null) groups.push([this.#run.lanes[chosenLane], [chosenLane]]);
    byId("synchrony").replaceChildren(...groups.map(([name, members]) =>
      html("div", {}, html("dt", {}, name), ...describe(members.map(lane => beats[lane]).filter(Boolean), members.length))));
  }

  #kymograph(leading, chosenLane) {
    const { swing, scale, from_s, to_s } = this.#data, { used, lanes } = this.#run, canvas = byId("kymograph");
    Object.assign(canvas, { width: swing[0].length, height: used.length });
    const pen = canvas.getContext("2d"), picture = pen.createImageData(canvas.width, canvas.height);
    used.flatMap(lane => swing[lane]).forEach((value, i) => {
      const share = Math.min(Math.max(0.5 + value / scale / 2, 0), 1);
      if (value !== null) picture.data.set([250 * share, 203 * share, 62 * share, 255], 4 * i);
    });
    pen.putImageData(picture, 0, 0);
    const named = chosenLane !== null ? [chosenLane] : used.length <= mostNamed ? used : leading.length ? leading : [used[0], used.at(-1)];
    byId("kymograph-lanes").replaceChildren(...named.filter(lane => used.includes(lane)).map(lane => svg("text", {
      x: "100%", y: `${100 * (used.indexOf(lane) + 0.5) / used.length}%`, class: leading.includes(lane) ? "leading" : "",
    }, shortened(lanes[lane]))));
    byId("kymograph-times").replaceChildren(...[from_s, (from_s + to_s) / 2, to_s].map(t => html("span", {}, t ? duration(t) : "0")));
    say(byId("rhythm-caption"), `bright is ${percent(scale)}% thicker than usual, black as much thinner · a hand points up when its lane is thickest`);
  }

  #ring(leading, chosenLane) {
    const { beats } = this.#data, size = Math.min(3 * radius / beats.length, 13);
    byId("phases").replaceChildren(...beats.map((beat, lane) => {
      const angle = 2 * Math.PI * lane / beats.length, [x, y] = clockwise(angle, radius), [x2, y2] = clockwise(beat?.phase ?? 0, size);
      const dial = svg("g", { transform: `translate(${x} ${y})`, class: lane === chosenLane ? "chosen" : leading.includes(lane) ? "leading" : "" },
        svg("title", {}, this.#run.lanes[lane]), svg("circle", { r: beat ? size : Math.min(size, 2) }));
      if (beat) dial.append(svg("line", { x2, y2 }));
      if (beats.length <= mostNamed || leading.includes(lane) || lane === chosenLane) {
        const [x, y] = clockwise(angle, -size - 13);
        dial.append(svg("text", { x, y }, shortened(this.#run.lanes[lane])));
      }
      dial.onclick = () => this.#choose(lane);
      return dial;
    }));
  }
}

const clockwise = (angle, length) => [length * Math.sin(angle), -length * Math.cos(angle)];

const shortened = name => ([...name].length > 8 ? `${[...name].slice(0, 7).join("")}…` : name);

// describe gives the mean period and amplitude of some beats, and Kuramoto's order parameter R.
function describe(beats, lanes) {
  if (beats.length === 0) return [html("dd", {}, "no rhythm")];
  const mean = of => beats.reduce((sum, beat) => sum + of(beat), 0) / beats.length;
  const order = Math.hypot(mean(beat => Math.cos(beat.phase)), mean(beat => Math.sin(beat.phase)));
  return [
    html("dd", {}, `${fixed(mean(beat => beat.period_s), 0)} s${beats.length > 1 ? ` · synchrony ${fixed(order, 2)}` : ""}`),
    html("dd", { class: "hint" }, `amplitude ${fixed(mean(beat => beat.amplitude), 3)}${lanes > 1 ? ` · ${beats.length} of ${lanes} beat` : ""}`),
  ];
}
