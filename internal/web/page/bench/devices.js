// What doctor finds, and the choice among the cameras and outputs that it lists.
import { byId, html } from "/assets/dom.js";
import { get, order } from "/assets/request.js";
import { reworded } from "/assets/wording.js";
import { changes, onBench } from "/shell.js";
import { launch, onSubmit, showJobs, showStep } from "./job.js";

const form = byId("choose");
let stored = {};

onSubmit(byId("check"), () => launch("doctor"));
onSubmit(form, async ({ camera, ...fields }) => {
  const values = Object.fromEntries(Object.entries(fields).filter(([key, value]) => value !== stored[key]));
  if (await order("settings", { values, camera: camera && Number(camera) })) await launch("doctor");
});

const show = changes(async ({ dry }) => {
  const [found, settings] = await Promise.all([get("doctor"), get("settings").catch(() => null)]);
  byId("found").hidden = !found;
  form.hidden = !found || !settings || dry;
  if (!found) return;
  const tones = { ok: "verdict good", failed: "verdict bad", warning: "verdict unsure", skipped: "hint" };
  byId("checks").replaceChildren(...found.checks.map(({ name, status, detail }) =>
    html("li", {}, html("b", { class: tones[status], title: status }, name), html("span", {}, reworded(detail)))));
  if (!settings) return;

  stored = settings.values;
  const { camera, "projector.driver": driver, "projector.output": output } = form.elements;
  camera.replaceChildren(new Option(`as it is: ${settings.camera}`, ""), ...found.cameras.map(({ model, path }, i) => new Option(`${model} (${path})`, i)));
  driver.value = stored[driver.name];
  output.replaceChildren(new Option(`as it is: ${stored[output.name] || "the only one"}`, ""),
    ...found.outputs.filter(({ width }) => width > 0).map(({ name, width, height }) => new Option(`${name} (${width} × ${height})`, name)));
});

showJobs("doctor");
showStep(byId("standing"));
onBench(({ job, dry }) => show({ job, dry }));
