// The run's events, newest first.
import { byId, html, say } from "/assets/dom.js";
import { get } from "/assets/request.js";
import { reworded } from "/assets/wording.js";
import { counted, timeOfDay } from "/assets/format.js";

const rowsAtOnce = 100;

export class Log {
  events = [];
  #rows = rowsAtOnce;
  #seek;

  constructor(seek) {
    this.#seek = seek;
    byId("older").onclick = () => {
      this.#rows += rowsAtOnce;
      this.#draw();
    };
    this.#draw();
  }

  async load(state) {
    while (this.events.length < state.events) {
      const { events } = await get(`events?after=${this.events.length}`);
      if (events.length === 0) return;
      this.events.push(...events);
      this.#draw();
    }
  }

  #draw() {
    const notes = this.events.filter(event => event.kind === "note").length;
    say(byId("log-caption"), `${counted(notes, "note")} · ${counted(this.events.filter(event => event.fault).length, "fault")}`);
    byId("events").replaceChildren(...this.events.slice(-this.#rows).reverse().map(event => this.#row(event)));
    byId("older").hidden = this.events.length <= this.#rows;
  }

  #row(event) {
    const when = html("button", { title: `Go to step ${event.step}` }, timeOfDay(event.time));
    when.onclick = () => this.#seek(event.step);
    const symbol = event.fault ? "▲ " : event.kind === "note" ? "◆ " : "";
    return html("li", { class: event.fault ? "fault" : "" },
      when, html("span", { class: "kind" }, symbol + event.kind), html("bdi", { class: "text" }, event.fault ? reworded(event.text) : event.text));
  }
}
