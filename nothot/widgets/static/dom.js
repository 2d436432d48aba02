// Small DOM helpers. Strings always become text nodes, never markup.

const FOCUSABLE = ["input", "select", "button", "canvas"];
// JupyterLab takes the arrow keys for itself unless the focused element has this attribute.
const OWN_KEYS = "data-lm-suppress-shortcuts";

const runsCell = (event) =>
  event.key === "Enter" && (event.shiftKey || event.ctrlKey || event.metaKey || event.altKey);

// JupyterLab has already passed over this key, so hand the cell the focus and the key again.
function passToCell(event) {
  const cell = event.target.closest(".jp-Cell");
  if (!cell || !runsCell(event)) return;
  event.preventDefault();
  event.stopPropagation();
  cell.focus();
  const { key, code, keyCode, shiftKey, ctrlKey, metaKey, altKey } = event;
  const keys = { key, code, keyCode, shiftKey, ctrlKey, metaKey, altKey };
  cell.dispatchEvent(new KeyboardEvent("keydown", { ...keys, bubbles: true, cancelable: true }));
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

function html(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  if (FOCUSABLE.includes(tag)) node.setAttribute(OWN_KEYS, "true");
  // After Back or a reload, a browser would put a control's old value above a new picture.
  if (tag === "input" || tag === "select") node.setAttribute("autocomplete", "off");
  return fill(node, attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function button(label, onclick) {
  return html("button", { type: "button", onclick }, label);
}

// The frame of a widget. Its classes keep MathJax out.
function card(title, ...children) {
  const attributes = {
    class: "nothot mathjax_ignore tex2jax_ignore",
    role: "group",
    "aria-label": title,
    onkeydown: passToCell,
  };
  return html("div", attributes, html("div", { class: "nothot-title" }, title), ...children);
}

function panel(title, ...children) {
  const heading = html("div", { class: "nothot-heading" }, title);
  return html("div", { class: "nothot-panel" }, title && heading, ...children);
}

// Each entry is [label, colour, shape of the swatch].
function legend(entries) {
  const items = entries.filter(Boolean).map(([label, color, shape = "box"]) => {
    const swatch = html("i", { class: `nothot-${shape}` });
    swatch.style.color = color;
    return html("span", {}, swatch, label);
  });
  return html("div", { class: "nothot-legend" }, items);
}

function numberList(pairs) {
  return pairs.map(([label, value]) =>
    html("div", {}, html("span", {}, label), html("b", {}, value)),
  );
}

function bytes(text) {
  return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
}

function unpackBits(text, count) {
  const packed = bytes(text);
  return Uint8Array.from({ length: count }, (_, i) => (packed[i >> 3] >> (7 - (i & 7))) & 1);
}

function packBits(cells) {
  const packed = new Uint8Array(Math.ceil(cells.length / 8));
  cells.forEach((bit, i) => (packed[i >> 3] |= bit << (7 - (i & 7))));
  return btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
}
