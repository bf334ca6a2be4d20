// Line charts with values on hover.

const CHART = { width: 352, height: 190, left: 58, right: 14, top: 10, bottom: 38 };

/**
 * Maps values to pixels between round ticks, about `count` of them at least; logarithmic where the
 * values span many decades. An axis that `isTight` ends at the greatest value.
 */
function axis(values, from, to, { mayBeLogarithmic, isTight, count = 2, step: ownStep } = {}) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  const isLogarithmic = mayBeLogarithmic && low > 0 && high > 20 * low;
  const warp = isLogarithmic ? Math.log10 : (value) => value;
  [low, high] = [warp(low), warp(high)];
  const span = Math.max(high - low, 1e-4 * Math.abs(high)) || 1;
  const step = ownStep ?? (isLogarithmic ? Math.ceil(span / 5) : roundBelow(span / count));
  const first = Math.floor(low / step);
  const steps = (isTight ? high / step : Math.ceil(high / step)) - first || 1;
  const ticks = Array.from({ length: Math.floor(steps) + 1 }, (_, index) => (first + index) * step);
  return {
    ticks: isLogarithmic ? ticks.map((power) => 10 ** power) : ticks,
    at: (value) => from + ((warp(value) / step - first) / steps) * (to - from),
  };
}

const tickLabel = (value) =>
  value.toLocaleString("en", { notation: Math.abs(value) < 1e5 ? "standard" : "compact", maximumSignificantDigits: 6 });

const label = (text, x, y, anchor, attributes = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...attributes }, text);

/** The ticks, grid lines and titles of a chart with the size and margins of `box`. */
function axisMarks(x, y, titles, { width, height, left, right, top, bottom }) {
  return [
    ...x.ticks.map((tick) => label(tickLabel(tick), x.at(tick), height - bottom + 16, "middle")),
    ...y.ticks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${left} ${y.at(tick)}H${width - right}` }),
      label(tickLabel(tick), left - 6, y.at(tick) + 4, "end"),
    ]),
    label(titles[0], (left + width - right) / 2, height - 4, "middle"),
    label(titles[1], -(top + height - bottom) / 2, 10, "middle", { transform: "rotate(-90)" }),
  ];
}

/** Path data through points of [x, y], with a gap where y is null. In steps, y holds until the next x. */
function pathData(points, x, y, isStepped) {
  return points.map(([a, b], index) => {
    if (b === null) return "";
    const [across, down] = [x.at(a).toFixed(1), y.at(b).toFixed(1)];
    if (index === 0 || points[index - 1][1] === null) return `M${across} ${down}`;
    return isStepped ? `H${across}V${down}` : `L${across} ${down}`;
  }).join("");
}

const pointIn = (chart, { clientX, clientY }) =>
  new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());

const nearestOf = (items, gap) => items.reduce((best, item) => (gap(item) < gap(best) ? item : best));

/** `describe(point of the chart)` gives the tooltip's heading and rows. */
function describeOnHover(chart, describe) {
  chart.onpointermove = (event) => showTooltip(event, ...describe(pointIn(chart, event)));
  chart.onpointerleave = hideTooltip;
}

/**
 * Draws `points` of [x, y] as steps. `describe(point)` gives the tooltip's heading and rows, and
 * `onPick(point)` hears of clicks. Returns a function that rings a point.
 */
function drawChart(chart, points, { titles, mayBeLogarithmic, describe, onPick }) {
  const { width, height, left, right, top, bottom } = CHART;
  const x = axis(points.map((point) => point[0]), left, width - right, { mayBeLogarithmic });
  const y = axis(points.map((point) => point[1]), height - bottom, top, { mayBeLogarithmic });
  const dot = ([a, b], r, kind) => svg("circle", { class: kind, cx: x.at(a), cy: y.at(b), r });
  const ring = svg("g", {});
  filled(chart, { viewBox: `0 0 ${width} ${height}` }, [
    ...axisMarks(x, y, titles, CHART),
    svg("path", { class: "series", d: pathData(points, x, y, true) }),
    ...(points.length <= 60 ? points.map((point) => dot(point, 2.5, "point")) : []),
    ring,
  ]);
  const nearest = (at) => nearestOf(points, ([a, b]) => Math.hypot(x.at(a) - at.x, y.at(b) - at.y));
  describeOnHover(chart, (at) => describe(nearest(at)));
  if (onPick) chart.addEventListener("click", (event) => onPick(nearest(pointIn(chart, event))));
  return (point) => ring.replaceChildren(dot(point, 5, "chosen"));
}

/** The key to some lines, each its class and its name. */
const keyOf = (lines) => lines.map(([kind, name]) => legendLine(svg("path", { class: kind, d: "M-12 0h24" }), name));
