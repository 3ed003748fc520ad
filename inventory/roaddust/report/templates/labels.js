// Names on a map, in pixels: along their streets, and never over each other.
const LABEL_PX = 11, MARK_PX = 12, PIXELS_PER_LABEL = 20_000, STREETS_TRIED = 150, PLACES_TRIED = 14;
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `600 ${LABEL_PX}px ${FONT.family}` });

class Labels {
  constructor(layer, { width, height }) {
    Object.assign(this, { layer, width, height, taken: [] });
    layer.replaceChildren();
    for (const y of [25, 60, 95]) this.keepClear(width - 25, y); // the buttons
    for (const x of [25, 60, 95, 130]) this.keepClear(x, height - 20); // the scale bar
  }

  keepClear(x, y) {
    this.taken.push([x, y, 13]);
  }

  holds(x, y, margin = 0) {
    return x > margin && y > margin && x < this.width - margin && y < this.height - margin;
  }

  // Write a text about a point if it has room there.
  add(text, x, y, angle) {
    const half = ruler.measureText(text).width / 2, count = Math.ceil(half / 4), radius = LABEL_PX * 0.7;
    const discs = indices(count + 1).map((n) => {
      const along = half * ((2 * n) / count - 1);
      return [x + along * Math.cos(angle), y + along * Math.sin(angle), radius];
    });
    const isFree = ([a, b]) => this.holds(a, b, radius) && this.taken.every(([c, d, r]) => Math.hypot(a - c, b - d) > r + radius);
    if (!discs.every(isFree)) return false;
    this.taken.push(...discs);
    const style = `left: ${x}px; top: ${y}px; transform: translate(-50%, -50%) rotate(${angle}rad)`;
    this.layer.append(element("span", { style }, text));
    return true;
  }

  // Points at short intervals on the visible part of a line, each with its length and direction.
  marksAlong(line) {
    const marks = [];
    for (let i = 1; i < line.length; i++) {
      const [x, y] = line[i - 1], dx = line[i][0] - x, dy = line[i][1] - y, length = Math.hypot(dx, dy);
      if (Math.hypot(x + dx / 2 - this.width / 2, y + dy / 2 - this.height / 2) > (length + this.width + this.height) / 2) continue;
      const parts = Math.ceil(length / MARK_PX), angle = Math.atan2(dy, dx);
      for (let part = 0.5; part < parts; part++) {
        const mark = { x: x + (dx * part) / parts, y: y + (dy * part) / parts, length: length / parts, angle };
        if (this.holds(mark.x, mark.y)) marks.push(mark);
      }
    }
    return marks;
  }

  // Give each street, in order, one label near its middle on a stretch that is straight and long enough.
  addAlong(streets) {
    const most = Math.max((this.width * this.height) / PIXELS_PER_LABEL, 8);
    for (const { text, marks } of streets.slice(0, STREETS_TRIED)) {
      if (this.layer.childElementCount >= most) return;
      const mean = (key) => marks.reduce((sum, mark) => sum + mark[key], 0) / marks.length;
      const x = mean("x"), y = mean("y"), half = ruler.measureText(text).width / 2;
      marks.sort((a, b) => Math.hypot(a.x - x, a.y - y) - Math.hypot(b.x - x, b.y - y));
      const places = marks.filter((_, n) => n % Math.ceil(marks.length / PLACES_TRIED) === 0);
      places.some((place) => {
        const angle = straightAngle(marks, place, half);
        // Beside the line, whose colour is what the map is for.
        return angle !== null && [1, -1].some((side) => {
          return this.add(text, place.x + side * 9 * Math.sin(angle), place.y - side * 9 * Math.cos(angle), angle);
        });
      });
    }
  }
}

// The upright direction of the marks within reach of a place, or null if they bend or are too few.
function straightAngle(marks, place, reach) {
  let length = 0, cos = 0, sin = 0;
  for (const mark of marks) {
    if (Math.hypot(mark.x - place.x, mark.y - place.y) > reach) continue;
    length += mark.length;
    cos += mark.length * Math.cos(2 * mark.angle); // doubled, so that a line drawn backwards counts the same
    sin += mark.length * Math.sin(2 * mark.angle);
  }
  return length > reach && Math.hypot(cos, sin) > 0.75 * length ? Math.atan2(sin, cos) / 2 : null;
}
