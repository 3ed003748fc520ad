// Maps of lines or cells in metres. They are SVG, one path for each colour: no WebGL, and sharp in print.
const REACH_PX = 14;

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
  const leftOf = (from, to) => (to[0] - from[0]) * (y - from[1]) > (to[1] - from[1]) * (x - from[0]);
  const side = leftOf(ring[0], ring[1]);
  return ring.every((corner, i) => i === 0 || leftOf(ring[i - 1], corner) === side);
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

// What both maps share: the view, the legend, the scale bar and the hover. A kind of map adds
// traces(layer), shapeAt(x, y, reach) and describe(row).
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
      this.plot.on("plotly_relayouting", () => this.drawOverlay([]));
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

  zoom(factor, centre) {
    const { west, south, east, north } = this.view, [x, y] = centre ?? [(west + east) / 2, (south + north) / 2];
    const dx = (east - west) / 2, dy = (north - south) / 2;
    this.fit({ west: x - dx, east: x + dx, south: y - dy, north: y + dy }, factor);
  }

  // A map that shows everything goes on doing so; one that was zoomed in keeps its view.
  resize() {
    const { view, bounds } = this;
    const isWhole = view.west <= bounds.west && view.east >= bounds.east && view.south <= bounds.south && view.north >= bounds.north;
    isWhole ? this.fit(bounds) : this.fit(view, 1);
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

  outline(selector, shapes) {
    const { west, north, metres } = this.view;
    const pixel = ([x, y]) => `${((x - west) / metres).toFixed(1)},${((north - y) / metres).toFixed(1)}`;
    find(selector, this.box).setAttribute("d", shapes.map((shape) => `M${shape.map(pixel).join("L")}`).join(""));
  }

  drawOverlay(chosen = this.chosen) {
    this.point(-1);
    this.outline(".chosen", chosen);
    const room = 130 * this.view.metres, power = 10 ** Math.floor(Math.log10(room));
    const length = [5, 2, 1].map((step) => step * power).find((value) => value <= room);
    const scale = find(".scale", this.box);
    scale.style.width = `${length / this.view.metres}px`;
    scale.textContent = length >= 1000 ? `${figure(length / 1000)} km` : `${figure(length, 1)} m`;
  }
}

class StreetMap extends ShapeMap {
  constructor(section, streets) {
    super(section, unpackShapes(streets.shapes));
    this.streets = streets;
    const { layers } = streets;
    makeSwitch(find(".switch", section), layers.map((layer) => layer.title), (n) => this.colourBy(layers[n]));
  }

  traces(layer, groups) {
    const thinning = Math.max(0.4, Math.min(1.25, (1500 / this.shapes.length) ** 0.25));
    const lines = groups.map((shapes, number) => {
      const width = thinning * (1.2 + ((layer.ordered ? 3 : 1.6) * (number + 0.5)) / groups.length);
      return pathTrace(shapes, { line: { color: layer.legend[number].colour, width, simplify: false } });
    });
    const pins = this.streets.pins.map(([x, y], place) => ({
      type: "scatter", mode: "markers+text", hoverinfo: "skip", x: [x], y: [y], text: [`${place + 1}`],
      textfont: { size: 11, color: INK }, marker: { size: 19, color: "#fff", line: { color: INK, width: 1 } },
    }));
    return [...lines, ...pins.reverse()];
  }

  shapeAt(x, y, reach) {
    let nearest = -1, least = reach ** 2;
    this.shapes.forEach((line, row) => {
      const distance = squaredDistance(line, x, y);
      if (distance < least) [nearest, least] = [row, distance];
    });
    return nearest;
  }

  describe(row) {
    const { name, id, road_class, rank, figures, flags, flag_meanings } = this.streets;
    const kind = textAt(road_class, row).replace("_", " ").replace("unknown", "");
    const about = [`street rank ${rank[row].toLocaleString("en")}`, kind, `segment ${textAt(id, row)}`];
    const rows = figures.flatMap(({ label, unit, values, source }) => [
      element("dt", {}, label),
      element("dd", {}, `${figure(values[row])} ${unit}`, source ? element("small", {}, textAt(source, row)) : ""),
    ]);
    const raised = textAt(flags, row).split(";").filter(Boolean).map((flag) => flag_meanings[flag] ?? flag);
    return [
      element("b", {}, textAt(name, row) || "Unnamed road"),
      element("small", {}, about.filter(Boolean).join(" · ")),
      element("dl", {}, ...rows),
      element("small", {}, raised.length ? `Flags: ${raised.join("; ")}` : ""),
    ];
  }

  // Mark a street and bring it into view.
  show(rank) {
    this.chosen = this.shapes.filter((_, row) => this.streets.rank[row] === rank);
    const { west, south, east, north } = boundsOf(this.chosen), around = 150;
    this.fit({ west: west - around, south: south - around, east: east + around, north: north + around }, 1.3);
    this.section.scrollIntoView({ block: "nearest" });
  }
}

class GridMap extends ShapeMap {
  constructor(section, grid, roads) {
    super(section, unpackShapes(grid.shapes).map((corners) => [...corners, corners[0]]));
    // A few large cells say little of where they are without the roads.
    Object.assign(this, { grid, roads: this.shapes.length < 150 ? roads : [] });
    this.colourBy(grid.layers[0]);
  }

  traces(layer, groups) {
    const cells = groups.map((shapes, number) => {
      const color = layer.legend[number].colour;
      return pathTrace(shapes, { fill: "toself", fillcolor: color, line: { color, width: 0.3, simplify: false } });
    });
    return [...cells, pathTrace(this.roads, { line: { color: "rgba(255,255,255,0.7)", width: 0.7 } })];
  }

  shapeAt(x, y) {
    return this.shapes.findIndex((ring) => encloses(ring, x, y));
  }

  describe(row) {
    return [`${figure(this.grid.kg[row])} ${this.grid.layers[0].unit}`];
  }
}
