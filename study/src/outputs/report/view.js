// What is on show of a design, and the figures that follow from that. Quantities arrive in the
// network file's units.

const { units, legends } = data;
const hasScenarios = data.views ? data.views.scenarioRows.length > 0 : data.designs[0].worstScenarios.some((it) => it !== null);
const conditions = data.views?.conditions ?? [];
const hasBefore = Boolean(conditions[0]?.before);
/** Pressures and their limits are rounded to this. */
const ROUNDING = 0.001;

const view = {
  design: data.designs[0],
  /** One of `conditions`, or nothing for the worst of them all. */
  condition: hasScenarios ? undefined : conditions[0],
  isBefore: false,
  /** A key of `PIPE_COLOURINGS`. */
  pipes: "diameters",
  /** Where the grade line ends, if the reader has said. */
  junction: undefined,
};

const quantity = (value, decimals, unit) => `${fixed(value, decimals)} ${unit}`;
const diameterText = (diameter) => `${diameter.toLocaleString("en", { maximumFractionDigits: 2 })} ${units.diameter}`;
const state = () => view.condition?.[view.isBefore ? "before" : "after"] ?? view.design.worst;
const conditionName = () => view.condition?.name ?? (hasScenarios ? "worst of all conditions" : "normal running");
const conditionOf = (scenario) => conditions.find((condition) => (condition.scenario ?? null) === scenario);
const scenarioRowOf = (scenario) => data.views?.scenarioRows.findIndex(([index]) => index === scenario);

/** What the design does with a link; nothing if it is kept. */
const workOf = (link) => data.works[view.design.works[link]];
const workOnShow = (link) => (view.isBefore ? undefined : workOf(link));
const isKeptPipe = (link) => data.wasOpen[link] && !workOnShow(link);

/** Of the pipe that is laid on a route, or else of the one that is there. */
function diameterOf(link) {
  return isKeptPipe(link) ? data.oldDiameters[link] : workOnShow(link)?.diameter ?? null;
}

function classOf({ classes }, value) {
  return value === null ? null : Math.max(0, classes.findLastIndex(({ from }) => from <= value));
}

/** The least pressure that a node must have in a condition. */
function floorOf(node, condition = view.condition) {
  const [usual] = data.bounds[node];
  if (!condition?.floors) return usual;
  if (condition.draws.includes(node)) return condition.floors[0];
  return usual === null ? null : condition.floors[1];
}

function marginOf(node) {
  if (!view.condition) return view.design.margins[node];
  const { pressures, highest = pressures } = state();
  const [floor, ceiling] = [floorOf(node), view.condition.floors ? null : data.bounds[node][1]];
  if (pressures[node] === null || (floor === null && ceiling === null)) return null;
  const margin = Math.min(pressures[node] - (floor ?? -Infinity), (ceiling ?? Infinity) - highest[node]);
  return Math.abs(margin) < ROUNDING / 2 ? 0 : margin;
}

function tightestJunction() {
  const margins = nodes.map(({ kind }, node) => marginOf(node) ?? (kind === "junction" ? Number.MAX_VALUE : Infinity));
  const least = margins.reduce((a, b) => Math.min(a, b), Infinity);
  return least < Infinity ? margins.indexOf(least) : undefined;
}

const colouring = (legend, classOfLink) =>
  ({ legend, classes: links.map((_, link) => classOfLink(link)), none: "closed or not built" });

/** The ways to colour pipes: the name of each, and what makes its colouring. */
const PIPE_COLOURINGS = {
  works: ["work to be done", () =>
    colouring(legends.works, (link) => (isKeptPipe(link) ? 0 : workOnShow(link)?.class ?? null))],
  newDiameters: ["diameter of new work", () => {
    const heavier = legends.diameters.classes.map((own) => ({ ...own, weight: own.weight + 1 }));
    return colouring({ ...legends.diameters, classes: [legends.kept, ...heavier] }, (link) => {
      if (isKeptPipe(link)) return 0;
      return diameterOf(link) === null ? null : 1 + classOf(legends.diameters, diameterOf(link));
    });
  }],
  diameters: ["diameter", () => colouring(legends.diameters, (link) => classOf(legends.diameters, diameterOf(link)))],
  velocities: ["velocity", () =>
    colouring(legends.velocities, (link) => (diameterOf(link) === null ? null : classOf(legends.velocities, state().velocities[link])))],
};

function describeNode(node) {
  const { kind } = nodes[node];
  const { pressures, highest } = state();
  const pressure = (value) => (value === null ? "none" : quantity(value, 2, units.pressure));
  const other = view.condition?.[view.isBefore ? "after" : "before"];
  const scenario = view.condition ? -1 : scenarioRowOf(view.design.worstScenarios[node]);
  const margin = marginOf(node);
  return [nameOf({ node }), [
    [kind === "reservoir" ? "Head" : "Elevation", quantity(data.elevations[node], 2, units.length)],
    ...(kind !== "junction" ? [] : [
      ["Lowest pressure", pressure(pressures[node])],
      scenario >= 0 && ["In", data.views.scenarios.columns[0].cells[scenario]],
      other && [view.isBefore ? "After the work" : "Before the work", pressure(other.pressures[node])],
      !view.isBefore && data.views?.statics[node] && ["Static pressure", pressure(data.views.statics[node])],
      highest && ["Highest pressure", pressure(highest[node])],
      margin !== null && ["Margin", quantity(margin, 3, units.pressure)],
    ]),
  ]];
}

function describeLink(link) {
  const { kind, ends } = links[link];
  const [work, old] = [workOnShow(link), data.oldDiameters[link]];
  const diameter = kind === "valve" ? old : diameterOf(link);
  return [nameOf({ link }), [
    ["Nodes", ends.map((node) => nodes[node].id).join(" – ")],
    kind === "pipe" && ["Length", quantity(data.lengths[link], 1, units.length)],
    kind === "pipe" && !view.isBefore && ["Action", work?.action ?? "keep"],
    work?.name && ["Type", work.name],
    diameter !== null && ["Diameter", diameterText(diameter)],
    work?.rating && ["Rating", quantity(work.rating, 1, units.pressure)],
    work && data.wasOpen[link] && ["Old diameter", diameterText(old)],
    diameter !== null && ["Greatest velocity", quantity(state().velocities[link], 2, units.velocity)],
    work && ["Cost", money(work.price * data.lengths[link])],
  ]];
}
