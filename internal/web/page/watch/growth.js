// Every lane's occupancy over time, with the leading lanes and the chosen one picked out.
import { byId, say } from "/assets/dom.js";
import { Chart } from "./chart.js";
import { percent } from "/assets/format.js";

const axis = { low: 0, high: 1, ticks: [0, 0.5, 1], format: share => `${percent(share)}%` };
const mostMarks = 200, mostNamed = 8;
const symbols = { note: "◆", tour: "●", dissolved: "○" };

export class Growth {
  #run;
  #chart;

  constructor(run, seek) {
    this.#run = run;
    this.#chart = new Chart(document.querySelector("#growth canvas"), seek);
  }

  draw({ step, history, events, leaders, chosenLane }) {
    if (history.steps.length === 0) return;
    const run = this.#run, chosen = chosenLane !== null;
    const line = (lane, look) => ({ axis, value: sample => sample.x?.[lane], ...look });
    // Without a map no lane leads, and a few can all be named.
    if (!run.hasMap && run.lanes.length <= mostNamed) leaders = run.used;
    const lines = [
      ...run.used.filter(lane => !leaders.includes(lane)).map(lane => line(lane, { colour: "faint", opacity: 0.55 })),
      ...leaders.filter(lane => lane !== null && lane !== chosenLane).map(lane =>
        line(lane, { colour: "organism", width: 1.6, opacity: chosen ? 0.3 : 0.9, label: chosen ? "" : run.lanes[lane] })),
    ];
    if (chosen) lines.push(line(chosenLane, { colour: "text", width: 2.5, label: run.lanes[chosenLane] }));

    const marks = events.filter(event => event.kind in symbols || event.fault).slice(-mostMarks).map(event => ({
      elapsed: history.nearest("step", event.step).elapsed,
      ...(event.fault ? { symbol: "▲", colour: "trouble" } : { symbol: symbols[event.kind], colour: "text" }),
    }));
    const band = chosen && { covers: sample => sample.lit[chosenLane], colour: "light" };
    this.#chart.draw({ history, cursor: step, lines, left: axis, band, marks });

    say(byId("growth-caption"), [
      chosen ? run.describe(chosenLane) + (run.analysed ? "" : ", shaded while lit") : `${run.hasMap ? "leading lanes are bold; " : ""}click a lane to follow it`,
      history.stride > 1 && `one step in ${history.stride} is drawn`,
    ].filter(Boolean).join(" · "));
  }
}
