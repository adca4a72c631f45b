// Keeps the panels in step with the run, and with the step that the user has picked.
import { byId, say } from "/assets/dom.js";
import { get } from "/assets/request.js";
import { offers } from "/shell.js";
import { Camera } from "./camera.js";
import { Controls } from "./controls.js";
import { follow } from "./feed.js";
import { Grid } from "./grid.js";
import { Growth } from "./growth.js";
import { Health } from "./health.js";
import { History } from "./history.js";
import { Log } from "./log.js";
import { CityMap } from "./map.js";
import { Rhythm } from "./rhythm.js";
import { Run } from "./run.js";
import { showAbout, showContact, showState } from "./status.js";
import { Timeline } from "./timeline.js";

const run = new Run(await get("run").catch(error => {
  say(byId("contact"), `This run cannot be shown: ${error.message}`);
  throw error;
}));
showAbout(run);

let state = null; // the newest from the server
let step = null; // the one on show
let chosenLane = null;

const refresh = oneAtATime(load);
const timeline = new Timeline(refresh);
const seek = number => timeline.seek(number);
const controls = new Controls();
const history = new History();
const log = new Log(seek);
const camera = new Camera(run, choose);
const rhythm = new Rhythm(run, choose);
const panels = [camera, rhythm, new Grid(run, choose), new Growth(run, seek), new Health(run, seek)];
if (run.hasMap) panels.push(new CityMap(run));
document.body.classList.toggle("mapless", !run.hasMap);
document.body.classList.toggle("analysed", Boolean(run.analysed));

function choose(lane) {
  chosenLane = lane === chosenLane ? null : lane;
  draw();
}

async function load() {
  if (!state) return;
  const now = state;
  const number = timeline.picked ?? now.steps;
  const fetchStep = wanted => [now.last, step].find(known => known?.step === wanted) ?? get(`steps/${wanted}`);
  const results = await Promise.allSettled([
    number > 0 ? fetchStep(number) : null,
    number > 0 && camera.load(number, fetchStep),
    number > 0 && rhythm.load(number, now),
    history.load(now),
    log.load(now),
  ]);
  step = results[0].value ?? step;
  timeline.show(now, step);
  controls.offerStep(step);
  draw();
  const failure = results.find(result => result.status === "rejected");
  say(byId("unreadable"), failure ? `Part of this step cannot be shown: ${failure.reason.message}` : "");
}

function draw() {
  const solved = Boolean(state?.tour) && step?.step === state.steps;
  const leaders = solved ? run.lanesOf(state.tour) : run.leaders(step);
  const scene = { step, solved, leaders, chosenLane, history, events: log.events };
  for (const panel of panels) panel.draw(scene);
}

// oneAtATime makes calls that come during a job wait for one more round of it,
// so that a slow page skips steps instead of falling behind.
function oneAtATime(job) {
  let last = Promise.resolve(), waiting = false;
  return () => {
    if (!waiting) {
      waiting = true;
      last = last.catch(reportError).then(() => {
        waiting = false;
        return job();
      });
    }
    return last;
  };
}

follow({
  async opened() {
    // Another run may have taken over the address.
    const served = await get("run");
    if (served.started !== run.started || served.name !== run.name) location.reload();
  },
  changed(next) {
    state = next;
    showContact("fine", run);
    showState(state, run);
    controls.show(state, run);
    refresh();
  },
  lost() {
    showContact("lost", run);
  },
  async ending() {
    if (offers("runs")) return true; // the run's folder is served on
    timeline.freeze();
    await refresh();
    showContact("ended", run);
  },
});
