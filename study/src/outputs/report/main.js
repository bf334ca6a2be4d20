// Fills the page of a design from the data that data.rs embeds, and answers the reader.

/** Below this share of kept pipes, a map is about the new ones alone. */
const MOSTLY_NEW = 0.25;

const map = openMap(({ node, link }) => (node === undefined ? describeLink(link) : describeNode(node)));

/** Changes some of `view`, and redraws what depends on it. */
function show(changes) {
  Object.assign(view, changes);
  // The worst of all conditions is known only for the design.
  if (view.isBefore && !view.condition) Object.assign(view, changes.isBefore ? { condition: conditions[0] } : { isBefore: false });
  const pipes = PIPE_COLOURINGS[view.pipes][1]();
  const classes = nodes.map((_, node) => classOf(legends.margins, marginOf(node)));
  const { draws = [], closures = [] } = view.condition ?? {};
  map.flagged = [...draws.map((node) => ({ node })), ...closures.map((link) => ({ link }))];
  map.route = drawProfile(view.junction ?? tightestJunction(), pipes);
  colourMap(map, { pipes, junctions: { legend: legends.margins, classes, none: "no limit or cut off" } });

  const ring = svg("circle", { r: 6.5, fill: "none", stroke: FLAG, "stroke-width": 2.5 });
  byId("view-legend").replaceChildren(
    map.flagged.length ? legendLine(ring, draws.length ? "extra flow" : "out of service") : "",
    map.route.length ? legendLine(lineSample(ROUTE, 11), "route of grade line") : "",
  );
  byId("condition").value = conditions.indexOf(view.condition);
  byId("pipe-colours").value = view.pipes;
  byId("before").ariaPressed = view.isBefore;
  byId("after").ariaPressed = !view.isBefore;
  const when = hasBefore ? `${view.isBefore ? "before" : "after"} the work, ` : "";
  byId("view-name").textContent = capitalised(when + conditionName());
}

/** Shows an element in the condition of a scenario, or of normal running, if the page holds that. */
function showPlace(element, scenario) {
  show({ condition: conditionOf(scenario), isBefore: false });
  if (element) map.focus(element);
}

function drawFigures() {
  const { cost, energyCost, feasible, resilience, margins } = view.design;
  const leastMargin = margins.reduce((least, margin) => Math.min(least, margin ?? Infinity), Infinity);
  const worked = [...links.keys()].filter((link) => workOf(link)?.diameter);
  const length = worked.reduce((sum, link) => sum + data.lengths[link], 0);
  byId("figures").replaceChildren(...terms([
    ["Cost", money(cost)],
    energyCost > 0 && ["Of which energy", money(energyCost)],
    feasible ? ["Limits", "all met", "good"] : ["Limits", "not met", "bad"],
    leastMargin < Infinity && ["Least pressure margin", quantity(leastMargin, 3, units.pressure)],
    resilience !== null && ["Resilience", fixed(resilience, 3)],
    ["Pipes with work", fixed(worked.length, 0)],
    ["Their length", quantity(length, 0, units.length)],
  ]));
}

function showDesign(index) {
  show({ design: data.designs[index] });
  drawFigures();
  byId("diagnosis").replaceChildren(...placedItems(map, view.design.diagnosis));
  byId("diagnosis-card").hidden = !view.design.diagnosis.length;
  drawCautions(map, view.design.cautions);
  drawLimits(showPlace);
  drawBill();
  drawWorks(map);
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
    ring([view.design.cost, view.design.resilience]);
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

function setUpSwitches() {
  const option = (value, text) => html("option", { value }, text);
  const pipes = [...links.keys()].filter((link) => links[link].kind === "pipe");
  const keptIn = ({ works }) => pipes.filter((link) => data.wasOpen[link] && works[link] === null).length;
  const kept = Math.max(...data.designs.map(keptIn));
  const keys = Object.keys(PIPE_COLOURINGS).slice(kept ? 0 : 2);
  view.pipes = kept && kept < MOSTLY_NEW * pipes.length ? "newDiameters" : keys[0];
  byId("pipe-colours").append(...keys.map((key) => option(key, PIPE_COLOURINGS[key][0])));
  byId("pipe-colours").addEventListener("change", ({ target }) => show({ pipes: target.value }));

  byId("condition").append(option(-1, "worst of all conditions"), ...conditions.map(({ name }, index) => option(index, name)));
  byId("condition").addEventListener("change", ({ target }) => show({ condition: conditions[target.value] }));
  byId("condition").parentNode.hidden = conditions.length < 2;
  byId("before").addEventListener("click", () => show({ isBefore: true }));
  byId("after").addEventListener("click", () => show({ isBefore: false }));
  byId("stages").hidden = !hasBefore;

  map.onPick = ({ node }) => nodes[node]?.kind === "junction" && show({ junction: node });
  const input = byId("profile-end");
  input.addEventListener("input", () => input.setCustomValidity(""));
  input.form.addEventListener("submit", (event) => {
    event.preventDefault();
    const junction = nodes.findIndex(({ id, kind }) => kind === "junction" && id === input.value.trim());
    if (junction >= 0 || !input.value) show({ junction: junction >= 0 ? junction : undefined });
    else input.setCustomValidity("No junction has this ID.");
    input.reportValidity();
  });
}

for (const id of ["switches", "tables", "closing"]) byId(id).hidden = false;
byId("front-card").hidden = !data.front.length;
byId("history-card").hidden = !data.history.length;
drawFacts("criteria", data.criteria);
drawFacts("facts", data.facts.filter(([term]) => !["Cost", "Resilience", "Catalogue"].includes(term)));
setUpSwitches();
if (data.front.length) drawFront();
else showDesign(0);
if (data.history.length) drawHistory();
if (data.views) {
  drawCourses(data.views.courses);
  drawSheets(map, showPlace);
}
