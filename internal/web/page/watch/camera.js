// The camera's picture, with the lanes, their names and their light over it.
import { byId, say, setAttributes, svg } from "/assets/dom.js";
import { beyond, paint } from "/assets/picture.js";
import { request } from "/assets/request.js";
import { level } from "./run.js";

// With more lanes than this there is no room for every name.
const mostNames = 81;

export class Camera {
  #run;
  #canvas = document.querySelector("#camera canvas");
  #lanes;
  #lettering;
  #asked = null; // the number of the step last loaded
  #pictured = null; // the step whose frame is on the canvas

  constructor(run, choose) {
    this.#run = run;
    const { left, top, width, height } = run.crop;
    Object.assign(this.#canvas, { width, height });
    this.#lettering = Math.max(width, height) / 52;
    this.#lanes = run.lanes.map((name, lane) => {
      const group = svg("g", {}, svg("polygon", {}), svg("text", {}, name), svg("title", {}, run.describe(lane)));
      group.onclick = () => choose(lane);
      return group;
    });
    const overlay = document.querySelector("#camera svg");
    setAttributes(overlay, { viewBox: [left, top, width, height].join(" "), "font-size": this.#lettering });
    overlay.setAttribute("stroke-width", run.lanes.length > mostNames ? 0.5 : 1);
    overlay.append(hatch(0.6 * this.#lettering), ...this.#lanes);
    byId("overlay").onchange = event => overlay.toggleAttribute("hidden", !event.target.checked);
  }

  // load fetches a step's picture. Where another step's has to stand in, the
  // lanes are drawn as they were at that step, so that the two always agree.
  async load(number, fetchStep) {
    if (number === this.#asked) return;
    const response = await request(`steps/${number}/frame`);
    const pictured = Number(response.headers.get("Frame-Step"));
    if (pictured) {
      const [step, bitmap] = await Promise.all([fetchStep(pictured), response.blob().then(createImageBitmap)]);
      paint(this.#canvas, bitmap);
      this.#pictured = step;
    }
    this.#asked = number;
  }

  draw({ step, leaders, chosenLane }) {
    const shown = this.#pictured ?? step;
    if (!shown) return;
    say(byId("camera-caption"), this.#caption(step ?? shown));
    if (!this.#pictured) this.#sketch(step);
    const spots = shown.tips.map((tip, lane) => beyond(shown.outlines[lane], tip, 1.35 * this.#lettering));
    const named = this.#lanesToName(spots, [chosenLane, ...leaders].filter(lane => lane !== null));
    this.#lanes.forEach((group, lane) => {
      const [polygon, name] = group.children;
      polygon.setAttribute("points", shown.outlines[lane].join(" "));
      setAttributes(name, { ...spots[lane], visibility: named.includes(lane) ? "visible" : "hidden" });
      group.classList.toggle("lit", shown.lit[lane]);
      group.style.setProperty("--level", level(shown, lane));
      group.classList.toggle("leading", leaders.includes(lane));
      group.classList.toggle("chosen", lane === chosenLane);
    });
  }

  // On a crowded chip the important lanes are named first, then each city's first, as far as there is room.
  #lanesToName(spots, important) {
    const all = [...spots.keys()], named = [];
    if (all.length <= mostNames) return all;
    const apart = (a, b) => Math.abs(a.x - b.x) > 2.6 * this.#lettering || Math.abs(a.y - b.y) > 1.2 * this.#lettering;
    for (const lane of [...important, ...all.filter(lane => this.#run.placeOf(lane) === 0)]) {
      if (named.every(other => apart(spots[lane], spots[other]))) named.push(lane);
    }
    return named;
  }

  #caption(step) {
    const parts = [];
    if (step.state !== "measured") parts.push(`▲ step ${step.step} ${step.state}: ${step.cause}`);
    if (!this.#pictured) parts.push("no frames were kept: a sketch from the occupancy");
    else if (this.#pictured.step !== step.step) parts.push(`nearest frame: step ${this.#pictured.step}`);
    return parts.join(" · ") || (this.#run.analysed ? "" : "taken with the stimulus off");
  }

  #sketch({ outlines, x }) {
    const pen = this.#canvas.getContext("2d"), { left, top } = this.#run.crop;
    pen.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
    pen.translate(-left, -top);
    pen.fillStyle = getComputedStyle(this.#canvas).getPropertyValue("--organism");
    outlines.forEach((outline, lane) => {
      pen.globalAlpha = x?.[lane] ?? 0;
      pen.fill(new Path2D(`M${outline.join(" ")}Z`));
    });
    pen.globalAlpha = 1;
    pen.resetTransform();
  }
}

function hatch(pitch) {
  return svg("pattern", { id: "hatch", width: pitch, height: pitch, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    svg("rect", { width: pitch / 5, height: pitch }));
}
