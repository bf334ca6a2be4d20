// Tables of typed columns, which the reader can sort. Long ones show their first rows.

const FIRST_ROWS = 15;
/** More rows at once than this make a browser slow. */
const MORE_ROWS = 500;

function cellText({ cells, decimals }, row) {
  if (cells[row] === null) return "";
  return decimals === undefined ? cells[row] : fixed(cells[row], decimals);
}

/** A row's cells as the rows of a tooltip, without the ID and kind that head it. */
const rowTerms = ({ columns }, row) =>
  columns.slice(2).map((column) => column.cells[row] !== null && [column.title, cellText(column, row)]);

/** Blanks come last, whichever the direction. */
function comparing({ cells, decimals }, direction) {
  const compare = decimals === undefined ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
  return (a, b) => (cells[a] === null) - (cells[b] === null) || direction * compare(cells[a], cells[b]);
}

/**
 * A card with a table. `actionOf(row)` gives what a click on a row does, if anything. On paper it has
 * at least `printedRows`. A row with the verdict "missed" is marked.
 */
function sheetCard({ name, elements, columns: allColumns }, actionOf, printedRows = 0) {
  const isTelling = ({ title, cells }) => title !== "Kind" || cells.some((kind) => kind !== cells[0]);
  const columns = allColumns.filter(isTelling);
  const order = [...elements.keys()];
  const [body, note] = [html("tbody", {}), html("p", { class: "note" })];
  const more = html("button", { type: "button" }, "Show more");
  const side = ({ decimals }) => ({ class: decimals === undefined ? "" : "number" });
  let count = order.length <= 3 * FIRST_ROWS ? order.length : FIRST_ROWS;

  const verdicts = columns.find(({ title }) => title === "Verdict")?.cells ?? [];

  function draw(shown = count) {
    body.replaceChildren(...order.slice(0, shown).map((row) => {
      const cells = columns.map((column) => html("td", side(column), cellText(column, row)));
      return pickable(html("tr", { class: verdicts[row] === "missed" ? "bad" : "" }, ...cells), actionOf(row));
    }));
    note.hidden = shown >= order.length;
    note.replaceChildren(`The first ${fixed(shown, 0)} rows of ${fixed(order.length, 0)}. `, more);
  }
  const headers = columns.map((column, index) => pickable(html("th", side(column), column.title), () => {
    const isRising = headers[index].ariaSort !== "ascending";
    for (const header of headers) header.ariaSort = null;
    headers[index].ariaSort = isRising ? "ascending" : "descending";
    order.sort(comparing(column, isRising ? 1 : -1));
    draw();
  }));
  more.addEventListener("click", () => {
    count += MORE_ROWS;
    draw();
  });
  draw();
  const table = html("table", {}, html("thead", {}, html("tr", {}, ...headers)), body);
  const attributes = { id: name.toLowerCase().replaceAll(" ", "-"), class: "sheet" };
  const card = html("section", attributes, html("h2", {}, name), table, note);
  return Object.assign(card, { setPrinting: (isPrinting) => draw(Math.max(count, isPrinting ? printedRows : 0)) });
}

for (const type of ["beforeprint", "afterprint"]) {
  addEventListener(type, () => document.querySelectorAll(".sheet").forEach((card) => card.setPrinting(type === "beforeprint")));
}
