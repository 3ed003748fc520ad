// The maps of filled shapes: grid cells and districts.
function filledTraces(layer, groups, line) {
  return groups.map((shapes, number) => {
    const color = layer.legend[number].colour;
    return pathTrace(shapes, { fill: "toself", fillcolor: color, line: { color, width: 0.3, simplify: false, ...line } });
  });
}

class GridMap extends ShapeMap {
  constructor(section, grid, roads) {
    super(section, unpackShapes(grid.shapes).map((corners) => [...corners, corners[0]]));
    // A few large cells say little of where they are without the roads.
    Object.assign(this, { grid, roads: this.shapes.length < 150 ? roads : [] });
    this.colourBy(grid.layers[0]);
  }

  traces(layer, groups) {
    return [...filledTraces(layer, groups), pathTrace(this.roads, { line: { color: "rgba(255,255,255,0.7)", width: 0.7 } })];
  }

  shapeAt(x, y) {
    return this.shapes.findIndex((ring) => encloses(ring, x, y));
  }

  describe(row) {
    return [`${figure(this.grid.kg[row])} ${this.grid.layers[0].unit}`];
  }
}

class AreaMap extends ShapeMap {
  constructor(section, areas) {
    super(section, unpackShapes(areas.shapes));
    this.areas = areas;
    const { layers } = areas;
    makeSwitch(find(".switch", section), layers.map((layer) => layer.title), (n) => this.colourBy(layers[n]));
  }

  traces(layer, groups) {
    return filledTraces(layer, groups, { color: "#fff", width: 1.2 });
  }

  // A place in a hole lies within two rings of its area.
  shapeAt(x, y) {
    const { area } = this.areas, around = indices(area.length).filter((row) => encloses(this.shapes[row], x, y));
    return around.find((row) => around.filter((other) => area[other] === area[row]).length % 2) ?? -1;
  }

  describe(row) {
    const { area: { [row]: n }, names, pm10_kg, pm10_kg_per_km, length_km } = this.areas;
    const roads = `${figure(pm10_kg_per_km[n])} kg per km on ${figure(length_km[n])} km of road`;
    return [element("b", {}, names[n]), element("div", {}, `${figure(pm10_kg[n])} kg of PM10`), element("small", {}, roads)];
  }

  label(labels) {
    const { names, labels: places, pm10_kg } = this.areas;
    for (const n of indices(names.length).sort((a, b) => pm10_kg[b] - pm10_kg[a])) {
      const [x, y] = this.pixel(places[n]);
      [0, 16, -16].some((down) => labels.add(names[n], x, y + down, 0));
    }
  }
}
