// Fills the page from the data that mod.rs embeds. Quantities arrive in the network file's units.

const { units } = data;
const sizedCount = data.links.filter((link) => link.isSized).length;
/** The design on show. */
let design;

const quantity = (value, decimals, unit) => `${fixed(value, decimals)} ${unit}`;

/** The catalogue size of a sized pipe, a fixed link's own, or nothing for a pipe left unbuilt. */
function sizeOf(link) {
  return data.links[link].isSized ? data.sizes[design.sizes[link]] : data.links[link];
}

function describeNode(node) {
  const { id, kind, elevation } = data.nodes[node];
  const [pressure, margin] = [design.pressures[node], design.margins[node]];
  const lowest = pressure === null ? "none" : quantity(pressure, 2, units.pressure);
  return [`${kind} ${id}`, [
    [kind === "Reservoir" ? "Head" : "Elevation", quantity(elevation, 2, units.length)],
    kind === "Junction" && ["Lowest pressure", lowest],
    margin !== null && ["Margin", quantity(margin, 3, units.pressure)],
  ]];
}

function describeLink(link) {
  const { id, kind, ends, length, isSized } = data.links[link];
  const size = sizeOf(link);
  const hasBore = size && kind !== "Pump";
  return [`${kind} ${id}`, [
    ["Nodes", ends.map((node) => data.nodes[node].id).join(" – ")],
    kind === "Pipe" && ["Length", quantity(length, 1, units.length)],
    size?.name && ["Type", size.name],
    hasBore && ["Diameter", `${size.diameter} ${units.diameter}${isSized ? "" : ", fixed"}`],
    hasBore && ["Greatest velocity", quantity(design.velocities[link], 2, units.velocity)],
    isSized && ["Cost", size ? money(size.price * length) : "not built"],
  ]];
}

const map = openMap(({ node, link }) => (node === undefined ? describeLink(link) : describeNode(node)));

/** Fills a table and returns the rows of its body. Columns of figures are set flush right. */
function drawTable(table, { rows: [header, ...rows] }) {
  const isNumeric = header.map((_, column) => rows.every((row) => /^[-+]?\d|^-?$/.test(row[column])));
  const row = (tag, cells) => html("tr", {}, ...cells.map((text, column) =>
    html(tag, { class: column > 0 && isNumeric[column] ? "number" : "" }, text)));
  const body = rows.map((cells) => row("td", cells));
  table.replaceChildren(html("thead", {}, row("th", header)), html("tbody", {}, ...body));
  return body;
}

function drawLimits() {
  drawTable(byId("limits"), design.limits).forEach((row, index) => {
    const [element, isMissed] = design.tightest[index];
    row.classList.toggle("bad", isMissed);
    if (!element) return;
    filled(row, { tabindex: 0, title: "Show on the map" }, []);
    row.addEventListener("click", () => map.focus(element));
    row.addEventListener("keydown", ({ key }) => key === "Enter" && map.focus(element));
  });
}

function drawBill() {
  const dearest = Math.max(...design.costs.map(([, cost]) => cost)) || 1;
  const rows = drawTable(byId("bill"), design.bill);
  design.costs.forEach(([size, cost], index) => {
    const colour = data.diameters.classes[data.sizes[size]?.class]?.colour ?? FAINT;
    const bar = html("div", { style: `width: ${(100 * cost) / dearest}%; background: ${colour}` });
    rows[index].append(html("td", { class: "share" }, bar));
  });
  byId("bill").tHead.rows[0].append(html("th", {}));
  const totals = [fixed(sizedCount, 0), fixed(design.length, 1), fixed(design.cost, 2)];
  const label = html("td", { colspan: design.bill.rows[0].length - totals.length }, "Total");
  const cells = totals.map((total) => html("td", { class: "number" }, total));
  byId("bill").append(html("tfoot", {}, html("tr", {}, label, ...cells)));
}

function showDesign(index) {
  design = data.designs[index];
  const margins = design.margins.filter((margin) => margin !== null);
  const leastMargin = margins.reduce((a, b) => Math.min(a, b), Infinity);
  byId("figures").replaceChildren(...terms([
    ["Cost", money(design.cost)],
    design.feasible ? ["Limits", "all met", "good"] : ["Limits", "not met", "bad"],
    margins.length && ["Least pressure margin", quantity(leastMargin, 3, units.pressure)],
    design.resilience !== null && ["Resilience", fixed(design.resilience, 3)],
    ["Pipes sized", fixed(sizedCount, 0)],
  ]));
  colourMap(map, {
    pipes: { legend: data.diameters, classes: links.map((_, link) => sizeOf(link)?.class), none: "closed or not built" },
    junctions: { legend: data.margins, classes: design.marginClasses, none: "no limit or cut off" },
  });
  drawLimits();
  drawBill();
}

/** A large network's page holds only some of the front's designs; a click picks the nearest. */
function drawFront() {
  const slider = Object.assign(byId("design"), { max: data.designs.length - 1 });
  const ring = drawChart(byId("front"), data.front, {
    titles: ["Cost", "Resilience"],
    describe: ([cost, resilience]) => ["Design", [["Cost", money(cost)], ["Resilience", fixed(resilience, 4)]]],
    onPick([cost]) {
      const gaps = data.designs.map((other) => Math.abs(other.cost - cost));
      choose(gaps.indexOf(Math.min(...gaps)));
    },
  });
  function choose(index) {
    slider.value = index;
    showDesign(index);
    ring([design.cost, design.resilience]);
  }
  slider.addEventListener("input", () => choose(slider.valueAsNumber));
  choose(0);
}

/** A search starts far too dear, so its first designs would flatten the rest of the chart. */
function drawHistory() {
  const [[firstSeconds, firstCost], [, leastCost]] = [data.history[0], data.history.at(-1)];
  const near = data.history.filter(([, cost]) => cost <= 1.5 * leastCost);
  const shown = near.length > 1 ? near : data.history;
  if (shown.length < data.history.length) {
    byId("history-note").textContent =
      `Off the chart: it began at ${money(firstCost)} after ${fixed(firstSeconds, 3)} s.`;
  }
  drawChart(byId("history"), shown, {
    titles: ["Time (s)", "Least feasible cost"],
    mayBeLogarithmic: true,
    describe: ([seconds, cost]) => [`After ${fixed(seconds, 3)} s`, [["Cost", money(cost)]]],
  });
}

for (const card of ["facts", "limits", "bill"]) byId(`${card}-card`).hidden = false;
byId("facts").append(...terms(data.facts.filter(([term]) => !["Cost", "Resilience"].includes(term))));
byId("front-card").hidden = !data.front.length;
byId("history-card").hidden = !data.history.length;
if (data.front.length) drawFront();
else showDesign(0);
if (data.history.length) drawHistory();
