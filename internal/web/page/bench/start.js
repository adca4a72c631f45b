// Starting a run, a control or the next of a series, and resuming.
import { byId, html, say } from "/assets/dom.js";
import { get, runName } from "/assets/request.js";
import { reworded } from "/assets/wording.js";
import { changes, link, onBench, titles } from "/shell.js";
import { launch, onSubmit, showJobs } from "./job.js";
import { reportOn } from "./run.js";

const { control, yoked_to: partner } = byId("start").elements;
control.onchange = () => (byId("partner").hidden = control.value !== "yoked");

onSubmit(byId("resume"), values => launch("resume", { ...values, run: byId("resumed").textContent }));
onSubmit(byId("fresh"), () => launch("calibrate", { empty: true }));
onSubmit(byId("start"), values => launch("start", values));
onSubmit(byId("plan"), values => launch("series", values));
onSubmit(byId("advance"), (values, { dataset }) => launch("series/next", { ...values, series: dataset.series, again: "again" in dataset }));

function seriesRow({ name, problem, done, runs, next }, busy) {
  const begun = (runs ?? []).filter(slot => slot.run?.steps > 0).map(slot => slot.run.dir);
  const cut = next?.run?.status === "unfinished" && !busy, buttons = [];
  if (cut) buttons.push(html("a", { class: "button", href: link("start", next.run.dir) }, "Resume…"));
  if (next) {
    const button = html("button", { "data-series": name, ...(cut && { "data-again": "" }) }, `Start run ${next.number}${cut ? " afresh" : ""}: ${next.condition}`);
    buttons.push(Object.assign(button, { disabled: Boolean(busy) }));
  }
  if (begun.length > 0) buttons.push(html("a", { class: "button", href: reportOn(begun) }, "Report"));
  return html("li", {},
    html("div", {}, html("b", {}, html("bdi", {}, name)), html("p", { class: "hint" }, problem ?? `${done} of ${runs.length} runs are done`)),
    html("div", { class: "row" }, ...buttons));
}

const show = changes(async ({ busy, cut }) => {
  const [{ runs }, { series }] = await Promise.all([get("runs"), get("series")]);
  const resumed = runs.find(run => run.resumable && run.dir === (runName() ?? cut));
  byId("resume").hidden = !resumed;
  say(byId("resumed"), resumed?.dir ?? "");
  const chosen = partner.value;
  partner.replaceChildren(...runs.filter(run => run.steps > 0 && run.condition !== "assay").reverse().map(({ dir }) => new Option(dir, dir, false, dir === chosen)));
  byId("advance").hidden = series.length === 0;
  byId("series").replaceChildren(...series.map(each => seriesRow(each, busy)));
  // Not before now, or Resume would come to lie where a click is on its way to another button.
  document.querySelector("main").hidden = false;
});

// A dry run needs no more than the settings.
onBench(({ steps, dry }) => {
  const lacking = steps.find(({ view, done }) => !done && (view === "settings" || view === "calibrate" && !dry));
  say(byId("unready"), lacking ? `Go to ${titles[lacking.view]} first: ${reworded(lacking.note)}.` : "");
});

showJobs("run", "resume", "series", "calibrate");
onBench(({ busy, job, run, next }) => show({ busy, job: job?.log.length && !job.going, cut: next === "watch" ? run.dir : null }));
