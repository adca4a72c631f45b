// The buttons for the projector's test patterns.
import { byId, html, say } from "/assets/dom.js";
import { order } from "/assets/request.js";

const purposes = {
  off: "The projector is black. Patterns are as bright as the stimulus, so set up before the organism goes in.",
  full: "Every lane must lie inside the beam, with room to spare.",
  grid: "The more nearly square the cells, the more evenly the lanes are lit. The smaller, the finer the masks.",
  target: "Bring the centre of the rings onto the centre of the hub.",
  chequer: "Focus the projector until the squares are crisp in the close-up.",
};

export function showPatterns({ pattern, patterns }) {
  const row = byId("patterns");
  if (row.children.length !== patterns.length) row.replaceChildren(...patterns.map(button));
  for (const each of row.children) each.setAttribute("aria-pressed", each.value === pattern);
  say(byId("purpose"), patterns.length ? purposes[pattern] : "No projector is in use.");
}

function button(name) {
  const element = html("button", { value: name }, name);
  element.onclick = () => order(`pattern/${name}`);
  return element;
}
