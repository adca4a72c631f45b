// The list of runs.
import { byId, html, say } from "/assets/dom.js";
import { counted, dateAndTime, statusLabel } from "/assets/format.js";
import { get, repeat } from "/assets/request.js";
import { changes, statusOf } from "/shell.js";
import { linksTo, outcomeOf, reportOn } from "./run.js";

const boxes = () => [...document.querySelectorAll("#runs input:enabled")];
const ticked = () => boxes().filter(box => box.checked).map(box => box.value).reverse();

function offerReport() {
  const dirs = ticked();
  say(byId("compare"), dirs.length ? `Report on ${counted(dirs.length, "run")}` : "");
  byId("keep").hidden = dirs.length === 0;
  byId("compare").href = byId("keep").href = reportOn(dirs);
}

byId("runs").onchange = offerReport;
byId("all").onclick = () => {
  const all = ticked().length < boxes().length;
  for (const box of boxes()) box.checked = all;
  offerReport();
};

function row(run, chosen) {
  const box = Object.assign(html("input", { type: "checkbox", value: run.dir }), { checked: chosen.includes(run.dir), disabled: run.steps === 0 });
  const about = [run.started && dateAndTime(run.started), run.condition, run.dry && "dry run", counted(run.steps, "step"), run.meta?.culture];
  return html("li", {},
    html("label", {}, box, html("div", {}, html("b", {}, html("bdi", {}, run.dir)), html("p", { class: "hint" }, about.filter(Boolean).join(" · ")))),
    html("div", { class: "outcome", "data-status": statusOf(run) }, html("b", {}, statusLabel(statusOf(run))), html("p", { class: "hint" }, outcomeOf(run))),
    html("div", { class: "row" }, ...linksTo(run)));
}

const show = changes(runs => {
  const chosen = ticked();
  byId("runs").replaceChildren(...runs.toReversed().map(run => row(run, chosen)));
  byId("none").hidden = runs.length > 0;
  byId("all").hidden = runs.length === 0;
  offerReport();
});
repeat(async () => show((await get("runs")).runs), 5000);
