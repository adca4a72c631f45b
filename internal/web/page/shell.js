// What every view shares: the red light, and the way from view to view.
import { byId, html, say, setAttributes } from "/assets/dom.js";
import { statusLabel } from "/assets/format.js";
import { get, repeat } from "/assets/request.js";

export const offers = view => document.body.dataset.views.split(" ").includes(view);

export const link = (view, run) => `/?${new URLSearchParams(run ? { view, run } : { view })}`;

export const titles = {
  home: "Bench", settings: "Settings", devices: "Devices", focus: "Focus", calibrate: "Calibrate",
  assay: "Assay", teach: "Teach", start: "Start", watch: "Watch", runs: "Runs",
};

// statusOf tells a listed run that is going from one whose program is gone, where the server can.
export const statusOf = run => (run.live ? (run.paused ? "paused" : "running") : run.status === "unfinished" && offers("start") ? "cut" : run.status);

// changes makes a listener that is called only with a value that differs from the last, or again after it has failed.
export function changes(listener) {
  let last;
  return async value => {
    if (last === JSON.stringify(value)) return;
    last = JSON.stringify(value);
    try {
      await listener(value);
    } catch (error) {
      last = undefined;
      throw error;
    }
  };
}

const listeners = [];
let bench = null, asked = 0;

// onBench calls a listener with the state of the bench, as soon as it is known and then every second.
export function onBench(listener) {
  listeners.push(listener);
  if (bench) listener(bench);
}

export async function refreshBench() {
  const turn = ++asked, answer = await get("bench");
  if (turn !== asked) return;
  bench = answer;
  await Promise.all(listeners.map(listener => listener(bench)));
}

// Drawing lanes is part of calibrating.
const current = document.body.dataset.view === "lanes" ? "calibrate" : document.body.dataset.view;

// The links are made once and keep their places, so that no click is lost to a change of state.
const links = new Map(Object.keys(titles).filter(view => offers(view) && view !== "watch").map(view =>
  [view, html("a", { class: "step", href: link(view), ...(view === current && { "aria-current": "page" }) }, titles[view])]));
const rehearsal = html("span", { id: "rehearsal", hidden: "" }, "Rehearsal"), lastRun = html("a", { hidden: "" });
byId("steps").append(...links.values(), html("div", { class: "actions row" }, rehearsal, lastRun));
byId("steps").hidden = !offers("runs");

if (offers("home")) {
  onBench(({ steps, next, run, dry }) => {
    for (const [view, step] of links) {
      step.classList.toggle("next", view === next);
      step.classList.toggle("done", steps.some(each => each.view === view && each.done));
    }
    rehearsal.hidden = !dry;
    say(lastRun, run ? statusLabel(statusOf(run)) : "");
    if (run) setAttributes(lastRun, { href: link("watch", run.dir), "data-status": statusOf(run), title: run.dir });
  });
  repeat(refreshBench, 1000);
}

function chooseRed(on) {
  document.documentElement.classList.toggle("red", on);
  byId("red").ariaPressed = on;
  document.cookie = `amoebarig-red=${on}; max-age=31536000; samesite=lax`;
}
chooseRed(document.cookie.includes("amoebarig-red=true"));
byId("red").onclick = () => chooseRed(byId("red").ariaPressed !== "true");
