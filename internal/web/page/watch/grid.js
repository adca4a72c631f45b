// Occupancy and light as a table: a row for each city, a column for each place in the tour.
// Without a map the lanes follow each other, each under its name.
import { byId, html, say } from "/assets/dom.js";
import { counted, percent } from "/assets/format.js";
import { level } from "./run.js";

// With more cities than this the cells are too small for numbers.
const mostNumbered = 12;

export class Grid {
  #run;
  #cells = new Map();

  constructor(run, choose) {
    this.#run = run;
    const cell = lane => {
      const td = html("td", { "data-lane": run.lanes[lane] });
      td.onclick = () => choose(lane);
      this.#cells.set(lane, td);
      return td;
    };
    const table = byId("grid");
    if (!run.hasMap) {
      const across = Math.ceil(Math.sqrt(run.lanes.length));
      const rows = Array.from({ length: Math.ceil(run.lanes.length / across) }, (_, row) => run.used.slice(row * across, (row + 1) * across));
      table.classList.toggle("dense", across > mostNumbered);
      table.append(html("tbody", {}, ...rows.map(lanes => html("tr", {}, ...lanes.map(cell)))));
      return;
    }
    const lettered = run.cities.every((name, city) => name === run.letter(city));
    const row = (name, city) => html("tr", {},
      html("th", { scope: "row", title: name }, html("b", {}, run.letter(city)), lettered ? "" : html("bdi", {}, name)),
      ...run.cities.map((_, place) => cell(run.lane(city, place))));

    table.classList.toggle("short", lettered);
    table.classList.toggle("dense", run.cities.length > mostNumbered);
    table.append(
      html("thead", {}, html("tr", {}, html("td", {}), ...run.cities.map((_, place) => html("th", { scope: "col" }, `${place + 1}`)))),
      html("tbody", {}, ...run.cities.map(row)));

    const spare = run.lanes.length - run.used.length;
    say(byId("spare"), spare ? `${counted(spare, "spare lane")} not shown` : "");
  }

  draw({ step, chosenLane }) {
    const { used } = this.#run;
    say(byId("lit-count"), `lit: ${used.filter(lane => step?.lit[lane]).length} of ${used.length}`);
    for (const [lane, cell] of this.#cells) {
      const x = step?.x?.[lane], lit = step?.lit[lane] ?? false, known = x !== undefined;
      const light = level(step, lane), dimmed = lit && light < 1, roomy = this.#run.lanes.length <= mostNumbered ** 2;
      const small = text => roomy && text ? [html("small", {}, text)] : [];
      cell.replaceChildren(...small(!this.#run.hasMap && this.#run.lanes[lane]), known ? percent(x) : "–", ...small(dimmed && `☀ ${percent(light)}%`));
      cell.title = `${this.#run.describe(lane)}, ${known ? `${percent(x)}% covered` : "not measured"}, ${dimmed ? `lit at ${percent(light)}%` : lit ? "lit" : "dark"}`;
      // The square keeps half-grown lanes dim, so that the winners stand out.
      const shade = known ? x * x : 0;
      cell.style.setProperty("--covered", `${percent(shade)}%`);
      cell.classList.toggle("lit", lit);
      cell.classList.toggle("bright", shade >= 0.5);
      cell.classList.toggle("full", x >= this.#run.full);
      cell.classList.toggle("chosen", lane === chosenLane);
    }
  }
}
