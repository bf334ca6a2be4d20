// The longitudinal section: the ground and the hydraulic grade line from a source to a junction.

const PROFILE = { width: 1000, height: 330, left: 70, right: 16, top: 22, bottom: 72 };
/** The strip that shows the pipes lies this far below the plot, between its ticks and their title. */
const STRIP_DROP = 28;
/** A reservoir has a head and no ground level. Within this share of the route it takes its neighbour's. */
const SHORT_INTAKE = 0.05;
/** Enough for the mean character of a label, in the chart's units. */
const CHARACTER_WIDTH = 6.5;

/** The nodes from the source to a junction, each with its distance and the link that leads to it. */
function routeTo(junction) {
  const stations = [{ node: junction }];
  for (let link; (link = data.feeds[stations.at(-1).node] ?? null) !== null;) {
    const { node } = Object.assign(stations.at(-1), { link });
    stations.push({ node: links[link].ends.find((end) => end !== node) });
  }
  let distance = 0;
  return stations.reverse().map((station) => ({ ...station, distance: (distance += data.lengths[station.link] ?? 0) }));
}

/** Each line is its class, its name, and a function that gives its pressure at a node. */
function profileLines() {
  const normal = conditions[0]?.[view.isBefore ? "before" : "after"];
  const isNormal = view.condition ? !view.condition.floors : !hasScenarios;
  const other = view.condition?.[view.isBefore ? "after" : "before"];
  const pressures = (values) => (node) => values[node];
  const lowest = normal?.highest || (!view.condition && hasScenarios) ? "lowest grade line" : "grade line";
  return [
    !view.isBefore && data.views?.statics.some((it) => it !== null) && ["static", "static head", pressures(data.views.statics)],
    normal?.highest && isNormal && ["highest", "highest grade line", pressures(normal.highest)],
    normal && !isNormal && ["highest", "in normal running", pressures(normal.pressures)],
    other && ["before", view.isBefore ? "after the work" : "before the work", pressures(other.pressures)],
    ["series", lowest, pressures(state().pressures)],
    !isNormal && ["usual-floor", "required in normal running", (node) => data.bounds[node][0]],
    ["floor", isNormal ? "required" : "required then", (node) => (view.condition ? floorOf(node) : view.design.worstFloors[node])],
  ].filter(Boolean);
}

/** The IDs of as many stations as have room, and always of the two ends. */
function stationLabels(stations, x) {
  const { top, width, right } = PROFILE;
  const widthOf = ({ node }) => CHARACTER_WIDTH * nodes[node].id.length;
  const end = width - right - widthOf(stations.at(-1)) - 8;
  let taken = -Infinity;
  return stations.flatMap((station, index) => {
    const [at, half] = [x.at(station.distance), widthOf(station) / 2];
    const anchor = index === 0 ? "start" : index === stations.length - 1 ? "end" : "middle";
    if (anchor === "middle" && (at - half < taken + 8 || at + half > end)) return [];
    taken = at + (anchor === "start" ? 2 * half : half);
    const line = svg("path", { class: "grid", d: `M${at} ${top - 4}V${PROFILE.height - PROFILE.bottom}` });
    return [line, label(nodes[station.node].id, at, top - 8, anchor)];
  });
}

/** The pipes, in the map's colours. Each run of one kind is named where there is room. */
function pipeStrip(stations, x, { legend, classes }) {
  const runs = [];
  stations.slice(1).forEach(({ link, distance }, index) => {
    const [work, diameter] = [workOnShow(link), diameterOf(link)];
    const sizes = [work?.action === "parallel" && data.oldDiameters[link], diameter].filter(Boolean);
    const size = sizes.map((each) => Number(each.toFixed(1))).join(" + ");
    const [text, colour] = [work?.name || size, legend.classes[classes[link]]?.colour ?? FAINT];
    if (runs.at(-1)?.text !== text || runs.at(-1).colour !== colour) runs.push({ text, colour, from: x.at(stations[index].distance) });
    runs.at(-1).to = x.at(distance);
  });
  const y = PROFILE.height - PROFILE.bottom + STRIP_DROP;
  return [
    label(`Pipe (${units.diameter})`, 0, y + 4, "start"),
    ...runs.flatMap(({ text, colour, from, to }) => [
      svg("path", { d: `M${from} ${y}H${Math.max(from, to - 1)}`, stroke: colour, "stroke-width": 7 }),
      to - from > CHARACTER_WIDTH * text.length ? label(text, (from + to) / 2, y + 17, "middle") : "",
    ]),
  ];
}

/** Draws the section to a junction, with the pipes in a colouring. Returns the links of its route. */
function drawProfile(junction, pipes) {
  const stations = junction === undefined ? [] : routeTo(junction);
  byId("profile-card").hidden = stations.length < 2;
  if (stations.length < 2) return [];
  const { width, height, left, right, top, bottom } = PROFILE;
  const lines = profileLines();
  const pointsOf = (pressureAt) => stations.map(({ node, distance }) =>
    [distance, pressureAt(node) === null ? null : data.elevations[node] + pressureAt(node) * units.headPerPressure]);
  const levelsOf = (some) => some.flatMap(([, , pressureAt]) => pointsOf(pressureAt).map(([, level]) => level)).filter((level) => level !== null);
  const ground = pointsOf(() => 0);
  const isIntake = nodes[stations[0].node].kind === "reservoir" && stations[1].distance < SHORT_INTAKE * stations.at(-1).distance;
  if (isIntake) ground[0][1] = ground[1][1];
  // How high the grade line may stand over each pipe.
  const ratings = stations.slice(1).flatMap(({ link }, index) => {
    const rating = workOnShow(link)?.rating;
    const ends = [ground[index], ground[index + 1]].map(([at, level]) => [at, level + rating * units.headPerPressure]);
    return rating ? ends : [[0, null]];
  });
  // A network that failed before the work may be far below the ground, and must not flatten the rest.
  const levels = [...ground.map(([, level]) => level), ...levelsOf(lines.filter(([kind]) => kind !== "before"))];
  const [low, high] = [Math.min, Math.max].map((pick) => levels.reduce((a, b) => pick(a, b)));
  const rated = ratings.map(([, level]) => level).filter((level) => level !== null);
  const others = [...levelsOf(lines), ...rated].map((level) => clamp(level, low - (high - low) / 2, high + (high - low) / 2));
  const x = axis([0, stations.at(-1).distance], left, width - right, { isTight: true, count: 6 });
  const y = axis([low, high, ...others], height - bottom, top, { count: 4 });

  const chart = filled(byId("profile"), { viewBox: `0 0 ${width} ${height}` }, []);
  const plot = { x: left, y: top - 2, width: width - left - right, height: height - top - bottom + 2 };
  chart.replaceChildren(
    ...axisMarks(x, y, [`Distance from the source (${units.length})`, `Level (${units.length})`], PROFILE),
    ...stationLabels(stations, x),
    svg("svg", { ...plot, viewBox: Object.values(plot).join(" ") },
      svg("path", { class: "earth", d: `${pathData(ground, x, y)}V${height}H${left}z` }),
      svg("path", { class: "ground", d: pathData(ground, x, y) }),
      svg("path", { class: "rating", d: pathData(ratings, x, y) }),
      ...lines.map(([kind, , pressureAt]) => svg("path", { class: kind, d: pathData(pointsOf(pressureAt), x, y) }))),
    ...pipeStrip(stations, x, pipes),
  );
  describeOnHover(chart, (at) => {
    const { node, distance } = nearestOf(stations.toReversed(), (station) => Math.abs(x.at(station.distance) - at.x));
    const [heading, rows] = describeNode(node);
    const level = pointsOf((each) => state().pressures[each])[stations.findIndex((station) => station.node === node)][1];
    return [heading, [["Distance", quantity(distance, 1, units.length)], level !== null && ["Grade line", quantity(level, 2, units.length)], ...rows]];
  });
  const [source, end] = [stations[0], stations.at(-1)].map(({ node }) => `${nodes[node].kind} ${nodes[node].id}`);
  byId("profile-title").textContent = `Grade line from ${source} to ${end}: ${conditionName()}`;
  byId("profile-key").replaceChildren(...keyOf([...lines, ...(rated.length ? [["rating", "pipe rating"]] : []), ["ground", "ground"]]));
  return stations.slice(1).map(({ link }) => link);
}
