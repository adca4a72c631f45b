// The first view: how the run stands, and which step comes next.
import { byId, html, say } from "/assets/dom.js";
import { counted, sentence, statusLabel } from "/assets/format.js";
import { changes, link, onBench, statusOf, titles } from "/shell.js";
import { linksTo, outcomeOf } from "./run.js";

const advice = {
  settings: ["Choose a chip and a map.", "Go to the settings"],
  devices: ["See whether the camera and the projector answer.", "Check the devices"],
  focus: ["Bring the empty chip into view and into focus, and set the exposure.", "Focus"],
  calibrate: ["Let the program find the lanes, and learn where its light falls.", "Calibrate"],
  assay: ["Find out whether the light repels your culture. If it does not, no run can work.", "Go to the assay"],
  start: ["Start a run, a control, or the next run of a series.", "Start a run"],
  watch: ["A run is going. It goes on when you close this page.", "Watch it"],
  resume: ["The last run was cut off. Carry it on, or start another.", "Resume it"],
};

const showWay = changes(steps => byId("way").replaceChildren(...steps.map(({ view, done, note }) =>
  html("li", {}, html("a", { href: link(view), class: done ? "verdict good" : "" }, titles[view]), html("span", {}, sentence(note))))));

const showLinks = changes(run => byId("run-links").replaceChildren(...linksTo(run)));

onBench(({ name, dry, steps, next, run }) => {
  say(byId("name"), name);
  say(byId("about"), dry ? "A rehearsal: the rig and the organism are emulated." : "The bench in this folder");
  showWay(steps);

  const cut = next === "watch" && !run.live, [words, label] = advice[cut ? "resume" : next];
  say(byId("advice"), words);
  say(byId("next"), label);
  byId("next").href = link(cut ? "start" : next, next === "watch" && run.dir);

  byId("now").hidden = !run;
  if (!run) return;
  byId("run-status").dataset.status = statusOf(run);
  say(byId("run-name"), run.dir);
  say(byId("run-status"), statusLabel(statusOf(run)));
  say(byId("run-outcome"), [counted(run.steps, "step"), outcomeOf(run)].filter(Boolean).join(" · "));
  showLinks({ dir: run.dir, resumable: run.resumable, steps: Math.sign(run.steps) });
  document.title = `${statusLabel(statusOf(run))} · ${name}`;
});
