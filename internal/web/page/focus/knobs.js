// The sliders for the camera's controls.
import { byId, html, say } from "/assets/dom.js";
import { sentence } from "/assets/format.js";
import { order } from "/assets/request.js";

// A range that spans more than this ratio, as an exposure's does, gets a logarithmic slider.
const widestLinear = 50;

const wanted = new Map(); // the values that are yet to be sent
let sending = null;

export function showKnobs({ controls, unsaved }) {
  const rows = byId("knobs");
  if (rows.children.length !== controls.length) rows.replaceChildren(...controls.map(row));
  if (!sending) controls.forEach((knob, i) => rows.children[i].show(knob.value));
  byId("save").hidden = !unsaved;
  say(byId("saved"), controls.length === 0 ? "This camera has no controls that the program can set: use the camera's own."
    : unsaved ? "Save these, so that every run gets the same picture." : "The settings hold these values. After a change, calibrate again.");
}

export async function save() {
  await sending;
  return order("controls");
}
byId("save").onclick = save;

function row({ name, min, max, step }) {
  const curved = min > 0 && max / min > widestLinear;
  const [toSlider, fromSlider] = curved ? [Math.log, Math.exp] : [Number, Number];
  const slider = html("input", { type: "range", name, min: toSlider(min), max: toSlider(max), step: curved ? "any" : step });
  const number = html("input", { type: "number", min, max, step, "aria-label": name });
  const element = html("label", {}, sentence(name.replace("_", " ")), slider, number);
  const nearestStep = value => Math.min(max, Math.max(min, Number((min + step * Math.round((value - min) / step)).toPrecision(10))));
  slider.oninput = () => turn(name, (number.value = nearestStep(fromSlider(slider.valueAsNumber))));
  number.onchange = () => number.value !== "" && turn(name, (number.value = nearestStep(number.valueAsNumber)));
  element.show = value => {
    if (!slider.matches(":active")) slider.value = toSlider(value);
    if (document.activeElement !== number) number.value = value;
  };
  return element;
}

// turn sends one value at a time, and of those that come meanwhile only the last.
function turn(name, value) {
  wanted.set(name, value);
  sending ??= (async () => {
    while (wanted.size > 0) {
      const [[name, value]] = wanted;
      wanted.delete(name);
      await order(`controls/${name}`, { value });
    }
    sending = null;
  })();
}
