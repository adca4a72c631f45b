// Painting organism, trail and agar on a still, and seeing what the meter would then count.
import { byId, html, say } from "/assets/dom.js";
import { sentence, timeOfDay } from "/assets/format.js";
import { get, post, repeat, runName } from "/assets/request.js";
import { link, offers, onBench } from "/shell.js";
import { Choices } from "./choices.js";
import { decode, Drawing, Easel, latest, trace } from "./easel.js";

const drawings = new Map(); // by the route that takes their strokes
let route = null, overlay = null, steps = 0;

function tile(ground, ...spot) {
  const pen = html("canvas", { width: 6, height: 6 }).getContext("2d");
  pen.fillStyle = ground;
  pen.fillRect(0, 0, 6, 6);
  pen.fillStyle = "#000";
  if (spot.length > 0) pen.fillRect(...spot);
  return pen.createPattern(pen.canvas, "repeat");
}
const brushes = { organism: tile("#19d45f"), trail: tile("#fff", 0, 0, 6, 3), agar: tile("#4fd8ff", 2, 2, 2, 2) };

const strokes = () => drawings.get(route)?.items ?? [];
const strokeAlong = points => ({ class: easel.tool, radius: byId("size").valueAsNumber / 2, points });

const choices = new Choices();
const easel = new Easel({
  paint(pen, path, scale) {
    if (overlay && byId("counted").checked) pen.drawImage(overlay, easel.still.left, easel.still.top);
    for (const stroke of [...byId("marked").checked ? strokes() : [], ...path ? [strokeAlong(path)] : []]) {
      brushes[stroke.class].setTransform(new DOMMatrix().scale(1 / scale));
      pen.strokeStyle = brushes[stroke.class];
      pen.lineWidth = 2 * stroke.radius;
      trace(pen, stroke.points);
      pen.stroke();
    }
  },
  drawn(path) {
    byId("marked").checked = true;
    drawings.get(route).items = [...strokes(), strokeAlong(path)];
  },
});
byId("counted").onchange = byId("marked").onchange = () => easel.draw();
(byId("size").oninput = () => say(byId("sized"), `${byId("size").value} px`))();

const preview = latest(async stale => {
  const seen = await post(route, { strokes: strokes() }).then(response => response.json()).catch(error => ({ problem: error.message }));
  const picture = seen.overlay ? await decode(seen.overlay) : null;
  if (stale()) return;
  overlay = picture;
  easel.draw();
  choices.offer(seen.lesson);
  showVerdicts(seen);
});

function showVerdicts({ problem, lesson, separations = [], warnings = [], missing = [] }) {
  const verdict = (kind, text) => html("p", { class: `verdict ${kind}` }, sentence(text));
  byId("verdicts").replaceChildren(
    problem ? verdict("bad", problem) : lesson ? "" : verdict("", "this is what it counts without your marks"),
    ...separations.map(({ from, correct }) =>
      verdict(warnings.length > 0 ? "" : "good", `organism against ${from}: ${Math.round(100 * correct)}% of the marked pixels come out right`)),
    ...warnings.map(warning => verdict("unsure", warning)));
  say(byId("missing"), [
    "",
    `No ${missing[0]} is marked. Paint some too, if the picture has any.`,
    `Now paint some ${missing.join(" or ")}.`,
    "Paint a few short strokes in the lanes, of at least two kinds: organism, the trail that it leaves, and bare agar. Keep each well inside its kind.",
  ][missing.length]);
}

// A picture keeps its strokes while another is looked at.
async function show(still, marks, caption, run) {
  await easel.show(still);
  [route, overlay] = [marks, null];
  say(byId("caption"), caption);
  choices.paintedOn(run);
  if (drawings.has(route)) return drawings.get(route).takeUp();
  drawings.set(route, new Drawing(`${run?.name} ${run?.started} ${route}`, () => {
    choices.offer(null);
    easel.draw();
    preview();
  }));
  drawings.get(route).begin([]);
}

// pin puts a choice into the page's address, so that a reload comes back to it.
function pin(name, value) {
  const address = new URL(location);
  address.searchParams.set(name, value);
  history.replaceState(null, "", address);
}

const showStep = (run, step) => easel.load(async () => {
  byId("slider").value = step;
  const still = await get(`steps/${step}/still`);
  pin("step", still.id);
  await show(still, `steps/${still.id}/marks`, `Step ${still.id} of ${run.name}${still.id === step ? "" : ", the nearest with a picture"}`, run);
});

const showCamera = () => easel.load(async () => {
  const still = await (await post("stills")).json();
  await show(still, `stills/${still.id}/marks`, `The camera at ${timeOfDay(still.id)}`, null);
});

async function followRun() {
  const run = await get("run");
  let first = Number(new URLSearchParams(location.search).get("step")) || Infinity;
  byId("watch").href = link("watch", runName());
  byId("watch").hidden = byId("timeline").hidden = false;
  byId("slider").onchange = () => showStep(run, byId("slider").valueAsNumber);
  byId("newest").onclick = () => showStep(run, steps);
  // The brush starts well within the width of a lane.
  byId("size").value = Math.min(run.crop.width / 5 / run.lanes.length, run.crop.width / 100);
  byId("size").oninput();
  repeat(async () => {
    const state = await get("state");
    byId("slider").max = steps = state.steps;
    byId("now").hidden = state.status !== "running" && state.status !== "paused";
    if (first && steps > 0) {
      await showStep(run, Math.min(first, steps));
      first = null;
    }
  }, 1000);
}

const bench = offers("home") ? await get("bench") : null;
if (bench) {
  choices.offerKeeping(bench.dry);
  byId("take").onclick = showCamera;
  onBench(({ run, dry }) => (byId("camera").hidden = Boolean(run?.live) && run.dry === dry));
  // The address names the run, so that the page stays with it when another begins.
  const { run, dry } = bench;
  if (!runName() && run && (run.live || run.dry === dry && run.steps > 0)) pin("run", run.dir);
}
if (!bench || runName()) await easel.load(followRun);
else if (bench.calibrated) {
  byId("empty").hidden = !bench.dry;
  await showCamera();
} else say(byId("missing"), "Calibrate first: the meter must know where the lanes are.");
