// The live picture with the lanes found in it, and the close-up.
import { byId, say, setAttributes, svg } from "/assets/dom.js";
import { beyond, paint } from "/assets/picture.js";
import { request } from "/assets/request.js";

const fetchPicture = async path => createImageBitmap(await (await request(path)).blob());

export class View {
  #overlay = document.querySelector("#camera svg");
  #clicked = null;

  constructor() {
    this.#overlay.onclick = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#overlay.getScreenCTM().inverse());
      this.#clicked = [x, y];
    };
  }

  async show({ width, height, chip }) {
    const lanes = chip.lanes ?? [];
    const [x, y] = (this.#clicked ?? lanes[0]?.tip ?? [width / 2, height / 2]).map(Math.round);
    const [picture, detail] = await Promise.all([fetchPicture("picture"), fetchPicture(`detail?x=${x}&y=${y}`)]);

    const lettering = 12 * width / this.#overlay.clientWidth;
    setAttributes(this.#overlay, { viewBox: `0 0 ${width} ${height}`, "font-size": lettering });
    setAttributes(byId("loupe"), { x: x - detail.width / 2, y: y - detail.height / 2, width: detail.width, height: detail.height });
    paint(document.querySelector("#camera canvas"), picture);
    paint(byId("detail"), detail);
    say(byId("size"), `${width} × ${height} pixels`);

    const firstOfCity = ({ name }) => /\D1$/.test(name);
    byId("outlines").replaceChildren(
      ...lanes.map(({ outline }) => svg("polygon", { points: outline.join(" ") })),
      ...lanes.filter(firstOfCity).map(({ name, outline, tip }) => svg("text", beyond(outline, tip, 1.3 * lettering), name)));
  }
}
