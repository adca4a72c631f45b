// What the steps share: the forms that start a command, and the panel that shows it at work.
import { byId, html, judge, say } from "/assets/dom.js";
import { sentence } from "/assets/format.js";
import { order } from "/assets/request.js";
import { reworded } from "/assets/wording.js";
import { link, onBench, refreshBench } from "/shell.js";

let following = false; // this page has started the job, and goes to its run

// A form is shown only once it works, and lies where it will stay.
onBench(() => document.body.classList.add("ready"));

// onSubmit sends what a form's shown and filled fields hold, by their names. A form
// of the class rig needs the rig to be free.
export function onSubmit(form, send) {
  form.onsubmit = async event => {
    event.preventDefault();
    const fields = [...form.elements].filter(field => field.name && field.value !== "" && !field.closest("[hidden]"));
    const values = Object.fromEntries(fields.map(({ name, value }) => [name, name === "speed" ? Number(value) : value]));
    form.inert = true;
    await send(values, event.submitter).finally(() => (form.inert = false));
  };
}

export async function launch(route, body) {
  if (!await order(route, body)) return;
  await refreshBench();
  following = true;
  byId("job").scrollIntoView({ block: "nearest" });
}

// showJobs shows the last job in the element job, if it is one of these commands.
export function showJobs(...commands) {
  const verdict = html("p", { class: "verdict", role: "status" }), log = html("pre", { id: "log" });
  const cancel = html("button", { class: "actions" }, "Cancel");
  cancel.onclick = () => order("cancel");
  byId("job").append(html("div", { class: "row" }, verdict, cancel), log);

  onBench(({ job, run, busy, dry }) => {
    for (const button of document.querySelectorAll(".rig button")) button.disabled = Boolean(busy);
    for (const element of document.querySelectorAll("[data-dry]")) element.hidden = element.dataset.dry !== String(dry);
    const own = commands.includes(job?.command), recording = own && job.run !== "" && job.run === run?.dir;
    if (following && recording && (run.live || !job.going && !job.failed)) location.assign(link("watch", run.dir));

    byId("job").hidden = !own && !busy;
    cancel.hidden = !own || !job.going || recording && run.live;
    const shown = own && (job.going || !busy), failed = shown && job.failed;
    byId("job").classList.toggle("failed", failed);
    judge(verdict, busy ? null : !failed, busy ? `${sentence(busy)}…` : failed ? "That did not work:" : own ? "Done." : "");
    const text = shown ? reworded(job.log).trim() : "";
    if (log.textContent === text && log.hidden === !text) return;
    say(log, text);
    log.scrollTop = log.scrollHeight;
  });
}

// showStep says in an element how this view's step stands, and offers the next once it is done.
export function showStep(element) {
  onBench(({ steps, next }) => {
    const { done, note } = steps.find(step => step.view === document.body.dataset.view);
    judge(element, done || null, sentence(note));
    byId("onward").hidden = !done;
    byId("onward").href = link(next);
  });
}
