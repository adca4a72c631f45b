// How the rig is doing: timing, drift and climate, as readings and small charts.
import { html } from "/assets/dom.js";
import { axisFor, Chart } from "./chart.js";
import { fixed, rounded } from "/assets/format.js";

const looks = { solid: { colour: "text", width: 1.4 }, dashed: { colour: "light", width: 1.4, dashed: true } };

// Each quantity has a reading. Those with a look have a line too: the solid one
// on the left axis, and the dashed one on the right, or on the left if it has no span of its own.
const quantities = run => ({
  timing: [
    { name: "mask off", unit: " ms", decimals: 0, value: step => 1000 * step.timing.dark, look: "solid", span: 10, fromZero: true },
    { name: "late", unit: " ms", decimals: 1, value: step => 1000 * step.timing.late, look: "dashed" },
  ],
  drift: [
    { name: "shift", unit: ` ${run.drift_unit}`, decimals: 3, value: step => Math.hypot(step.drift.x, step.drift.y), look: "solid", span: 0.1, fromZero: true },
    { name: "turn", unit: "°", decimals: 2, value: step => step.drift.turn * 180 / Math.PI, look: "dashed", span: 0.1 },
    { name: "size", unit: "%", decimals: 2, value: step => 100 * step.drift.stretch },
  ],
  climate: [
    { name: "temperature", unit: " °C", decimals: 1, value: step => step.climate?.celsius, look: "solid", span: 1 },
    { name: "humidity", unit: "%", decimals: 0, value: step => step.climate?.humidity, look: "dashed", span: 10 },
  ],
});

export class Health {
  #panels;

  constructor(run, seek) {
    this.#panels = Object.entries(quantities(run)).map(([id, shown]) => ({
      shown,
      readings: document.querySelector(`#${id} dl`),
      figure: document.querySelector(`#${id} .chart`),
      chart: new Chart(document.querySelector(`#${id} canvas`), seek),
    }));
  }

  draw({ step, history }) {
    if (!step) return;
    for (const { shown, readings, figure, chart } of this.#panels) {
      const [solid, dashed] = shown;
      figure.hidden = [step, ...history.steps].every(sample => solid.value(sample) === undefined);
      if (figure.hidden) {
        readings.replaceChildren(html("dt", {}, "No readings. The setting climate.bus adds a sensor."));
        continue;
      }
      readings.replaceChildren(...shown.map(quantity => reading(quantity, step)));
      const left = axis(dashed.span ? [solid] : [solid, dashed], history);
      const right = dashed.span && { ...axis([dashed], history), colour: looks.dashed.colour };
      const lines = [{ ...looks.dashed, value: dashed.value, axis: right || left }, { ...looks.solid, value: solid.value, axis: left }];
      chart.draw({ history, cursor: step, lines, left, right });
    }
  }
}

function reading({ name, unit, decimals, value, look }, step) {
  const number = value(step);
  return html("div", {}, html("dt", { class: look ?? "" }, name), html("dd", {}, number === undefined ? "–" : fixed(number, decimals) + unit));
}

function axis(sharing, history) {
  const values = sharing.flatMap(quantity => history.steps.map(quantity.value));
  if (sharing[0].fromZero) values.push(0);
  return axisFor(values, sharing[0].span, rounded);
}
