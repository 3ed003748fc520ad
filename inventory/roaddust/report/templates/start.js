const areaMap = DATA.areas && new AreaMap(find("#areas"), DATA.areas);
const streetMap = new StreetMap(find("#where"), DATA.streets, areaMap?.shapes ?? []);
const gridMap = new GridMap(find("#cells"), DATA.grid, streetMap.shapes);
const drawings = [streetMap, areaMap, gridMap, new Charts(find("#when"), DATA.series)].filter(Boolean);
if (DATA.background) new Background(streetMap, DATA.background, DATA.world);

const lastDrawnRank = DATA.streets.rank.at(-1);
const locate = (rank) => (rank <= lastDrawnRank ? () => streetMap.show(rank) : null);
makeSearch(find("#where .search"), streetMap, new Ranking(find("#streets"), DATA.table, locate));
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
