// The streets, coloured by one of their figures.
class StreetMap extends ShapeMap {
  constructor(section, streets, borders) {
    super(section, unpackShapes(streets.shapes));
    Object.assign(this, { streets, borders });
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
    const borders = pathTrace(this.borders, { line: { color: "#c3c8d4", width: 2.5 } });
    return [...(this.borders.length ? [borders] : []), ...lines, ...pins.reverse()];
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

  // Name the streets that carry most traffic within the view.
  label(labels) {
    const { view, streets: { name, aadt, pins } } = this, seen = new Map();
    for (const pin of pins) labels.keepClear(...this.pixel(pin, view));
    this.shapes.forEach((shape, row) => {
      const text = textAt(name, row), marks = text ? labels.marksAlong(shape.map((point) => this.pixel(point, view))) : [];
      if (!marks.length) return;
      const street = seen.get(text) ?? seen.set(text, { text, marks: [], weight: 0 }).get(text);
      street.marks.push(...marks);
      // The square puts avenues before long quiet streets; a street that was asked for comes first.
      const weight = this.streets.rank[row] === this.chosenRank ? Infinity : (aadt[row] + 1) ** 2;
      for (const mark of marks) street.weight += weight * mark.length;
    });
    labels.addAlong([...seen.values()].sort((a, b) => b.weight - a.weight));
  }

  // Mark a street and bring it into view.
  show(rank) {
    this.chosenRank = rank;
    this.chosen = this.shapes.filter((_, row) => this.streets.rank[row] === rank);
    const { west, south, east, north } = boundsOf(this.chosen), around = 150;
    this.fly({ west: west - around, south: south - around, east: east + around, north: north + around }, 1.3);
    this.box.scrollIntoView({ block: "nearest" });
  }
}
