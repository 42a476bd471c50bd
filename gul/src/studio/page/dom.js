// Making elements. Strings only ever become text nodes and attribute values, never markup.

/** A picture is shrunk to fit, but not until it cannot be read. */
const LEAST_SCALE = 0.6;

export const byId = (id) => document.getElementById(id);
export const number = (count) => count.toLocaleString("en");
export const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child !== null));
  return element;
}

/** An attribute whose value is a function is the listener for that event. */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function table({ columns, rows, more }) {
  const row = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return html(
    "table",
    {},
    more > 0 ? html("caption", {}, `and ${number(more)} more`) : null,
    html("thead", {}, row("th", columns)),
    html("tbody", {}, rows.map((cells) => row("td", cells))),
  );
}

/** Puts a picture from the server into `frame`, which must be on the page to be measured. */
export function showPicture(frame, source) {
  const picture = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
  frame.replaceChildren();
  const { width, height } = picture.viewBox.baseVal;
  const fitting = Math.min(1, (frame.clientWidth - 2) / width, (frame.clientHeight - 2) / height);
  frame.append(picture);
  scalePicture(frame, Math.max(LEAST_SCALE, fitting));
}

export function scalePicture(frame, factor) {
  const picture = frame.firstElementChild;
  for (const side of ["width", "height"]) {
    picture.setAttribute(side, picture.getAttribute(side) * factor);
  }
}

/** Says in the header what has just happened. */
export function notify(message, kind = "") {
  Object.assign(byId("notice"), { textContent: message, title: message, className: kind });
}
