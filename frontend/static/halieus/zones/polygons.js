// Drawing, reshaping and removing a sketch's polygons, with Leaflet.draw.

// Each corner has two handles; a coastline's thousands would freeze the page.
const MOST_HANDLED_CORNERS = 500;
const STYLE = { color: "#b34700", weight: 2, opacity: 1, fillOpacity: 0 };

const toLatLngs = (rings) => rings.map((ring) => ring.map(([longitude, latitude]) => [latitude, longitude]));
const ringsOf = (layer) => layer.toGeoJSON(false).geometry.coordinates;
const areaOf = (ring) =>
  Math.abs(ring.slice(1).reduce((sum, [x, y], index) => sum + ring[index][0] * y - x * ring[index][1], 0)) /
  2;

export class Polygons {
  #tool = null;

  /** While `snaps()` is true, a corner that is placed or moved jumps to the nearest corner of a cell. */
  constructor({ leaflet, grid }, sketch, { onDrawn, warn, snaps }) {
    Object.assign(this, { grid, sketch, warn, snaps });
    this.layers = L.layerGroup().addTo(leaflet);
    const icon = new L.DivIcon({ iconSize: [12, 12], className: "leaflet-div-icon leaflet-editing-icon" });
    this.handles = { icon, touchIcon: icon };
    this.pen = new L.Draw.Polygon(leaflet, { shapeOptions: { ...STYLE, fillOpacity: 0.2 }, ...this.handles });
    leaflet.on(L.Draw.Event.CREATED, ({ layer }) => {
      sketch.add({ polygons: [this.#snapped(ringsOf(layer))] });
      onDrawn();
    });
    // Escape drops the polygon under way, and the pen stays in hand.
    leaflet.on("draw:canceled", () => setTimeout(() => this.#tool === "polygon" && this.pen.enable()));
  }

  use(tool) {
    this.#tool = tool;
    this.pen[tool === "polygon" ? "enable" : "disable"]();
    this.show();
  }

  show() {
    this.layers.clearLayers();
    let handled = 0;
    this.sketch.polygons.forEach((rings, index) => {
      const interactive = this.#tool === "remove";
      const layer = L.polygon(toLatLngs(rings), { ...STYLE, interactive, poly: { ...this.handles } });
      layer.addTo(this.layers).on("click", () => {
        this.sketch.polygons.splice(index, 1);
        this.sketch.commit();
      });
      if (this.#tool !== "reshape") return;
      if (handled + rings[0].length > MOST_HANDLED_CORNERS) {
        this.warn("A polygon has too many corners to reshape by hand. You can still paint and erase.");
        return;
      }
      handled += rings[0].length;
      layer.editing.enable();
      // Leaflet.draw is still using the handles as it reports an edit.
      layer.on("edit", () => setTimeout(() => this.#reshaped(index, layer)));
    });
  }

  #reshaped(index, layer) {
    if (!this.layers.hasLayer(layer)) return;
    this.sketch.polygons[index] = this.#snapped(ringsOf(layer), this.sketch.polygons[index]);
    this.sketch.commit();
    this.show(); // a corner may have jumped back to where it was, which is no change
  }

  /** The corners of `before` stay as they are, and so does a polygon that is too small to snap. */
  #snapped(rings, before = []) {
    if (!this.snaps()) return rings;
    const placed = new Set(before.flat().map(String));
    const snapped = rings.map((ring) =>
      ring.map((at) => (placed.has(String(at)) ? at : this.grid.snapped(at))),
    );
    return areaOf(snapped[0]) > (this.grid.cellWidth * this.grid.cellHeight) / 4 ? snapped : rings;
  }
}
