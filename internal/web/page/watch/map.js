// The cities, joined by the tour as it forms.
import { byId, say, svg } from "/assets/dom.js";
import { againstShortest, rounded } from "/assets/format.js";

const margin = 30, radius = 9, longestName = 14, letterWidth = 7;

export class CityMap {
  #run;
  #scene = null;

  constructor(run) {
    this.#run = run;
    new ResizeObserver(() => this.#scene && this.draw(this.#scene)).observe(byId("map"));
  }

  draw(scene) {
    this.#scene = scene;
    const run = this.#run, { leaders, step, solved } = scene;
    // A steady light can settle a tour before its lanes are full.
    const x = lane => (solved ? 1 : step?.x?.[lane] ?? 0);
    const box = byId("map").getBoundingClientRect();
    const points = fit(run.layout, box);

    const legs = leaders.flatMap((from, place) => {
      const to = leaders[(place + 1) % leaders.length];
      if (from === null || to === null) return [];
      const [x1, y1] = points[run.cityOf(from)], [x2, y2] = points[run.cityOf(to)];
      const strength = Math.min(x(from), x(to));
      return svg("line", { x1, y1, x2, y2, class: strength >= run.full ? "" : "forming", "stroke-width": 1.5 + 1.5 * strength, opacity: 0.35 + 0.65 * strength });
    });
    const labels = placeNames(run.cities, points, box);
    const cities = run.cities.map((name, city) => {
      const place = leaders.findIndex(lane => lane !== null && run.cityOf(lane) === city);
      const [cx, cy] = points[city];
      return svg("g", { class: place < 0 ? "" : x(leaders[place]) >= run.full ? "placed settled" : "placed" },
        svg("title", {}, name),
        svg("circle", { cx, cy, r: radius }),
        svg("text", { x: cx, y: cy, class: "place" }, place < 0 ? "" : `${place + 1}`),
        svg("text", { x: labels[city].x, y: labels[city].y, class: "city" }, labels[city].text));
    });
    byId("map").replaceChildren(...legs, ...cities);

    const settled = leaders.filter(lane => lane !== null && x(lane) >= run.full).length;
    say(byId("tour-progress"), `${settled} of ${leaders.length} places settled`);
    say(byId("tour-length"), this.#lengthInWords(leaders, settled === leaders.length));
  }

  #lengthInWords(leaders, whole) {
    if (leaders.includes(null)) return "Dotted legs follow the lanes that lead so far.";
    const length = this.#run.length(leaders);
    return `${whole ? "Length" : "Leading so far:"} ${rounded(length, 6)}${againstShortest(length, this.#run)}`;
  }
}

// fit scales a layout, whose y runs up, into a box without distorting it.
function fit(layout, { width, height }) {
  const [across, up] = [0, 1].map(axis => {
    const values = layout.map(point => point[axis]), low = Math.min(...values), high = Math.max(...values);
    return { middle: (low + high) / 2, span: high - low || Number.MIN_VALUE };
  });
  const room = Math.min((width - 2 * margin) / across.span, (height - 2 * margin) / up.span);
  const scale = Number.isFinite(room) ? room : 0;
  return layout.map(([x, y]) => [width / 2 + (x - across.middle) * scale, height / 2 - (y - up.middle) * scale]);
}

// placeNames puts each name on the side of its city where it covers least.
function placeNames(names, points, box) {
  const taken = points.map(([x, y]) => ({ x, y, width: 2 * radius, height: 2 * radius }));
  const shared = (a, b) =>
    Math.max(0, (a.width + b.width) / 2 - Math.abs(a.x - b.x)) * Math.max(0, (a.height + b.height) / 2 - Math.abs(a.y - b.y));
  const covered = label => taken.reduce((sum, other) => sum + shared(label, other), 0);

  return names.map((name, city) => {
    const letters = [...name];
    const text = letters.length > longestName ? `${letters.slice(0, longestName - 1).join("")}…` : name;
    const width = letterWidth * Math.min(letters.length, longestName), height = 14;
    const [x, y] = points[city], outwards = y < box.height / 2 ? -1 : 1;
    const sides = [[0, outwards], [0, -outwards], [1, 0], [-1, 0]].map(([dx, dy]) => ({
      text, width, height,
      x: Math.min(Math.max(x + dx * (radius + 4 + width / 2), width / 2), box.width - width / 2),
      y: y + dy * (radius + 2 + height / 2),
    }));
    const best = sides.reduce((a, b) => (covered(b) < covered(a) ? b : a));
    taken.push(best);
    return best;
  });
}
