// The tables of a design.

/** Fills a table and returns the rows of its body. Columns of figures are set flush right. */
function drawTable(table, { rows: [header, ...rows] }) {
  const isNumeric = header.map((_, column) => rows.every((row) => /^[-+]?\d|^-?$/.test(row[column].trim())));
  const row = (tag, cells) => html("tr", {}, ...cells.map((text, column) =>
    html(tag, { class: column > 0 && isNumeric[column] ? "number" : "" }, text)));
  const body = rows.map((cells) => row("td", cells));
  table.replaceChildren(html("thead", {}, row("th", header)), html("tbody", {}, ...body));
  return body;
}

/** `showPlace(element, scenario)` hears of a click on a row. */
function drawLimits(showPlace) {
  drawTable(byId("limits"), view.design.limits).forEach((row, index) => {
    const [element, isMissed, scenario] = view.design.tightest[index];
    row.classList.toggle("bad", isMissed);
    pickable(row, element && (() => showPlace(element, scenario)));
  });
}

function drawBill() {
  const { bill, quantities } = view.design;
  const dearest = Math.max(...quantities.map(([, , cost]) => cost)) || 1;
  drawTable(byId("bill"), bill).forEach((row, index) => {
    const share = quantities[index][2] / dearest;
    row.append(html("td", { class: "share" }, share ? html("div", { style: `width: ${100 * share}%` }) : ""));
  });
  byId("bill").tHead.rows[0].append(html("th", {}));
  const [count, length, cost] = [0, 1, 2].map((column) => quantities.reduce((sum, row) => sum + row[column], 0));
  const totals = [fixed(count, 0), fixed(length, 1), fixed(cost, 2)];
  const heading = html("td", { colspan: bill.rows[0].length - totals.length }, "Total");
  const cells = totals.map((total) => html("td", { class: "number" }, total));
  byId("bill").append(html("tfoot", {}, html("tr", {}, heading, ...cells)));
  byId("bill-card").hidden = !quantities.length;
}

/** The pipes that get some work. */
function drawWorks(map) {
  const rows = [...links.keys()].filter((link) => workOf(link)?.diameter);
  const column = (title, cell, decimals) => ({ title, decimals, cells: rows.map((link) => cell(link) ?? null) });
  const columns = [
    column("Pipe", (link) => links[link].id),
    column("From", (link) => nodes[links[link].ends[0]].id),
    column("To", (link) => nodes[links[link].ends[1]].id),
    column("Action", (link) => workOf(link).action),
    column("Type", (link) => workOf(link).name || null),
    column(`Length (${units.length})`, (link) => data.lengths[link], 1),
    column(`Old diameter (${units.diameter})`, (link) => (data.wasOpen[link] ? data.oldDiameters[link] : null), 1),
    column(`Diameter (${units.diameter})`, (link) => workOf(link).diameter, 1),
    column(`Greatest velocity (${units.velocity})`, (link) => view.design.worst.velocities[link], 2),
    column("Cost", (link) => workOf(link).price * data.lengths[link], 2),
  ];
  const sheet = { name: "Works", elements: rows, columns: columns.filter(({ cells }) => cells.some((cell) => cell !== null)) };
  const card = rows.length ? sheetCard(sheet, (row) => () => map.focus({ link: rows[row] }), MORE_ROWS) : "";
  byId("works-place").replaceChildren(card);
}

/** The tables of tanks, pumps and scenarios. */
function drawSheets(map, showPlace) {
  const { sheets, scenarios, scenarioRows } = data.views;
  byId("sheets").append(...sheets.filter(({ elements }) => elements.length).map((sheet) =>
    sheetCard(sheet, (row) => () => map.focus(sheet.elements[row]), MORE_ROWS)));
  if (!scenarioRows.length) return;
  const card = sheetCard(scenarios, (row) => () => showPlace(scenarioRows[row][1], scenarioRows[row][0]));
  const held = conditions.length - 1;
  const room = held < scenarioRows.length ? ` The map can show the first ${fixed(held, 0)}.` : "";
  card.firstChild.after(html("p", { class: "note" }, `Each at its worst time, the tightest first.${room}`));
  byId("sheets").append(card);
}
