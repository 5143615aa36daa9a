// Painting on the map, with the pointer or the keyboard.
import { ARROWS, cellsAlong, stepped } from "../paint.js";

export class Brush {
  tool = null; // "paint", "erase", or null while another tool has the pointer
  size = 1;
  #last = null;
  #adding = true;
  #isPointing = false; // Leaflet focuses the map on a click, which is no call for the keyboard's cursor

  /** `redraw` shows a stroke under way; `announce` tells where the keyboard's cursor is. */
  constructor(map, sketch, { redraw, announce }) {
    Object.assign(this, { map, sketch, redraw, announce });
    const { grid, leaflet } = map;
    this.cursor = [grid.rows >> 1, grid.columns >> 1];
    this.marker = L.rectangle(map.bounds, { color: "#111", weight: 3, fill: false, interactive: false });
    const container = leaflet.getContainer();
    const under = (event) => grid.locate(leaflet.mouseEventToLatLng(event));
    container.addEventListener("pointerdown", (event) => {
      this.#isPointing = true;
      this.marker.remove();
      if (!this.tool || event.button || !event.isPrimary || event.target.closest(".leaflet-control")) return;
      container.setPointerCapture(event.pointerId);
      this.#adding = this.tool === "paint";
      this.#stroke(under(event), under(event));
    });
    container.addEventListener("pointermove", (event) => {
      if (this.isBusy && event.isPrimary) this.#stroke(this.#last, under(event));
    });
    container.addEventListener("lostpointercapture", () => this.isBusy && this.#lift());
    container.addEventListener("keydown", (event) => event.target === container && this.#key(event));
    container.addEventListener(
      "focus",
      () => !this.#isPointing && container.matches(":focus-visible") && this.#showCursor(),
    );
    document.addEventListener("keydown", () => (this.#isPointing = false), true);
    container.addEventListener("blur", () => this.marker.remove());
  }

  get isBusy() {
    return this.#last !== null;
  }

  #stroke(from, to) {
    this.sketch.paint(cellsAlong(this.map.grid, from, to, this.size), this.#adding);
    this.#last = to;
    this.redraw();
  }

  #lift() {
    this.#last = null;
    this.sketch.commit();
  }

  #key(event) {
    const from = this.cursor;
    if (event.key in ARROWS) this.cursor = stepped(this.map.grid, from, event);
    else if (event.key === " ") this.#adding = !this.sketch.share(this.#cell());
    else return;
    // Leaflet would move the map.
    event.stopPropagation();
    event.preventDefault();
    if (event.key === " " || event.shiftKey) {
      this.#stroke(from, this.cursor);
      this.#lift();
    }
    this.#showCursor();
  }

  #cell() {
    return this.cursor[0] * this.map.grid.columns + this.cursor[1];
  }

  #showCursor() {
    const { grid, leaflet } = this.map;
    const [row, column] = this.cursor;
    const bounds = L.latLngBounds(grid.corner(row, column), grid.corner(row + 1, column + 1));
    this.marker.setBounds(bounds).addTo(leaflet);
    leaflet.panInside(bounds.getCenter(), { padding: [40, 40], animate: false });
    this.map.readAt(bounds.getCenter());
    // biome-ignore lint/performance/useDomNodeTextContent: innerText keeps the readout's lines apart
    const place = this.map.readout.innerText.trim();
    this.announce(`${place}: ${this.sketch.share(this.#cell()) ? "chosen" : "not chosen"}`);
  }
}
