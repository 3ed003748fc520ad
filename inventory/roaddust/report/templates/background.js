// A background map. Nothing is requested until the reader turns it on.
const TILE_PX = 256;

class Background {
  constructor(map, services, world) {
    const service = services[location.protocol.startsWith("http") ? "served" : "file"];
    Object.assign(this, { service, world, tiles: new Map(), layer: find(".tiles", map.box), credit: find(".credit", map.box) });
    this.toggle = find("#background");
    this.toggle.checked = false; // a browser may remember it from the last visit
    this.toggle.onchange = () => this.draw(map.view, { load: true });
    find("#background-host").textContent = new URL(service.origin).host;
    map.background = this;
  }

  draw(view, { load }) {
    if (load) this.choose(this.toggle.checked ? this.tilesIn(view) : []);
    for (const { image, x, y, size } of this.tiles.values()) {
      const [left, top, side] = [x - view.west, view.north - y, size].map((metres) => metres / view.metres);
      image.style = `left: ${left}px; top: ${top}px; width: ${side + 0.5}px; height: ${side + 0.5}px`;
    }
  }

  tilesIn({ west, south, east, north, metres }) {
    const { world, service } = this;
    const zoom = Math.max(0, Math.min(Math.round(Math.log2(world.size / metres / TILE_PX)), service.max_zoom));
    const across = 2 ** zoom, size = world.size / across;
    const span = (from, to) => indices(Math.floor(to / size) - Math.floor(from / size) + 1).map((n) => n + Math.floor(from / size));
    const rows = span(world.north - north, world.north - south).filter((row) => row >= 0 && row < across);
    return rows.flatMap((row) => span(west - world.west, east - world.west).slice(0, 40).map((column) => ({
      url: service.url.replace("{z}", zoom).replace("{x}", ((column % across) + across) % across).replace("{y}", row),
      x: world.west + column * size, y: world.north - row * size, size,
    })));
  }

  choose(wanted) {
    const onerror = ({ target }) => {
      target.hidden = true;
      if (target.isConnected) this.credit.textContent = "Part of the background map could not be loaded.";
    };
    const load = (tile) => ({ ...tile, image: element("img", { src: tile.url, alt: "", onerror }) });
    this.tiles = new Map(wanted.map((tile) => [tile.url, this.tiles.get(tile.url) ?? load(tile)]));
    const images = [...this.tiles.values()].map(({ image }) => image);
    this.layer.replaceChildren(...images);
    if (!images.some((image) => image.hidden)) this.credit.textContent = images.length ? this.service.credit : "";
  }
}
