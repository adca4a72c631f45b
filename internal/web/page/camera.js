// The camera's picture, with the lanes, their names and their light over it.
import { byId, say, setAttributes, svg } from "/assets/dom.js";
import { beyond, paint } from "/assets/picture.js";
import { request } from "/assets/request.js";

// With more lanes than this there is room only for the name of each city's first.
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
      const minor = run.lanes.length > mostNames && run.placeOf(lane) > 0;
      const group = svg("g", { class: minor ? "minor" : "" }, svg("polygon", {}), svg("text", {}, name), svg("title", {}, run.describe(lane)));
      group.onclick = () => choose(lane);
      return group;
    });
    const overlay = document.querySelector("#camera svg");
    setAttributes(overlay, { viewBox: [left, top, width, height].join(" "), "font-size": this.#lettering });
    overlay.append(hatch(this.#lettering / 2), ...this.#lanes);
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
    this.#lanes.forEach((group, lane) => {
      const [polygon, name] = group.children;
      polygon.setAttribute("points", shown.outlines[lane].join(" "));
      setAttributes(name, beyond(shown.outlines[lane], shown.tips[lane], 1.35 * this.#lettering));
      group.classList.toggle("lit", shown.lit[lane]);
      group.classList.toggle("leading", leaders.includes(lane));
      group.classList.toggle("chosen", lane === chosenLane);
    });
  }

  #caption(step) {
    const parts = [];
    if (step.state !== "measured") parts.push(`▲ step ${step.step} ${step.state}: ${step.cause}`);
    if (!this.#pictured) parts.push("no frames were kept: a sketch from the occupancy");
    else if (this.#pictured.step !== step.step) parts.push(`nearest frame: step ${this.#pictured.step}`);
    return parts.join(" · ") || "taken with the stimulus off";
  }

  #sketch({ outlines, x }) {
    const pen = this.#canvas.getContext("2d"), { left, top } = this.#run.crop;
    pen.reset();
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
    svg("rect", { width: pitch, height: pitch }),
    svg("rect", { width: pitch / 3, height: pitch }));
}
