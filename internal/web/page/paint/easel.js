// A still picture to draw on, with zoom and pan. All points are [x, y] in the camera's pixels.
import { byId, say } from "/assets/dom.js";

// mostZoom is in pixels of the screen for one of the camera.
const mostZoom = 24;

export const decode = base64 => createImageBitmap(new Blob([Uint8Array.from(atob(base64), c => c.charCodeAt(0))]));

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function trace(pen, points) {
  pen.beginPath();
  for (const point of [points[0], ...points]) pen.lineTo(...point);
  if (points.length === 1) pen.lineTo(points[0][0] + 0.01, points[0][1]); // a path of no length leaves no dot
}

// latest makes a function that calls job, but only once more for all calls that come while it works.
// The job is given a test of whether such a call has made it stale.
export function latest(job) {
  let working = false, again = false;
  return async () => {
    again = true;
    if (working) return;
    byId("outcome").ariaBusy = working = true;
    while (again) {
      again = false;
      await job(() => again).catch(reportError);
    }
    byId("outcome").ariaBusy = working = false;
  };
}

export class Easel {
  still = null; // with id, left, top and bitmap
  tool; // the value of the button that is pressed
  #canvas = document.querySelector("#easel canvas");
  #view;
  #loading = Promise.resolve();
  #centre = [0, 0];
  #zoom = 1; // 1 fits the picture in
  #pointers = new Map();
  #path = null; // that is being drawn

  // The view's paint(pen, path, scale) draws over the picture, and its drawn(path) takes a finished drag.
  constructor(view) {
    this.#view = view;
    const canvas = this.#canvas, tools = [...document.querySelectorAll("#tools [aria-pressed]"), byId("move")];
    for (const tool of tools) {
      tool.onclick = () => {
        for (const other of tools) other.ariaPressed = other === tool;
        this.tool = tool.value;
      };
    }
    tools[0].click();
    byId("closer").onclick = () => this.#move(this.#middle, this.#middle, 2);
    byId("further").onclick = () => this.#move(this.#middle, this.#middle, 1 / 2);
    byId("fit").onclick = () => this.#move(this.#middle, this.#middle, 0);
    canvas.onpointerdown = event => this.#press(event);
    canvas.onpointermove = event => this.#drag(event);
    canvas.onpointerup = canvas.onpointercancel = event => this.#lift(event);
    canvas.oncontextmenu = event => event.preventDefault();
    canvas.addEventListener("wheel", event => {
      event.preventDefault();
      const at = this.#place(event), pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.#move(at, at, 2 ** (-pixels / 300));
    }, { passive: false });
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  // load calls a job that fetches a picture, after the earlier ones, and tells the user if it fails.
  load(job) {
    return (this.#loading = this.#loading.then(async () => {
      say(byId("unheard"), "");
      byId("take").disabled = true;
      await job().catch(error => say(byId("unheard"), `There is no new picture: ${error.message}`));
      byId("take").disabled = false;
    }));
  }

  // show keeps the zoom for a picture of the same size.
  async show({ jpeg, ...place }) {
    const bitmap = await decode(jpeg), old = this.still?.bitmap;
    this.still = { ...place, bitmap };
    this.#move(this.#middle, this.#middle, old?.width === bitmap.width ? 1 : 0);
    old?.close();
  }

  draw() {
    if (!this.still) return;
    const canvas = this.#canvas, pen = canvas.getContext("2d"), scale = this.#scale, [x, y] = this.#inPicture([0, 0]);
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(scale * devicePixelRatio, scale * devicePixelRatio);
    pen.translate(-x, -y);
    pen.imageSmoothingEnabled = scale < 3;
    pen.lineCap = pen.lineJoin = "round";
    pen.drawImage(this.still.bitmap, this.still.left, this.still.top);
    this.#view.paint(pen, this.#path, scale);
  }

  get #middle() { return [this.#canvas.clientWidth / 2, this.#canvas.clientHeight / 2]; }

  get #fitting() { return Math.min(this.#canvas.clientWidth / this.still.bitmap.width, this.#canvas.clientHeight / this.still.bitmap.height); }

  get #scale() { return this.#zoom * this.#fitting; }

  #place({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #inPicture(place) { return place.map((value, axis) => this.#centre[axis] + (value - this.#middle[axis]) / this.#scale); }

  // move takes what is shown at one place to another, magnified, but lets no more of the picture out of view than it must.
  #move(from, to, factor) {
    if (!this.still) return;
    const held = this.#inPicture(from), { left, top, bitmap } = this.still;
    this.#zoom = Math.max(Math.min(this.#zoom * factor, mostZoom / this.#fitting), 1);
    this.#centre = [[left, bitmap.width], [top, bitmap.height]].map(([start, size], axis) => {
      const half = Math.min(this.#middle[axis] / this.#scale, size / 2);
      return Math.min(Math.max(held[axis] - (to[axis] - this.#middle[axis]) / this.#scale, start + half), start + size - half);
    });
    this.draw();
  }

  // A second finger calls off what the first has begun to draw.
  #press(event) {
    if (!this.still) return;
    this.#canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, this.#place(event));
    this.#path = this.tool && event.button === 0 && this.#pointers.size === 1 ? [] : null;
    this.#drag(event);
  }

  #drag(event) {
    const from = this.#pointers.get(event.pointerId), to = this.#place(event);
    if (!from) return;
    this.#pointers.set(event.pointerId, to);
    if (this.#path) {
      const point = this.#inPicture(to).map(value => Math.round(10 * value) / 10);
      if (this.#path.length === 0 || distance(point, this.#path.at(-1)) >= 0.5) this.#path.push(point);
      return this.draw();
    }
    const other = [...this.#pointers.values()].find(place => place !== to);
    if (!other) return this.#move(from, to, 1);
    const between = place => place.map((value, axis) => (value + other[axis]) / 2);
    this.#move(between(from), between(to), (distance(to, other) || 1) / (distance(from, other) || 1));
  }

  #lift(event) {
    const path = this.#path;
    this.#pointers.delete(event.pointerId);
    this.#path = null;
    if (path && event.type === "pointerup") this.#view.drawn(path);
    this.draw();
  }
}

// Drawing is a list of what was drawn, with the buttons that undo and clear.
// The browser's tab keeps it under a name, through a reload or a visit to another view.
export class Drawing {
  #states = [[]];
  #name;
  #changed;

  constructor(name, changed) {
    this.#name = name;
    this.#changed = changed;
  }

  get items() { return this.#states.at(-1); }

  set items(items) {
    this.#states.push(items);
    this.takeUp();
  }

  // begin starts from some items, which cannot be undone, and goes on to what the tab has kept.
  begin(items) {
    const draft = sessionStorage.getItem(this.#name);
    this.#states = draft ? [items, JSON.parse(draft)] : [items];
    this.takeUp();
  }

  // takeUp gives the buttons to this drawing.
  takeUp() {
    sessionStorage.setItem(this.#name, this.#states.length === 1 ? "" : JSON.stringify(this.items));
    byId("undo").disabled = this.#states.length === 1;
    byId("clear").disabled = this.items.length === 0;
    byId("clear").onclick = () => (this.items = []);
    byId("undo").onclick = () => {
      this.#states.pop();
      this.takeUp();
    };
    this.#changed();
  }
}
