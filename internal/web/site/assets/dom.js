// Building the page. Strings always become text, never markup.

export const byId = id => document.getElementById(id);

export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function fill(element, attributes, children) {
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

// say sets an element's text, and hides the element while it has none.
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

// judge sets an element's text, as good (true), bad (false) or neither (null).
export function judge(element, good, text) {
  element.classList.toggle("good", good === true);
  element.classList.toggle("bad", good === false);
  say(element, text);
}
