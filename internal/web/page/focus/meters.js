// Focus, exposure and the search for the lanes, in bars and in words.
import { byId, judge, say, setAttributes } from "/assets/dom.js";
import { reworded } from "/assets/wording.js";

const percent = share => `${Number((100 * share).toPrecision(2))}%`;

export class Focus {
  #best = Infinity;
  #subject = "";

  constructor() {
    byId("again").onclick = () => (this.#best = Infinity);
  }

  show({ edge_width: width, pattern }) {
    // Another pattern has other edges, so its widths cannot be compared.
    if (pattern !== this.#subject) [this.#subject, this.#best] = [pattern, Infinity];
    if (width > 0) this.#best = Math.min(this.#best, width);
    const bar = pixels => (pixels > 0 ? Math.min(99, 100 / pixels) : 0);
    setAttributes(byId("sharpness"), { width: bar(width) });
    setAttributes(byId("sharpest"), { x: bar(this.#best) });
    say(byId("edges"), width > 0
      ? `Edges are ${width.toFixed(1)} px wide; the best was ${this.#best.toFixed(1)}. Less is sharper.`
      : "No edges to judge by.");
  }
}

export function showExposure({ pattern, exposure: { histogram, highlight, clipped, verdict } }) {
  // Square roots keep the few bright pixels visible beside the many of the plate.
  const most = Math.max(...histogram);
  setAttributes(byId("histogram"), { d: histogram.map((count, bin) => `M${bin} 1h0.85v${-Math.sqrt(count / most)}h-0.85z`).join("") });
  const dimmer = pattern === "off" ? "Dim the lamp, or lower the exposure." : "Judge it with the pattern off.";
  judge(byId("brightness"), verdict === "good", {
    good: `The highlights reach ${percent(highlight)} of white.`,
    dark: `Too dark: the highlights reach only ${percent(highlight)} of white. Brighten the lamp, or raise the exposure.`,
    bright: `Too bright: ${percent(clipped)} of the pixels are clipped. ${dimmer}`,
  }[verdict]);
}

export function showLanes({ chip, pattern }) {
  if (pattern !== "off") judge(byId("lanes"), null, "The lanes are looked for again once the pattern is off.");
  else if (chip.lanes) judge(byId("lanes"), true, `${chip.lanes.length} lanes found. The narrowest is ${chip.lane_width.toFixed(1)} px wide.`);
  else if (chip.problem) judge(byId("lanes"), false, `No lanes found: ${reworded(chip.problem)}`);
  else judge(byId("lanes"), null, "Looking for the lanes…");
}
