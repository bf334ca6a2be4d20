// The map, on a canvas because tens of thousands of SVG elements pan too slowly.
// An element is {node: index} or {link: index}.

const INK = "#1d2733";
const FAINT = "#a3adb8";
const ROUTE = "#dcebf9";
const FLAG = "#a50f2d";
const HIGHLIGHT = "#ff3d8b";
/** The map on paper, in CSS pixels, as page.css has it, and its dots to a pixel. */
const PRINTED = { size: [530, 440], density: 3 };
/** A press that moves further than this, in pixels, is a drag and not a click. */
const CLICK_SLACK = 4;
/** Nodes are named where the usual link is longer than this, in pixels. */
const LABEL_ROOM = 40;
/** How near the pointer must be to an element, in pixels. */
const REACH = 9;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
  return Math.sqrt((x - ax - along * dx) ** 2 + (y - ay - along * dy) ** 2);
}

/** The indices of the items of each class; `null` classes come first. */
function groupByClass(indices, classOf, classCount) {
  const groups = Array.from({ length: classCount + 1 }, () => []);
  for (const index of indices) groups[(classOf(index) ?? -1) + 1].push(index);
  return groups;
}

class MapView {
  /** `describe(element)` gives a tooltip's heading and rows; `onZoom(pixels per map unit)`. */
  constructor(canvas, data, describe, onZoom) {
    Object.assign(this, { canvas, data, describe, onZoom });
    this.context = canvas.getContext("2d");
    const { nodes, links } = data;
    this.paths = links.map(({ ends, bends }) => [nodes[ends[0]].at, ...bends, nodes[ends[1]].at]);
    this.showsJunctions = true;
    /** Links to underlay, elements to flag, and what hears of a click on an element. */
    Object.assign(this, { route: [], flagged: [], onPick() {} });
    this.pointers = new Map();
    this.listen();
    this.fit();
    for (const [type, isPrinting] of [["beforeprint", true], ["afterprint", false]]) {
      addEventListener(type, () => Object.assign(this, { isPrinting }).draw());
    }
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  /**
   * Each colouring is {legend, classes}, with a class or null by index. Pipes without a class are
   * dashed if the colouring names them as `none`, and junctions without one are small and faint.
   */
  show({ pipes, junctions }) {
    const { nodes, links } = this.data;
    const group = (indices, colouring) =>
      groupByClass(indices, (index) => colouring?.classes[index], colouring?.legend.classes.length ?? 0);
    Object.assign(this, { pipes, junctions });
    this.linkGroups = group(links.keys(), pipes);
    this.nodeGroups = group([...nodes.keys()].filter((node) => nodes[node].kind === "junction"), junctions);
    this.redraw();
  }

  get size() {
    return this.isPrinting ? PRINTED.size : [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  /** Pixels per map unit. `zoom` is 1 when the whole network just fits. */
  get scale() {
    const [width, height] = this.data.map.size.map((side) => Math.max(side, 1));
    const [across, down] = this.size;
    const fitting = Math.min((across - 60) / width, (down - (this.isPrinting ? 60 : 100)) / height);
    return this.zoom * Math.max(fitting, 0.01);
  }

  fit() {
    this.moveTo(this.data.map.size.map((side) => side / 2), 1);
  }

  moveTo(centre, zoom) {
    Object.assign(this, { centre, zoom });
    this.redraw();
  }

  panBy(dx, dy) {
    this.moveTo([this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale], this.zoom);
  }

  zoomBy(factor, fixedPoint = this.centre) {
    const zoom = clamp(this.zoom * factor, 0.5, 5000);
    const shrink = this.zoom / zoom;
    this.moveTo(fixedPoint.map((at, axis) => at + (this.centre[axis] - at) * shrink), zoom);
  }

  /** Centres an element, near enough to tell it from its neighbours, and marks it. */
  focus(element) {
    const closer = Math.max(1, 45 / (this.data.map.spacing * this.scale));
    this.marked = element;
    this.moveTo(this.middleOf(element), this.zoom * closer);
    this.onPick(element);
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  pathOf({ node, link }) {
    return node === undefined ? this.paths[link] : [this.data.nodes[node].at];
  }

  middleOf(element) {
    const path = this.pathOf(element);
    const [a, b] = [path[(path.length - 1) >> 1], path[((path.length - 1) >> 1) + 1] ?? path[0]];
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  }

  toMap({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const offset = [clientX - left - width / 2, clientY - top - height / 2];
    return offset.map((pixels, axis) => this.centre[axis] + pixels / this.scale);
  }

  /** The nearest element within reach. Nodes get a head start, or their links would always win. */
  elementAt(point) {
    const { scale } = this;
    let [best, least] = [undefined, REACH];
    this.paths.forEach((path, link) => {
      for (let end = 1; end < path.length; end++) {
        const pixels = distanceToSegment(point, path[end - 1], path[end]) * scale;
        if (pixels < least) [best, least] = [{ link }, pixels];
      }
    });
    const junctionRadius = this.junctionRadius(scale);
    this.data.nodes.forEach(({ at, kind }, node) => {
      const headStart = kind === "junction" ? junctionRadius + 1 : REACH;
      const pixels = distanceToSegment(point, at, at) * scale - headStart;
      if (pixels < least) [best, least] = [{ node }, pixels];
    });
    return best;
  }

  listen() {
    const { canvas, pointers } = this;
    const on = (type, listener) => canvas.addEventListener(type, listener, { passive: false });
    on("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
      this.press = event;
      this.hover(event);
    });
    on("click", (event) => {
      const moved = Math.hypot(event.clientX - this.press?.clientX, event.clientY - this.press?.clientY);
      const element = moved <= CLICK_SLACK && this.elementAt(this.toMap(event));
      if (element) this.onPick(element);
    });
    on("pointermove", (event) => (pointers.has(event.pointerId) ? this.drag(event) : this.hover(event)));
    on("lostpointercapture", (event) => pointers.delete(event.pointerId));
    on("pointerleave", (event) => event.pointerType === "touch" || this.hover());
    on("dblclick", (event) => this.zoomBy(2, this.toMap(event)));
    on("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoomBy(2 ** clamp(-pixels / 300, -1, 1), this.toMap(event));
    });
    const keys = {
      ArrowLeft: () => this.panBy(60, 0),
      ArrowRight: () => this.panBy(-60, 0),
      ArrowUp: () => this.panBy(0, 60),
      ArrowDown: () => this.panBy(0, -60),
      "+": () => this.zoomBy(1.5),
      "-": () => this.zoomBy(1 / 1.5),
    };
    on("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  /** One pointer pans, and two pinch. */
  drag(event) {
    const last = this.pointers.get(event.pointerId);
    const other = [...this.pointers.values()].find((pointer) => pointer !== last);
    this.pointers.set(event.pointerId, event);
    this.hover();
    if (!other) return this.panBy(event.clientX - last.clientX, event.clientY - last.clientY);
    const gap = ({ clientX, clientY }) => Math.hypot(clientX - other.clientX, clientY - other.clientY);
    this.zoomBy(gap(event) / gap(last) || 1, this.toMap(other));
  }

  hover(event) {
    const element = event && this.elementAt(this.toMap(event));
    if (element) showTooltip(event, ...this.describe(element));
    else hideTooltip();
    if (element?.node !== this.hovered?.node || element?.link !== this.hovered?.link) this.redraw();
    this.hovered = element;
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.draw();
    });
  }

  junctionRadius(scale) {
    return clamp((this.data.map.spacing * scale) / 6, 0.9, 5.5);
  }

  draw() {
    const { canvas, context, scale, centre } = this;
    const [width, height] = this.size;
    const density = this.isPrinting ? PRINTED.density : devicePixelRatio;
    canvas.width = width * density;
    canvas.height = height * density;
    context.scale(density, density);
    context.lineCap = context.lineJoin = "round";
    const [left, top] = [width / 2 - centre[0] * scale, height / 2 - centre[1] * scale];
    this.toScreen = ([x, y]) => [left + x * scale, top + y * scale];
    this.isInSight = (points) =>
      [width, height].every((side, axis) =>
        points.some((at) => at[axis] > -20) && points.some((at) => at[axis] < side + 20));

    this.stroke(this.route.map((link) => this.paths[link]), ROUTE, 13);
    this.drawLinks(clamp((this.data.map.spacing * scale) / 7.5, 0.6, 2));
    if (this.junctions && this.showsJunctions) this.drawJunctions(this.junctionRadius(scale));
    this.drawSymbols();
    if (this.data.map.spacing * scale > LABEL_ROOM) this.drawLabels();
    this.dots(this.flagged.map((element) => this.middleOf(element)), 13, undefined, FLAG, 3);
    for (const element of [this.marked, this.hovered].filter(Boolean)) {
      const path = this.pathOf(element);
      if (path.length > 1) this.stroke([path], `${HIGHLIGHT}88`, 12);
      else this.dots(path, 11, undefined, HIGHLIGHT, 2.5);
    }
    this.onZoom(scale);
  }

  drawLinks(thinnest) {
    const [unsized, ...sized] = this.linkGroups;
    const pathsOf = (links) => links.map((link) => this.paths[link]);
    const isPipe = (link) => this.data.links[link].kind === "pipe";
    this.stroke(pathsOf(unsized.filter(isPipe)), FAINT, thinnest, this.pipes?.none ? [3, 5] : []);
    this.stroke(pathsOf(unsized.filter((link) => !isPipe(link))), FAINT, thinnest);
    // The heaviest lines go on top.
    const classes = [...(this.pipes?.legend.classes.entries() ?? [])].sort((a, b) => a[1].weight - b[1].weight);
    for (const [index, { colour, weight }] of classes) this.stroke(pathsOf(sized[index]), colour, weight * thinnest);
  }

  /** The least margins go on top. */
  drawJunctions(radius) {
    const [unlimited, ...limited] = this.nodeGroups;
    const pointsOf = (nodes) => nodes.map((node) => this.data.nodes[node].at);
    const outline = radius > 2 ? INK : undefined;
    this.dots(pointsOf(unlimited), 0.6 * radius, FAINT);
    for (let index = limited.length - 1; index >= 0; index--) {
      this.dots(pointsOf(limited[index]), radius, this.junctions.legend.classes[index].colour, outline, 0.6);
    }
  }

  drawSymbols() {
    const { context } = this;
    for (const { outline, fill, places } of this.data.symbols) {
      const shape = new Path2D(outline);
      const size = 0.75 * clamp(this.zoom * Math.sqrt(30 / places.length), 0.3, 1);
      Object.assign(context, { fillStyle: fill, strokeStyle: INK, lineWidth: 2.4 });
      for (const [at, degrees] of places) {
        context.save();
        context.translate(...this.toScreen(at));
        context.rotate((degrees * Math.PI) / 180);
        context.scale(size, size);
        context.fill(shape);
        context.stroke(shape);
        context.restore();
      }
    }
  }

  /** Names the nodes in sight, but for those whose names would cover another. */
  drawLabels() {
    const style = { font: "11px system-ui, sans-serif", fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 };
    const context = Object.assign(this.context, style);
    const [taken, right] = [[], this.size[0] - 2];
    for (const { id, at } of this.data.nodes) {
      const [across, y] = this.toScreen(at);
      if (!this.isInSight([[across, y]])) continue;
      const { width } = context.measureText(id);
      const x = Math.min(across + 7, right - width);
      if (taken.some((other) => Math.abs(other.y - y) < 12 && x < other.x + other.width && other.x < x + width)) continue;
      taken.push({ x, y, width });
      context.strokeText(id, x, y - 10);
      context.fillText(id, x, y - 10);
    }
  }

  // Shapes are painted one by one: a single path of thousands is far slower to rasterise.
  stroke(paths, colour, lineWidth, dashes = []) {
    const context = Object.assign(this.context, { strokeStyle: colour, lineWidth });
    context.setLineDash(dashes);
    for (const path of paths.map((path) => path.map(this.toScreen)).filter(this.isInSight)) {
      context.beginPath();
      for (const [x, y] of path) context.lineTo(x, y);
      context.stroke();
    }
    context.setLineDash([]);
  }

  dots(points, radius, fill, outline, lineWidth) {
    const style = { fillStyle: fill ?? INK, strokeStyle: outline ?? INK, lineWidth };
    const context = Object.assign(this.context, style);
    for (const [x, y] of points.map(this.toScreen).filter((at) => this.isInSight([at]))) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      if (fill) context.fill();
      if (outline) context.stroke();
    }
  }
}
