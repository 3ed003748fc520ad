// The ranking: sorted, searched and shown a page at a time.
const FIRST_ROWS = 20, MORE_ROWS = 100;

class Ranking {
  // `locate` gives for a rank the action that shows the street on the map, if it is drawn there.
  constructor(section, table, locate) {
    Object.assign(this, { table, locate, key: "pm10_kg", descending: true, rows: FIRST_ROWS });
    this.values = { ...table.values, name: indices(table.shown).map((row) => textAt(table.names, row)) };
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
      this.descending = key === this.key ? !this.descending : style !== "text" && style !== "whole";
      this.key = key;
      this.draw();
    };
    const button = element("button", { onclick }, element("span", {}, title), element("small", {}, unit));
    return element("th", { className: style === "text" ? "" : "n", scope: "col" }, button);
  }

  matchingRows() {
    const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const sought = plain(this.search.value.trim()), values = this.values[this.key];
    const compare = this.key === "name" ? new Intl.Collator().compare : (a, b) => a - b;
    return indices(this.table.shown)
      .filter((row) => !sought || plain(this.values.name[row]).includes(sought))
      .sort((a, b) => (this.descending ? -1 : 1) * compare(values[a], values[b]));
  }

  draw() {
    const matching = this.matchingRows(), shown = matching.slice(0, this.rows);
    const largest = this.key === "name" ? 0 : Math.max(...this.values[this.key]);
    const line = (row) => element("tr", {}, ...this.columns.map((column) => this.cell(column, row, largest)));
    find("#ranking tbody").replaceChildren(...shown.map(line));
    document.querySelectorAll("#ranking th").forEach((heading, place) => {
      const order = this.descending ? "descending" : "ascending";
      this.columns[place].key === this.key ? heading.setAttribute("aria-sort", order) : heading.removeAttribute("aria-sort");
    });
    find("#listed").textContent = `Showing ${shown.length.toLocaleString("en")} of ${matching.length.toLocaleString("en")}.`;
    find("#more").hidden = shown.length === matching.length;
  }

  cell({ key, style }, row, largest) {
    const value = this.values[key][row];
    if (style === "text") {
      const onclick = this.locate(this.values.rank[row]);
      return element("td", {}, onclick ? element("button", { onclick }, value) : value);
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
