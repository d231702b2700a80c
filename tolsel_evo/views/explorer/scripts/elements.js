// Building the page. Strings only ever become text nodes, so a user's name is never markup.

const byId = (id) => document.getElementById(id);

/** An element. `onclick` and the like are listeners; a null or false attribute is left out. */
function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null && value !== false) node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

/** Replace a node's children, keeping the keyboard on the element that has the same id. */
function fill(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.id;
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === ""));
  if (focused) byId(focused)?.focus({ preventScroll: true });
  return node;
}

const button = (attributes, ...children) =>
  el("button", { type: "button", ...attributes }, children);

const hint = (text) => el("p", { class: "hint" }, text);

const numberCell = (text, kind = "") => el("td", { class: `number ${kind}` }, text);

/** A cell with a bar as long as `share`, which is measured against `largest`. */
function shareCell(share, largest, ...children) {
  const length = largest > 0 ? Math.max(share / largest, 0) : 0;
  return el("td", { class: "number share", style: `--share: ${100 * length}%` }, children);
}

/** A table whose first `left` headers stand to the left, in a box that scrolls. */
function table(headers, left, rows) {
  const cells = headers.map((text, at) => el("th", { class: at >= left && "number" }, text));
  const head = el("thead", {}, el("tr", {}, cells));
  return el("div", { class: "scroll" }, el("table", {}, head, el("tbody", {}, rows)));
}

/** Plotly reads some tags and entities in its labels. */
const plotlyText = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The milliseconds that a slider must rest before the slower views follow it. */
const PAUSE = 120;

/** `work`, put off until the calls to it pause. */
function settled(work, milliseconds) {
  let calls = 0;
  return () => {
    const call = ++calls;
    // Counted from the end of this frame, so that a slow frame isn't taken for a pause.
    setTimeout(() => setTimeout(() => call === calls && work(), milliseconds));
  };
}
