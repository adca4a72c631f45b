// The server's even sample of the run, kept up to date.
import { get } from "/assets/request.js";

export class History {
  #samples = [];
  stride = 1;
  // The samples, and then the newest step.
  steps = [];

  async load({ last }) {
    if (!last) return;
    const known = this.#samples.at(-1)?.step ?? 0;
    if (known === 0 || last.step >= known + this.stride) {
      const { stride, steps } = await get(`history?after=${known}`);
      this.stride = stride;
      this.#samples = [...this.#samples.filter(sample => (sample.step - 1) % stride === 0), ...steps];
    }
    this.steps = [...this.#samples.filter(sample => sample.step < last.step), last];
  }

  // nearest returns the sample whose field, step or elapsed, is closest to a value.
  nearest(field, value) {
    const miss = sample => Math.abs(sample[field] - value);
    return this.steps.reduce((best, sample) => (miss(sample) < miss(best) ? sample : best));
  }
}
