// Drawing a chip's lanes on a still, and seeing how the program takes them.
import { byId, html, judge, say } from "/assets/dom.js";
import { counted, sentence, timeOfDay } from "/assets/format.js";
import { beyond } from "/assets/picture.js";
import { get, order, post } from "/assets/request.js";
import { link } from "/shell.js";
import { distance, Drawing, Easel, latest, trace } from "./easel.js";

// A drag shorter than this, in camera pixels, is a slip. A free outline is thinned to so many corners.
const shortest = 3, mostCorners = 100;

let taken = []; // the lanes as the program takes them
let misfit = ""; // what is wrong with the stored drawing

function gridName(index) {
  const n = Math.min(Math.max(Math.round(byId("cities").valueAsNumber) || 3, 3), 26);
  return index < n * n ? String.fromCharCode(65 + Math.floor(index / n)) + (index % n + 1) : `lane ${index + 1}`;
}

// A lane that is drawn again gets the name that has fallen free.
function freeName() {
  for (let index = 0; ; index++) if (drawing.items.every(({ name }) => name !== gridName(index))) return gridName(index);
}

function laneAlong(path) {
  const name = freeName(), root = path[0], tip = path.at(-1);
  if (easel.tool === "outline") {
    const outline = path.filter((_, i) => i % Math.ceil(path.length / mostCorners) === 0);
    return path.some(point => distance(point, root) >= shortest) && outline.length >= 3 && { name, outline, root };
  }
  const length = distance(root, tip), half = byId("size").valueAsNumber / 2;
  const beside = ([x, y], side) => [x + side * half * (tip[1] - root[1]) / length, y - side * half * (tip[0] - root[0]) / length];
  return length >= shortest && { name, outline: [beside(root, 1), beside(tip, 1), beside(tip, -1), beside(root, -1)], root, tip };
}

function paintLane(pen, { name, outline, root, tip }, scale, colour) {
  for (const [style, width] of [["#000", 3.5], [colour, 1.5]]) {
    pen.strokeStyle = style;
    for (const [points, more] of [[[...outline, outline[0]], 0], [[root, tip ?? root], -0.5], [[root], 6]]) {
      pen.lineWidth = (width + more) / scale;
      trace(pen, points);
      pen.stroke();
    }
  }
  const { x, y } = beyond(outline, tip ?? root, 14 / scale);
  pen.save();
  pen.transform(1 / scale, 0, 0, 1 / scale, x, y);
  Object.assign(pen, { font: "600 13px system-ui", textAlign: "center", textBaseline: "middle", lineWidth: 3, strokeStyle: "#000", fillStyle: "#fff" });
  pen.strokeText(name, 0, 0);
  pen.fillText(name, 0, 0);
  pen.restore();
}

const easel = new Easel({
  paint(pen, path, scale) {
    for (const lane of drawing.items) {
      const accepted = taken.find(({ name }) => name === lane.name);
      paintLane(pen, accepted ?? lane, scale, accepted ? "#6cb2ff" : "#ff9478");
    }
    const lane = path?.length > 0 && laneAlong(path);
    if (lane) paintLane(pen, lane, scale, "#fff");
  },
  drawn(path) {
    const lane = laneAlong(path);
    if (lane) drawing.items = [...drawing.items, lane];
  },
});

const check = latest(async stale => {
  const lanes = drawing.items;
  const seen = lanes.length === 0 || !easel.still ? {}
    : await post(`stills/${easel.still.id}/lanes`, { lanes }).then(response => response.json()).catch(error => ({ problem: error.message }));
  if (stale()) return;
  taken = seen.lanes ?? [];
  easel.draw();
  byId("save").disabled = taken.length === 0;
  judge(byId("verdict"), seen.problem ? false : seen.cities > 0 || null, sentence(verdictOn(seen)));
});

function verdictOn({ problem, cities }) {
  if (problem || taken.length === 0) return problem || misfit || "no lane is drawn yet";
  return cities > 0 ? `${taken.length} lanes: a whole grid for ${cities} cities`
    : `${counted(taken.length, "lane")}: enough for a light protocol or program. A tour of n cities needs all n×n, named A1, A2 …`;
}

// The rows stay while a name is edited, so that the next click finds its button.
function showList() {
  const list = byId("lanes");
  while (list.children.length > drawing.items.length) list.lastChild.remove();
  drawing.items.forEach(({ name }, i) => {
    if (!list.children[i]) list.append(html("li", {}, html("input", { maxlength: 24, "aria-label": `Name of lane ${i + 1}` }), html("button", {}, "×")));
    const [field, remove] = list.children[i].children;
    field.value = name;
    field.onchange = () => (drawing.items = drawing.items.with(i, { ...drawing.items[i], name: field.value.trim() }));
    remove.title = remove.ariaLabel = `Delete ${name}`;
    remove.onclick = () => (drawing.items = drawing.items.toSpliced(i, 1));
  });
}

const drawing = new Drawing("lanes", () => {
  byId("save").disabled = true;
  showList();
  check();
});

const takePicture = () => easel.load(async () => {
  await easel.show(await (await post("stills")).json());
  say(byId("caption"), `The camera at ${timeOfDay(easel.still.id)}`);
  check();
});

async function finish(route, body) {
  if (!await order(route, body)) return;
  sessionStorage.removeItem("lanes");
  location.assign(link("calibrate"));
}
byId("save").onclick = () => finish(`stills/${easel.still.id}/lanes/save`, { lanes: drawing.items });
byId("radial").onclick = () => finish("lanes/radial");
byId("take").onclick = takePicture;
byId("rename").onclick = () => (drawing.items = drawing.items.map((lane, i) => ({ ...lane, name: gridName(i) })));
(byId("size").oninput = () => say(byId("sized"), `${byId("size").value} px`))();

await easel.load(async () => {
  const [stored, { values }, { dry }] = await Promise.all([get("lanes"), get("settings"), get("bench")]);
  byId("emulated").hidden = !dry;
  byId("cities").value = stored.cities || values["chip.cities"];
  byId("radial").hidden = stored.lanes.length === 0 && !stored.problem;
  misfit = stored.problem;
  drawing.begin(stored.lanes);
  takePicture().then(() => {
    const { width, height } = easel.still?.bitmap ?? stored;
    if (stored.width === 0 || stored.width === width && stored.height === height) return;
    say(byId("unheard"), `These lanes were drawn on a picture of ${stored.width} × ${stored.height} pixels, and the camera's has ${width} × ${height}: clear them, and draw again.`);
  });
});
