// Lines over the run's time, on a canvas. A click picks the step under it.
import { duration } from "/assets/format.js";

const tickSeconds = [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800, 432000, 864000];
const lettering = 11, tickRoom = 70;

// A plot is {history, cursor, lines, left, right, band, marks}:
//   cursor       the step on show
//   lines        [{value(step), axis, colour, width, opacity, dashed, label}]
//   left, right  axes, each {low, high, ticks, format(value)}; right is optional
//   band         optional {covers(step), colour}: shades the times at which it holds
//   marks        optional [{elapsed, symbol, colour}], along the top
export class Chart {
  #canvas;
  #pen;
  #plot = null;
  #area = null;

  constructor(canvas, seek) {
    this.#canvas = canvas;
    this.#pen = canvas.getContext("2d");
    new ResizeObserver(() => this.#plot && this.draw(this.#plot)).observe(canvas);
    canvas.onclick = ({ offsetX }) => {
      if (!this.#area) return;
      const { left, width, span } = this.#area;
      seek(this.#plot.history.nearest("elapsed", (offsetX - left) / width * span).step);
    };
  }

  draw(plot) {
    this.#plot = plot;
    const { steps } = plot.history;
    if (steps.length === 0) return;
    this.#clear(plot);
    if (plot.band) this.#shade(steps, plot.band);
    this.#timeAxis();
    this.#valueAxis(plot.left, "right", this.#area.left - 6);
    if (plot.right) this.#valueAxis(plot.right, "left", this.#area.right + 6);
    for (const line of plot.lines) this.#line(steps, line);
    this.#labels(steps, plot.lines.filter(line => line.label));
    for (const mark of plot.marks ?? []) this.#text(mark.symbol, this.#x(mark.elapsed), this.#area.top - 7, "center", mark.colour);
    if (plot.cursor && plot.cursor.step < steps.at(-1).step) {
      const x = this.#x(plot.cursor.elapsed);
      this.#stroke(new Path2D(`M${x} ${this.#area.top}V${this.#area.bottom}`), { colour: "text" });
    }
  }

  #clear({ history, left: leftAxis, right: rightAxis, marks, lines }) {
    const canvas = this.#canvas, { clientWidth, clientHeight } = canvas;
    canvas.width = clientWidth * devicePixelRatio;
    canvas.height = clientHeight * devicePixelRatio;
    this.#pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.#pen, { font: `${lettering}px system-ui, sans-serif`, textBaseline: "middle", lineJoin: "round" });
    const room = axis => 8 + Math.max(...axis.ticks.map(tick => this.#pen.measureText(axis.format(tick)).width));
    const labelRoom = Math.min(Math.max(30, ...lines.map(line => 6 + this.#pen.measureText(line.label ?? "").width)), clientWidth / 4);
    const left = room(leftAxis), right = clientWidth - (rightAxis ? room(rightAxis) : marks ? labelRoom : 4);
    this.#area = { left, right, width: right - left, top: marks ? 14 : 6, bottom: clientHeight - 18, span: history.steps.at(-1).elapsed || 1 };
  }

  #x(elapsed) { return this.#area.left + this.#area.width * elapsed / this.#area.span; }

  #y(value, { low, high }) { return this.#area.bottom - (this.#area.bottom - this.#area.top) * (value - low) / (high - low); }

  #colour(name) { return getComputedStyle(this.#canvas).getPropertyValue(`--${name}`); }

  #text(text, x, y, textAlign, colour = "muted") {
    Object.assign(this.#pen, { textAlign, fillStyle: this.#colour(colour), globalAlpha: 1 });
    this.#pen.fillText(text, x, y);
  }

  #stroke(path, { colour, width = 1, opacity = 1, dashed = false }) {
    Object.assign(this.#pen, { strokeStyle: this.#colour(colour), lineWidth: width, globalAlpha: opacity });
    this.#pen.setLineDash(dashed ? [2, 3] : []);
    this.#pen.stroke(path);
  }

  #timeAxis() {
    const { span, width, bottom } = this.#area;
    const every = tickSeconds.find(seconds => width * seconds / span >= tickRoom) ?? span;
    for (let t = 0; t <= span; t += every) {
      const text = t ? duration(t) : "0", x = this.#x(t);
      if (x + this.#pen.measureText(text).width / 2 < this.#canvas.clientWidth) this.#text(text, x, bottom + 11, "center");
    }
  }

  #valueAxis(axis, align, x) {
    for (const tick of axis.ticks) {
      const y = this.#y(tick, axis);
      this.#stroke(new Path2D(`M${this.#area.left} ${y}H${this.#area.right}`), { colour: "line" });
      this.#text(axis.format(tick), x, y, align, axis.colour);
    }
  }

  #shade(steps, { covers, colour }) {
    const path = new Path2D(), { top, bottom } = this.#area;
    steps.slice(0, -1).forEach((step, i) => {
      const x = this.#x(step.elapsed);
      if (covers(step)) path.rect(x, top, this.#x(steps[i + 1].elapsed) - x, bottom - top);
    });
    Object.assign(this.#pen, { fillStyle: this.#colour(colour), globalAlpha: 0.18 });
    this.#pen.fill(path);
  }

  // A step without a value leaves a gap.
  #line(steps, line) {
    const path = new Path2D();
    let joined = false;
    for (const step of steps) {
      const value = line.value(step);
      if (value !== undefined) path[joined ? "lineTo" : "moveTo"](this.#x(step.elapsed), this.#y(value, line.axis));
      joined = value !== undefined;
    }
    this.#stroke(path, line);
  }

  // Labels stand at the ends of their lines, pushed apart where those meet.
  #labels(steps, lines) {
    const { top, bottom, right } = this.#area;
    const end = line => this.#y(line.value(steps.findLast(step => line.value(step) !== undefined) ?? steps[0]) ?? 0, line.axis);
    const labels = lines.map(line => ({ line, y: end(line) })).sort((a, b) => a.y - b.y).slice(0, (bottom - top) / lettering + 1);
    let free = top;
    labels.forEach(({ line, y }, i) => {
      const at = Math.min(Math.max(y, free), bottom - (labels.length - 1 - i) * lettering);
      this.#text(line.label, right + 5, at, "left", line.colour);
      free = at + lettering;
    });
  }
}

// axisFor returns an axis with round ends that holds all values and spans at least leastSpan.
export function axisFor(values, leastSpan, format) {
  const known = values.filter(value => value !== undefined);
  const least = known.length ? Math.min(...known) : 0, most = known.length ? Math.max(...known) : 0;
  const unit = 10 ** Math.floor(Math.log10(Math.max(most - least, leastSpan)));
  const low = Math.floor(least / unit) * unit;
  const high = Math.max(Math.ceil(most / unit + 0.1) * unit, low + leastSpan);
  return { low, high, ticks: [low, high], format };
}
