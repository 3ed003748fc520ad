// Maps of lines or cells in metres. They are SVG, one path for each colour: no WebGL, and sharp in print.
const REACH_PX = 14, FLIGHT_MS = 700;

function unpackShapes({ step, moves, sizes }) {
  let x = 0, y = 0, next = 0;
  return sizes.map((size) => indices(size).map(() => [(x += moves[next++]) * step, (y += moves[next++]) * step]));
}

function boundsOf(shapes) {
  const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (const shape of shapes) {
    for (const [x, y] of shape) {
      box.west = Math.min(box.west, x);
      box.east = Math.max(box.east, x);
      box.south = Math.min(box.south, y);
      box.north = Math.max(box.north, y);
    }
  }
  return box;
}

function squaredDistance(line, x, y) {
  let least = Infinity;
  for (let i = 1; i < line.length; i++) {
    const from = line[i - 1], dx = line[i][0] - from[0], dy = line[i][1] - from[1];
    const along = ((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1);
    const held = Math.max(0, Math.min(1, along));
    least = Math.min(least, (from[0] + held * dx - x) ** 2 + (from[1] + held * dy - y) ** 2);
  }
  return least;
}

function encloses(ring, x, y) {
  const crossed = (from, to) => from[1] > y !== to[1] > y && x < from[0] + ((y - from[1]) * (to[0] - from[0])) / (to[1] - from[1]);
  return ring.filter((corner, i) => i > 0 && crossed(ring[i - 1], corner)).length % 2 === 1;
}

function pathTrace(shapes, style) {
  const x = [], y = [];
  for (const shape of shapes) {
    for (const point of [...shape, [null, null]]) {
      x.push(point[0]);
      y.push(point[1]);
    }
  }
  return { type: "scatter", mode: "lines", hoverinfo: "skip", x, y, ...style };
}

// What all maps share: the view, the legend, the scale bar and the hover. A kind of map adds
// traces(layer), shapeAt(x, y, reach) and describe(row), and perhaps label(labels).
class ShapeMap {
  constructor(section, shapes) {
    Object.assign(this, { section, shapes, chosen: [], hovered: -1, bounds: boundsOf(shapes) });
    [this.box, this.plot, this.tip] = [".map", ".plot", ".tip"].map((name) => find(name, section));
    for (const button of section.querySelectorAll("[data-zoom]")) {
      button.onclick = () => (+button.dataset.zoom ? this.zoom(+button.dataset.zoom) : this.fit(this.bounds));
    }
    for (const name of ["pointermove", "pointerdown"]) this.plot.addEventListener(name, (e) => this.hover(e));
    this.plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.point(-1));
    // The wheel scrolls the page unless Ctrl is held, as it also is in a pinch on a touchpad.
    this.plot.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), true);
    this.plot.addEventListener("click", (event) => event.detail === 2 && this.zoom(0.5, this.place(event)));
  }

  colourBy(layer) {
    const isNew = !this.plot.layout, used = new Set(layer.classes);
    const axis = () => ({ visible: false });
    const layout = isNew
      ? { margin: { l: 0, r: 0, t: 0, b: 0 }, xaxis: axis(), yaxis: axis(), ...this.framing(this.bounds) }
      : this.plot.layout;
    Object.assign(layout, { showlegend: false, dragmode: "pan", hovermode: false, font: FONT });
    layout.paper_bgcolor = layout.plot_bgcolor = "rgba(0,0,0,0)";
    const groups = layer.legend.map((_, number) => this.shapes.filter((_, row) => layer.classes[row] === number));
    const config = { displayModeBar: false, scrollZoom: true, doubleClick: false, showTips: false };
    Plotly.react(this.plot, this.traces(layer, groups), layout, config);
    if (isNew) {
      this.plot.on("plotly_relayout", () => this.drawOverlay());
      this.plot.on("plotly_relayouting", (ranges) => this.follow(ranges));
    }
    const keys = layer.legend.filter((_, number) => used.has(number)).reverse();
    find(".legend", this.section).replaceChildren(
      element("h3", {}, layer.unit),
      ...keys.map((key) => element("div", {}, element("i", { style: `background: ${key.colour}` }), key.label)),
    );
    this.drawOverlay();
  }

  // The size and ranges that show a box with equal scales.
  framing({ west, south, east, north }, margin = 1.08) {
    // A hidden or squeezed page gives a size of 0, which plotly refuses.
    const width = Math.max(this.box.clientWidth, 10), height = Math.max(this.box.clientHeight, 10);
    const metres = margin * Math.max((east - west) / width, (north - south) / height, 0.05);
    const axis = (middle, pixels) => ({
      visible: false,
      range: [middle - (metres * pixels) / 2, middle + (metres * pixels) / 2],
    });
    return { width, height, xaxis: axis((west + east) / 2, width), yaxis: axis((south + north) / 2, height) };
  }

  get view() {
    const { xaxis, yaxis, width } = this.plot.layout, [west, east] = xaxis.range, [south, north] = yaxis.range;
    return { west, south, east, north, metres: (east - west) / width };
  }

  fit(box, margin) {
    Plotly.relayout(this.plot, this.framing(box, margin));
    this.drawOverlay();
  }

  // Glide to a box, so that the reader keeps their bearings. A city is too slow to redraw on the way.
  fly(box, margin) {
    const { xaxis, yaxis, width } = this.framing(box, margin), [x, y] = this.pixel([xaxis.range[0], yaxis.range[1]]);
    const scale = (this.view.metres * width) / (xaxis.range[1] - xaxis.range[0]);
    const frames = { transform: ["none", `translate(${-x * scale}px, ${-y * scale}px) scale(${scale})`] };
    const timing = { duration: matchMedia("(prefers-reduced-motion)").matches ? 0 : FLIGHT_MS, easing: "ease-in-out" };
    this.flights?.forEach((flight) => flight.cancel());
    this.flights = [this.plot, find(".tiles", this.box)].map((layer) => layer.animate(frames, timing));
    this.flights[0].onfinish = () => this.fit(box, margin);
    this.box.classList.add("moving");
  }

  // During a drag plotly moves its drawing, and gives the new ranges only in the event.
  follow(ranges) {
    const [west, east, south, north] = ["x", "y"].flatMap((axis) => [0, 1].map((end) => ranges[`${axis}axis.range[${end}]`]));
    this.box.classList.add("moving");
    this.background?.draw({ west, south, east, north, metres: (east - west) / this.plot.layout.width }, { load: false });
  }

  zoom(factor, centre) {
    const { west, south, east, north } = this.view, [x, y] = centre ?? [(west + east) / 2, (south + north) / 2];
    const dx = (east - west) / 2, dy = (north - south) / 2;
    this.fit({ west: x - dx, east: x + dx, south: y - dy, north: y + dy }, factor);
  }

  // A map that shows everything goes on doing so; one that was zoomed in keeps its middle and scale.
  resize() {
    const { view, bounds } = this;
    const isWhole = view.west <= bounds.west && view.east >= bounds.east && view.south <= bounds.south && view.north >= bounds.north;
    const x = (view.west + view.east) / 2, y = (view.south + view.north) / 2, dx = (view.metres * Math.max(this.box.clientWidth, 10)) / 2;
    isWhole ? this.fit(bounds) : this.fit({ west: x - dx, east: x + dx, south: y, north: y }, 1);
  }

  place(event) {
    const { left, top } = this.box.getBoundingClientRect(), { west, north, metres } = this.view;
    return [west + (event.clientX - left) * metres, north - (event.clientY - top) * metres];
  }

  hover(event) {
    const isDrag = event.type === "pointermove" && event.buttons;
    this.point(isDrag ? -1 : this.shapeAt(...this.place(event), REACH_PX * this.view.metres));
    const { left, top, width, height } = this.box.getBoundingClientRect();
    const beside = (at, size, room) => `${at + 16 + size > room ? Math.max(at - 16 - size, 0) : at + 16}px`;
    this.tip.style.left = beside(event.clientX - left, this.tip.offsetWidth, width);
    this.tip.style.top = beside(event.clientY - top, this.tip.offsetHeight, height);
  }

  point(row) {
    if (row === this.hovered) return;
    this.hovered = row;
    this.tip.hidden = row < 0;
    if (row >= 0) this.tip.replaceChildren(...this.describe(row));
    this.outline(".hovered", row < 0 ? [] : [this.shapes[row]]);
  }

  pixel([x, y], { west, north, metres } = this.view) {
    return [(x - west) / metres, (north - y) / metres];
  }

  outline(selector, shapes) {
    const { view } = this, pixel = (point) => this.pixel(point, view).map((value) => value.toFixed(1));
    find(selector, this.box).setAttribute("d", shapes.map((shape) => `M${shape.map(pixel).join("L")}`).join(""));
  }

  drawOverlay() {
    const { view } = this;
    this.point(-1);
    this.box.classList.remove("moving");
    this.background?.draw(view, { load: true });
    this.outline(".chosen", this.chosen);
    this.label?.(new Labels(find(".labels", this.box), this.plot.layout));
    // Mercator's metres are true only at the middle of the network.
    const stretch = (y) => Math.cosh(2 * Math.PI * (0.5 - (DATA.world.north - y) / DATA.world.size));
    const metres = (view.metres * stretch(0)) / stretch((view.south + view.north) / 2);
    const room = 130 * metres, power = 10 ** Math.floor(Math.log10(room));
    const length = [5, 2, 1].map((step) => step * power).find((value) => value <= room);
    const scale = find(".scale", this.box);
    scale.style.width = `${length / metres}px`;
    scale.textContent = length >= 1000 ? `${figure(length / 1000)} km` : `${figure(length, 1)} m`;
  }
}
