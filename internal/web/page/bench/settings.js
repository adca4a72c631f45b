// The first settings, the map, and the settings that the page may change.
import { byId, html, say } from "/assets/dom.js";
import { get, order } from "/assets/request.js";
import { changes, onBench, refreshBench } from "/shell.js";
import { onSubmit, showStep } from "./job.js";

const form = byId("values");
let stored = {};

async function load() {
  // If the file cannot be read, the step's note says why.
  const { values, cities } = await get("settings").catch(() => ({}));
  form.hidden = !values;
  if (!values) return;
  stored = values;
  byId("cities").replaceChildren(...cities.flatMap((city, i) => [i ? ", " : "", html("bdi", {}, city)]));
  for (const field of [...form.elements].filter(field => field.name)) {
    const value = values[field.name];
    if (field.options && ![...field.options].some(option => option.value === value)) field.add(new Option(value));
    field.value = value;
  }
}

const changed = () => Promise.all([load(), refreshBench()]);

byId("begin").onclick = async () => await order("init") && refreshBench();

byId("upload").onchange = async ({ target }) => {
  const [file] = target.files;
  if (file && await order(`map?${new URLSearchParams({ name: file.name })}`, file)) await changed();
  target.value = "";
};

form.oninput = () => say(byId("saved"), "");
onSubmit(form, async fields => {
  const values = Object.fromEntries(Object.entries(fields).filter(([key, value]) => value !== stored[key]));
  if (!await order("settings", { values })) return;
  await changed();
  say(byId("saved"), "Saved. It holds from the next run.");
});

showStep(byId("standing"));
// The step's note changes when the file is broken or mended by hand.
const show = changes(([there, dry]) => {
  byId("empty").hidden = there;
  byId("map").hidden = !there;
  byId("organism").hidden = !dry;
  return there && load();
});
onBench(bench => show([bench.has_settings, bench.dry, bench.steps[0].note]));
