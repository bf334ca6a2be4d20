// Line charts with values on hover.

const CHART = { width: 352, height: 190, left: 58, right: 14, top: 10, bottom: 38 };

/** Maps values to pixels between round ticks; logarithmic where the values span many decades. */
function axis(values, from, to, mayBeLogarithmic) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  const isLogarithmic = mayBeLogarithmic && low > 0 && high > 20 * low;
  const warp = isLogarithmic ? Math.log10 : (value) => value;
  [low, high] = [warp(low), warp(high)];
  const span = Math.max(high - low, 1e-4 * Math.abs(high)) || 1;
  const step = isLogarithmic ? Math.ceil(span / 5) : roundBelow(span / 2);
  const first = Math.floor(low / step);
  const steps = Math.max(1, Math.ceil(high / step) - first);
  const ticks = Array.from({ length: steps + 1 }, (_, index) => (first + index) * step);
  return {
    ticks: isLogarithmic ? ticks.map((power) => 10 ** power) : ticks,
    at: (value) => from + ((warp(value) / step - first) / steps) * (to - from),
  };
}

const tickLabel = (value) =>
  value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 6 });

/**
 * Draws `points` of [x, y] as steps, each y holding until the next x. `describe(point)` gives the
 * tooltip's heading and rows, and `onPick(point)` hears of clicks. Returns a function that rings a
 * point.
 */
function drawChart(chart, points, { titles, mayBeLogarithmic, describe, onPick }) {
  const { width, height, left, right, top, bottom } = CHART;
  const x = axis(points.map((point) => point[0]), left, width - right, mayBeLogarithmic);
  const y = axis(points.map((point) => point[1]), height - bottom, top, mayBeLogarithmic);
  const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
  const dot = ([a, b], r, kind) => svg("circle", { class: kind, cx: x.at(a), cy: y.at(b), r });
  const steps = points.map(([a, b], i) => (i ? `H${x.at(a)}V${y.at(b)}` : `M${x.at(a)} ${y.at(b)}`));
  const yTitle = label(titles[1], -(top + height - bottom) / 2, 10, "middle");
  const ring = svg("g", {});
  filled(chart, { viewBox: `0 0 ${width} ${height}` }, [
    ...x.ticks.map((tick) => label(tickLabel(tick), x.at(tick), height - bottom + 16, "middle")),
    ...y.ticks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${left} ${y.at(tick)}H${width - right}` }),
      label(tickLabel(tick), left - 6, y.at(tick) + 4, "end"),
    ]),
    label(titles[0], (left + width - right) / 2, height - 4, "middle"),
    filled(yTitle, { transform: "rotate(-90)" }, []),
    svg("path", { class: "series", d: steps.join("") }),
    ...(points.length <= 60 ? points.map((point) => dot(point, 2.5, "point")) : []),
    ring,
  ]);

  function nearest({ clientX, clientY }) {
    const at = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());
    const gap = ([a, b]) => Math.hypot(x.at(a) - at.x, y.at(b) - at.y);
    return points.reduce((best, point) => (gap(point) < gap(best) ? point : best));
  }
  chart.addEventListener("pointermove", (event) => showTooltip(event, ...describe(nearest(event))));
  chart.addEventListener("pointerleave", hideTooltip);
  if (onPick) chart.addEventListener("click", (event) => onPick(nearest(event)));
  return (point) => ring.replaceChildren(dot(point, 5, "chosen"));
}
