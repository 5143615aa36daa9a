// The region's box on a map of the world, kept in step with the fields that hold its edges.
import { baseMap, landLayer } from "../map.js";

const STYLE = { color: "#b34700", weight: 2, fillOpacity: 0.08, interactive: false };
const CELL_SIZES = [0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10];
const MOST_CELLS_ACROSS = 40;
const MOST_RULES = 300;

export async function pickRegion(target, form) {
  const field = (name) => form.elements[`region-${name}`];
  const number = (name) => Number.parseFloat(field(name).value.replace(",", ".").replace("−", "-"));
  const leaflet = baseMap(target).setMinZoom(1).setView([0, 0], 1);
  const drawn = L.layerGroup().addTo(leaflet);
  const status = document.getElementById("grid-size");

  /** Draws the fields' region, and gives its bounds if it has any. */
  function show() {
    const [west, south, north, width, height] = ["west", "south", "north", "cell_width", "cell_height"].map(
      number,
    );
    const span = (((number("east") - west) % 360) + 360) % 360 || (number("east") - west ? 360 : 0);
    drawn.clearLayers();
    if (!(span > 0 && north > south && width > 0 && height > 0)) {
      status.textContent = "These edges and cells make no region yet.";
      return null;
    }
    const [columns, rows] = [span / width, (north - south) / height].map((count) =>
      Math.max(1, Math.ceil(count - 1e-3)),
    );
    const [right, top] = [west + columns * width, south + rows * height];
    status.textContent = `${columns} by ${rows}: ${(columns * rows).toLocaleString("en")} cells`;
    if (columns + rows <= MOST_RULES) {
      const meridians = Array.from({ length: columns }, (_, at) =>
        [south, top].map((y) => [y, west + at * width]),
      );
      const parallels = Array.from({ length: rows }, (_, at) =>
        [west, right].map((x) => [south + at * height, x]),
      );
      L.polyline([...meridians, ...parallels], { ...STYLE, weight: 0.5, opacity: 0.5 }).addTo(drawn);
    }
    return L.rectangle(
      [
        [south, west],
        [top, right],
      ],
      STYLE,
    )
      .addTo(drawn)
      .getBounds();
  }

  function showAndFit() {
    const bounds = show();
    if (bounds) leaflet.fitBounds(bounds.pad(0.4), { animate: false });
  }

  /** A dragged box is widened to whole cells of a round size. */
  function take(box) {
    const extent = Math.max(box.getEast() - box.getWest(), box.getNorth() - box.getSouth());
    const size = CELL_SIZES.find((each) => extent / each <= MOST_CELLS_ACROSS) ?? CELL_SIZES.at(-1);
    const [down, up] = [Math.floor, Math.ceil].map((round) => (degrees) => round(degrees / size) * size);
    const west = down(box.getWest());
    const east = Math.min(up(box.getEast()), west + 360);
    const wrapped = (longitude) => L.Util.wrapNum(longitude, [-180, 180], true);
    const values = {
      west: wrapped(west),
      east: east - west === 360 ? wrapped(west) + (wrapped(west) > 0 ? -360 : 360) : wrapped(east),
      south: Math.max(down(box.getSouth()), -90),
      north: Math.min(up(box.getNorth()), 90),
      cell_width: size,
      cell_height: size,
    };
    for (const [name, value] of Object.entries(values)) field(name).value = Number(value.toFixed(6));
    showAndFit();
  }

  let land = null;
  let loads = 0;
  async function drawLand() {
    const turn = ++loads;
    const view = leaflet.getBounds();
    if (!target.clientWidth || view.getWest() > 1080 || view.getEast() < -720) return;
    const layer = await landLayer(view.pad(0.25));
    if (turn !== loads) return;
    land?.remove();
    land = layer.addTo(leaflet);
  }

  const pen = new L.Draw.Rectangle(leaflet, { shapeOptions: STYLE, showArea: false });
  document.getElementById("draw-region").addEventListener("click", () => pen.enable());
  document
    .getElementById("whole-world")
    .addEventListener("click", () => leaflet.setView([20, 0], 1.5, { animate: false }));
  // The pen's own box falls short after a quick drag, as Leaflet's canvas drops moves that come close together.
  const corners = [];
  target.addEventListener("pointerdown", (event) => (corners[0] = leaflet.mouseEventToLatLng(event)), true);
  addEventListener("pointerup", (event) => (corners[1] = leaflet.mouseEventToLatLng(event)), true);
  leaflet.on(L.Draw.Event.CREATED, () => take(L.latLngBounds(corners)));
  for (const name of ["west", "east", "south", "north", "cell_width", "cell_height"]) {
    field(name).addEventListener("change", showAndFit);
  }
  showAndFit();
  leaflet.on("moveend", drawLand);
  await drawLand();
}
