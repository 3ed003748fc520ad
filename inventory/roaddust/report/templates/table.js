// The ranking: sorted, searched and shown a page at a time.
const FIRST_ROWS = 20, MORE_ROWS = 100;
const isText = (style) => style === "text" || style === "place";

class Ranking {
  // `locate` gives for a rank the action that shows the street on the map, if it is drawn there.
  constructor(section, table, locate) {
    Object.assign(this, { table, locate, key: "pm10_kg", descending: true, rows: FIRST_ROWS });
    this.values = { ...table.values };
    for (const [key, packed] of Object.entries(table.texts)) {
      this.values[key] = indices(table.shown).map((row) => textAt(packed, row));
    }
    this.search = find("input", section);
    this.search.oninput = () => this.draw();
    find("#more").onclick = () => {
      this.rows += MORE_ROWS;
      this.draw();
    };
    makeSwitch(find(".switch", section), table.views, (number) => {
      this.columns = table.columns.filter(({ view }) => view === "always" || view === table.views[number]);
      if (!this.columns.some(({ key }) => key === this.key)) [this.key, this.descending] = ["pm10_kg", true];
      find("#ranking thead").replaceChildren(element("tr", {}, ...this.columns.map((column) => this.heading(column))));
      this.draw();
    });
  }

  heading({ key, title, unit, style }) {
    const onclick = () => {
      this.descending = key === this.key ? !this.descending : !isText(style) && style !== "whole";
      this.key = key;
      this.draw();
    };
    const button = element("button", { onclick }, element("span", {}, title), element("small", {}, unit));
    return element("th", { className: isText(style) ? style : "n", scope: "col" }, button);
  }

  matchingRows() {
    const fits = matcher(this.search.value), { name, district, [this.key]: values } = this.values;
    const compare = this.key in this.table.texts ? new Intl.Collator().compare : (a, b) => a - b;
    return indices(this.table.shown)
      .filter((row) => fits(`${name[row]} ${district?.[row] ?? ""}`))
      .sort((a, b) => (this.descending ? -1 : 1) * compare(values[a], values[b]));
  }

  draw() {
    const matching = this.matchingRows(), shown = matching.slice(0, this.rows);
    const largest = this.key in this.table.texts ? 0 : Math.max(...this.values[this.key]);
    const line = (row) => element("tr", {}, ...this.columns.map((column) => this.cell(column, row, largest)));
    find("#ranking tbody").replaceChildren(...shown.map(line));
    document.querySelectorAll("#ranking th").forEach((heading, place) => {
      const order = this.descending ? "descending" : "ascending";
      this.columns[place].key === this.key ? heading.setAttribute("aria-sort", order) : heading.removeAttribute("aria-sort");
    });
    find("#listed").textContent = `Showing ${shown.length.toLocaleString("en")} of ${matching.length.toLocaleString("en")}.`;
    find("#more").hidden = shown.length === matching.length;
  }

  where(row) {
    return [this.values.stretch[row], this.values.district?.[row]].filter(Boolean).join(" · ");
  }

  cell({ key, style }, row, largest) {
    const value = this.values[key][row];
    if (style === "text") {
      const onclick = this.locate(this.values.rank[row]);
      const where = element("small", { className: "narrow" }, this.where(row));
      return element("td", {}, onclick ? element("button", { onclick }, value) : value, where);
    }
    if (style === "place") {
      return element("td", { className: "place" }, this.where(row));
    }
    const write = {
      number: figure,
      percent,
      whole: () => value.toLocaleString("en"),
      interval: () => `${figure(this.values.pm10_low_kg[row], 2)} to ${figure(value, 2)}`,
    };
    const cell = element("td", { className: "n" }, write[style](value));
    if (key === this.key && style === "number" && value > 0) {
      cell.classList.add("spark");
      cell.style.setProperty("--share", `${(100 * value) / largest}%`);
    }
    return cell;
  }
}
