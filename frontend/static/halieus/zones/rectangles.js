// Dragging a rectangle on the map.

const STYLE = { color: "#b34700", weight: 2, fillOpacity: 0.3, interactive: false };

export class Rectangles {
  isInHand = false;
  #start = null;

  /** While `snaps()` is true, a rectangle takes every cell that it touches, whole. */
  constructor(map, sketch, snaps) {
    Object.assign(this, { map, sketch, snaps });
    const { leaflet } = map;
    const container = leaflet.getContainer();
    this.shape = L.rectangle(map.bounds, STYLE);
    container.addEventListener("pointerdown", (event) => {
      if (!this.isInHand || event.button || !event.isPrimary || event.target.closest(".leaflet-control"))
        return;
      container.setPointerCapture(event.pointerId);
      this.#start = leaflet.mouseEventToLatLng(event);
      this.#stretchTo(this.#start);
    });
    container.addEventListener("pointermove", (event) => {
      if (this.#start && event.isPrimary) this.#stretchTo(leaflet.mouseEventToLatLng(event));
    });
    container.addEventListener("lostpointercapture", () => this.#start && this.#finish());
  }

  #stretchTo(point) {
    const { grid, leaflet } = this.map;
    this.dragged = L.latLngBounds(this.#start, point);
    const [bottom, left, top, right] = this.#span();
    const whole = [grid.corner(bottom, left), grid.corner(top + 1, right + 1)];
    this.shape.setBounds(this.snaps() ? whole : this.dragged).addTo(leaflet);
  }

  /** The first row and column that it touches, then the last. They may be off the grid. */
  #span() {
    return [this.dragged.getSouthWest(), this.dragged.getNorthEast()].flatMap((at) =>
      this.map.grid.locate(at),
    );
  }

  #finish() {
    this.#start = null;
    this.shape.remove();
    const { dragged, sketch } = this;
    if (this.snaps())
      sketch.add({ painted: this.map.grid.cellsWithin(...this.#span()).map((cell) => [cell, 1]) });
    else if (dragged.getWest() < dragged.getEast() && dragged.getSouth() < dragged.getNorth())
      sketch.add({ polygons: [L.rectangle(dragged).toGeoJSON(false).geometry.coordinates] });
  }
}
