// Find a street on the map by its name.
const MOST_FOUND = 8;

function makeSearch(box, map, ranking) {
  const input = find("input", box), list = find(".found", box), { rank, name } = map.streets;
  const rowOf = new Map(ranking.values.rank.map((value, row) => [value, row]));
  const streets = [...new Map(rank.map((value, row) => [value, textAt(name, row)]))].filter(([, text]) => text);
  const where = (value) => [rowOf.has(value) && ranking.where(rowOf.get(value)), `rank ${value.toLocaleString("en")}`].filter(Boolean).join(" · ");
  const entry = ([value, text]) => {
    const onclick = () => {
      list.replaceChildren();
      map.show(value);
    };
    return element("button", { onclick }, text, element("small", {}, where(value)));
  };
  input.oninput = input.onclick = () => {
    const fits = matcher(input.value), found = streets.filter(([, text]) => fits(text));
    const more = found.length > MOST_FOUND ? `and ${(found.length - MOST_FOUND).toLocaleString("en")} more` : "";
    const note = element("small", {}, found.length ? more : "No street on the map has this name.");
    list.replaceChildren(...(input.value.trim() ? [...found.slice(0, MOST_FOUND).map(entry), note] : []));
  };
  box.onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("button")], move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + move]?.focus();
    }
    if (event.key === "Enter" && event.target === input) stops[1]?.click();
    if (event.key === "Escape") list.replaceChildren();
  };
  addEventListener("pointerdown", (event) => box.contains(event.target) || list.replaceChildren());
}
