// Building blocks. Text reaches the page only as text nodes, so an ID is never read as markup.

const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The entries of a `dl`, from rows of [term, value, class]. Rows that are falsy are left out. */
const terms = (rows) =>
  rows.filter(Boolean).map(([term, value, tone = ""]) =>
    html("div", {}, html("dt", {}, term), html("dd", { class: tone }, value)));

const fixed = (value, decimals) =>
  value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

const money = (cost) => fixed(cost, cost < 1000 ? 2 : 0);

/** The greatest of 1, 2 or 5 times a power of ten that is not above `value`. */
function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [5 * power, 2 * power].find((round) => round <= value) ?? power;
}

function showTooltip({ clientX, clientY }, heading, rows) {
  const tooltip = byId("tooltip");
  tooltip.replaceChildren(html("strong", {}, heading), html("dl", {}, ...terms(rows)));
  tooltip.hidden = false;
  const place = (at, size, room) => Math.max(0, at + 24 + size < room ? at + 14 : at - 14 - size);
  tooltip.style.left = `${place(clientX, tooltip.offsetWidth, innerWidth)}px`;
  tooltip.style.top = `${place(clientY, tooltip.offsetHeight, innerHeight)}px`;
}

function hideTooltip() {
  byId("tooltip").hidden = true;
}

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Makes a click on an element, or Enter, do an action, if there is one. */
function pickable(node, action) {
  if (!action) return node;
  node.tabIndex = 0;
  node.addEventListener("click", action);
  node.addEventListener("keydown", ({ key }) => key === "Enter" && action());
  return node;
}
