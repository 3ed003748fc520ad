const streetMap = new StreetMap(find("#where"), DATA.streets);
const drawings = [streetMap, new Charts(find("#when"), DATA.series), new GridMap(find("#cells"), DATA.grid, streetMap.shapes)];

const lastDrawnRank = DATA.streets.rank.at(-1);
const locate = (rank) => (rank <= lastDrawnRank ? () => streetMap.show(rank) : null);
new Ranking(find("#streets"), DATA.table, locate);
for (const button of document.querySelectorAll("[data-rank]")) button.onclick = locate(+button.dataset.rank);

let drawnWidth = find("main").clientWidth;
function redraw() {
  if (drawnWidth === find("main").clientWidth) return;
  drawnWidth = find("main").clientWidth;
  drawings.forEach((drawing) => drawing.resize());
}
addEventListener("resize", redraw);
for (const name of ["beforeprint", "afterprint"]) {
  addEventListener(name, () => {
    document.documentElement.classList.toggle("paper", name === "beforeprint");
    redraw();
  });
}
