// What every page has: its heading, the map with its tools and legends, the criteria and cautions.

const FIRST_CAUTIONS = 8;
/** Of the others. */
const MOST_CAUTIONS = 40;

const data = JSON.parse(byId("data").textContent);
const nodes = data.drawing.nodes.map(([id, kind, at]) => ({ id, kind, at }));
const links = data.drawing.links.map(([id, kind, ends, bends]) => ({ id, kind, ends, bends }));

/** An element's kind and ID, as in "Pipe P1". */
function nameOf({ node, link }) {
  const { id, kind } = node === undefined ? links[link] : nodes[node];
  return `${capitalised(kind)} ${id}`;
}

function drawScaleBar(pixelsPerUnit) {
  const { lengthPerUnit, lengthUnit } = data.drawing.map;
  if (!lengthPerUnit) return;
  const lengthPerPixel = lengthPerUnit / pixelsPerUnit;
  const length = roundBelow(140 * lengthPerPixel);
  byId("scale-bar").style.width = `${length / lengthPerPixel}px`;
  byId("scale-label").textContent = `${length.toLocaleString("en")} ${lengthUnit}`;
}

const legendLine = (sample, text) =>
  html("p", {}, svg("svg", { viewBox: "-13 -8.5 26 17" }, sample), text);

const lineSample = (stroke, width, dashes = "none") =>
  svg("path", { d: "M-12 0h24", stroke, "stroke-width": width, "stroke-dasharray": dashes });

/** Colours the map, as `MapView.show` describes, and lists the classes that are used. */
function colourMap(map, { pipes, junctions }) {
  map.show({ pipes, junctions });
  const dot = (fill) => svg("circle", { r: 5, fill, stroke: INK, "stroke-width": 0.6 });
  const used = ({ legend }, groups) => legend.classes.filter((_, index) => groups[index + 1].length);
  const hasUnclassed = map.linkGroups[0].some((link) => links[link].kind === "pipe");
  byId("pipe-legend").replaceChildren(...(pipes ? [
    html("h3", {}, pipes.legend.title),
    ...used(pipes, map.linkGroups).map(({ colour, weight, label }) =>
      legendLine(lineSample(colour, 1.7 * weight), label)),
    hasUnclassed && pipes.none ? legendLine(lineSample(FAINT, 1.7, "4 4"), pipes.none) : "",
  ] : []));

  const toggle = Object.assign(html("input", { type: "checkbox" }), { checked: map.showsJunctions });
  toggle.addEventListener("change", () => Object.assign(map, { showsJunctions: toggle.checked }).redraw());
  byId("junction-legend").replaceChildren(...(junctions ? [
    html("h3", {}, html("label", {}, toggle, junctions.legend.title)),
    ...used(junctions, map.nodeGroups).map(({ colour, label }) => legendLine(dot(colour), label)),
    map.nodeGroups[0].length ? legendLine(svg("circle", { r: 3, fill: FAINT }), junctions.none ?? "no value") : "",
  ] : []));
}

/** Nodes and links may share an ID, so asking again goes on to the link. */
function findId(map) {
  const input = byId("find");
  const [node, link] = [nodes, links].map((all) => all.findIndex(({ id }) => id === input.value.trim()));
  if (link >= 0 && (node < 0 || map.marked?.node === node)) map.focus({ link });
  else if (node >= 0) map.focus({ node });
  else input.setCustomValidity("No node or link has this ID.");
  input.reportValidity();
}

/** Sets up the heading and the map. `describe(element)` gives a tooltip's heading and rows. */
function openMap(describe) {
  const { name, subject, version, symbols } = data.drawing;
  const map = new MapView(byId("map"), { ...data.drawing, nodes, links }, describe, drawScaleBar);
  document.title = `${name} – HydroGen report`;
  byId("name").textContent = name;
  byId("product").textContent = `${capitalised(subject)} · HydroGen ${version}`;
  byId("caveat").textContent = data.drawing.map.caveat;
  byId("scale-bar").hidden = !data.drawing.map.lengthPerUnit;
  byId("symbol-legend").replaceChildren(...symbols.map(({ name, fill, outline }) => {
    const style = { fill, stroke: INK, "stroke-width": 2.4, transform: "scale(0.6)" };
    return legendLine(svg("path", { d: outline, ...style }), name);
  }));
  byId("tools").addEventListener("submit", (event) => {
    event.preventDefault();
    findId(map);
  });
  byId("find").addEventListener("input", ({ target }) => target.setCustomValidity(""));
  byId("zoom-in").addEventListener("click", () => map.zoomBy(1.5));
  byId("zoom-out").addEventListener("click", () => map.zoomBy(1 / 1.5));
  byId("zoom-fit").addEventListener("click", () => map.fit());
  return map;
}

/** Fills a card's list from rows of [term, value], or hides the card if there are none. */
function drawFacts(id, rows) {
  byId(id).replaceChildren(...terms(rows));
  byId(`${id}-card`).hidden = !rows.length;
}

addEventListener("beforeprint", () => byId("cautions").querySelector("details")?.setAttribute("open", ""));

/** List items from rows of [message, element]. A click shows the element, if there is one. */
const placedItems = (map, rows) => rows.map(([message, element]) =>
  pickable(html("li", {}, capitalised(message)), element && (() => map.focus(element))));

/** The first cautions come first on the page. */
function drawCautions(map, cautions) {
  const items = (some) => placedItems(map, some);
  const shown = cautions.length <= FIRST_CAUTIONS + 1 ? cautions.length : FIRST_CAUTIONS;
  const rest = cautions.slice(shown);
  const unlisted = rest.length > MOST_CAUTIONS ? [[`and ${fixed(rest.length - MOST_CAUTIONS, 0)} that are not listed here`]] : [];
  const list = html("ul", {}, ...items([...rest.slice(0, MOST_CAUTIONS), ...unlisted]));
  byId("cautions").replaceChildren(
    html("ul", {}, ...items(cautions.slice(0, shown))),
    rest.length ? html("details", {}, html("summary", {}, `and ${fixed(rest.length, 0)} more`), list) : "",
  );
  byId("cautions-card").hidden = !cautions.length;
}
