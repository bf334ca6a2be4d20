// Fills the page of an analysis from the data that map_page.rs embeds.

function describe(element) {
  const isSame = (other) => other.node === element.node && other.link === element.link;
  const rows = data.sheets.flatMap((sheet) => {
    const row = sheet.elements.findIndex(isSame);
    return row < 0 ? [] : rowTerms(sheet, row);
  });
  return [nameOf(element), rows];
}

const map = openMap(describe);
colourMap(map, data);
byId("figures").append(...terms(data.figures));
drawFacts("criteria", data.criteria);
drawCautions(map, data.cautions);
byId("sheets").append(...data.sheets.map((sheet) => sheetCard(sheet, (row) => () => map.focus(sheet.elements[row]), MORE_ROWS)));
