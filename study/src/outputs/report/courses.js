// The levels of tanks and the duties of pumps over time, before and after the work.

const COURSE = { ...CHART, height: 160 };
const HOUR_STEPS = [0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168];

function clock(hours) {
  const minutes = Math.round(60 * hours);
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}

/**
 * A chart of one quantity. Each run is {kind, name, hours, values, describe(sample)}, and `guides`
 * are values to mark, each with its name.
 */
function courseFigure(element, title, runs, { guides = [], isStepped }) {
  const { width, height, left, right, top, bottom } = COURSE;
  const end = Math.max(...runs.map(({ hours }) => hours.at(-1)));
  const x = axis([0, end], left, width - right, { isTight: true, step: HOUR_STEPS.find((step) => end <= 7 * step) });
  const y = axis([0, ...guides.map(([value]) => value), ...runs.flatMap(({ values }) => values)], height - bottom, top, { count: 3 });
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title} against time` },
    ...axisMarks(x, y, ["Time (h)", title], COURSE),
    ...guides.flatMap(([value, name]) => [
      svg("path", { class: "floor", d: `M${left} ${y.at(value)}H${width - right}` }),
      label(name, width - right, y.at(value) - 3, "end"),
    ]),
    ...runs.map(({ kind, hours, values }) =>
      svg("path", { class: kind, d: pathData(hours.map((hour, sample) => [hour, values[sample]]), x, y, isStepped) })));
  describeOnHover(chart, (at) => {
    const hour = nearestOf(runs.at(-1).hours, (each) => Math.abs(x.at(each) - at.x));
    const rows = runs.map(({ name, hours, describe }) => [name, describe(hours.findLastIndex((each) => each <= hour))]);
    return [`${nameOf(element)} at ${clock(hour)}`, rows];
  });
  return html("figure", {}, html("h3", {}, nameOf(element)), chart);
}

function drawCourses({ before, after }) {
  const stages = [["before", "Before", before], ["series", before ? "After" : "Design", after]].filter(([, , course]) => course?.hours.length > 1);
  if (!stages.length) return;
  const runs = (read) => stages.map(([kind, name, course]) => ({ kind, name, hours: course.hours, ...read(course) }));
  const tanks = after.tanks.map(({ node, range }, index) => courseFigure({ node }, `Level (${units.length})`, runs((course) => {
    const { levels } = course.tanks[index];
    return { values: levels, describe: (sample) => quantity(levels[sample], 2, units.length) };
  }), { guides: [[range[0], "empty"], [range[1], "full"]] }));
  const pumps = after.pumps.map(({ link }, index) => courseFigure({ link }, `Flow (${units.flow})`, runs((course) => {
    const { flows, heads } = course.pumps[index];
    const duty = (sample) => `${flows[sample].toLocaleString("en")} ${units.flow} at ${quantity(heads[sample], 2, units.length)}`;
    return { values: flows.map((flow) => Math.max(flow, 0)), describe: (sample) => (flows[sample] ? duty(sample) : "off") };
  }), { isStepped: true }));
  byId("courses").append(...tanks, ...pumps);
  byId("courses-key").append(...keyOf(before ? [["before", "before the work"], ["series", "after the work"]] : []));
  byId("courses-card").hidden = !tanks.length && !pumps.length;
}
