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

// offerRedLight lets a button turn the page red, and remembers the choice.
export function offerRedLight(button) {
  const choose = on => {
    document.documentElement.classList.toggle("red", on);
    button.setAttribute("aria-pressed", on);
    document.cookie = `amoebarig-red=${on}; max-age=31536000; samesite=lax`;
  };
  choose(document.cookie.includes("amoebarig-red=true"));
  button.onclick = () => choose(button.getAttribute("aria-pressed") !== "true");
}
