// The one map: a grid over the coastline, with values by cell and zones. The page includes parts/leaflet.html.
import { categoryColour, colourScale } from "./colours.js";
import { addGraticule, inDegrees } from "./graticule.js";
import { Grid } from "./grid.js";
import { element, formatNumber, getJson } from "./page.js";

const COASTLINE_URL = "/maps/coastline/";
const LAND = "#e9e4d4";
const SMALLEST_RULED_CELL = 7; // pixels

/** Paints only the cells in view, on canvas tiles, so that a large grid stays quick. */
const CellLayer = L.GridLayer.extend({
  initialize(grid, { bare = false, ...options } = {}) {
    L.setOptions(this, options);
    this.grid = grid;
    this.bare = bare; // without land and rules, to lie over another
    this.colourOf = () => null;
    this.canvases = new Map();
    this.on("tileunload", ({ tile }) => this.canvases.delete(tile));
  },

  // The world is not repeated, so a grid can run on past the 180th meridian.
  _wrapCoords: (coords) => coords,

  createTile(coords) {
    const canvas = Object.assign(document.createElement("canvas"), { width: 256, height: 256 });
    this.canvases.set(canvas, coords);
    this.paintTile(canvas, coords);
    return canvas;
  },

  paint(colourOf) {
    this.colourOf = colourOf;
    for (const [canvas, coords] of this.canvases) this.paintTile(canvas, coords);
  },

  paintTile(canvas, coords) {
    const { grid, _map: map } = this;
    const origin = coords.scaleBy(this.getTileSize());
    const [top, left] = grid.locate(map.unproject(origin, coords.z));
    const [bottom, right] = grid.locate(map.unproject(origin.add(this.getTileSize()), coords.z));
    const pixel = (row, column) => map.project(grid.corner(row, column), coords.z).subtract(origin).round();
    const [first, last] = [Math.max(left, 0), Math.min(right, grid.columns - 1)];
    const xs = Array.from({ length: last - first + 2 }, (_, offset) => pixel(0, first + offset).x);
    const pen = canvas.getContext("2d");
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.strokeStyle = "rgb(15 52 65 / 9%)";
    for (let row = Math.max(bottom, 0); row <= Math.min(top, grid.rows - 1); row++) {
      const [y, foot] = [pixel(row + 1, 0).y, pixel(row, 0).y];
      for (let column = first; column <= last; column++) {
        const cell = row * grid.columns + column;
        const [x, width] = [xs[column - first], xs[column - first + 1] - xs[column - first]];
        pen.fillStyle = this.colourOf(cell) ?? (!this.bare && grid.land.has(cell) ? LAND : "transparent");
        pen.fillRect(x, y, width, foot - y);
        if (!this.bare && width >= SMALLEST_RULED_CELL) pen.strokeRect(x + 0.5, y + 0.5, width, foot - y);
      }
    }
  },
});

/** A Leaflet map that is dressed like all the others. */
export function baseMap(target) {
  const leaflet = L.map(target, {
    preferCanvas: true,
    zoomSnap: 0.25,
    scrollWheelZoom: false,
    fadeAnimation: false,
  });
  leaflet.attributionControl.setPrefix(false).addAttribution("Leaflet · coastline: GSHHG");
  // The wheel scrolls the page until the map is clicked or focused.
  leaflet.on("focus", () => leaflet.scrollWheelZoom.enable());
  leaflet.on("blur", () => leaflet.scrollWheelZoom.disable());
  leaflet.createPane("land").style.zIndex = 300;
  L.control.scale({ position: "bottomright", imperial: false }).addTo(leaflet);
  addGraticule(leaflet);
  return leaflet;
}

/** The land within Leaflet bounds, as a layer for a `baseMap`. */
export async function landLayer(around) {
  const box = [
    Math.max(Math.floor(around.getWest()), -720),
    Math.max(Math.floor(around.getSouth()), -90),
    Math.min(Math.ceil(around.getEast()), 1080),
    Math.min(Math.ceil(around.getNorth()), 90),
  ];
  const land = await getJson(COASTLINE_URL, { box: box.join() });
  const style = { color: "#a79f86", weight: 0.8, fillColor: LAND, fillOpacity: 0.9 };
  return L.geoJSON(land, { style, pane: "land", interactive: false });
}

export class GridMap {
  /** `grid` is what fisheryapp.maps.grids.grid_of gives. `ready` resolves once the coastline is drawn. */
  constructor(target, grid) {
    this.grid = new Grid(grid);
    this.bounds = L.latLngBounds(this.grid.corner(0, 0), this.grid.corner(grid.rows, grid.columns));
    this.leaflet = baseMap(target).fitBounds(this.bounds, { padding: [12, 12] });
    this.cells = new CellLayer(this.grid).addTo(this.leaflet);
    this.outlines = L.layerGroup().addTo(this.leaflet);
    L.rectangle(this.bounds, { color: "#53656c", weight: 1, fill: false, interactive: false }).addTo(
      this.leaflet,
    );
    this.#markPorts(grid.ports ?? []);
    this.legend = this.#box("bottomleft");
    this.readout = this.#box("topright");
    this.describe = () => "";
    this.leaflet.on("mousemove click", ({ latlng }) => this.readAt(latlng));
    this.leaflet.on("mouseout", () => this.readout.replaceChildren());
    // With the keyboard, the arrows move the map and the cell at its centre is read out.
    this.leaflet.on("keyup", () => this.readAt(this.leaflet.getCenter()));
    this.ready = this.#drawLand();
  }

  /** Colour cells by a Map of cell to number. Pass a `scale` to keep it fixed from call to call. */
  showValues(values, { title, units, scale }) {
    const highest = [...values.values()].reduce((most, value) => Math.max(most, value ?? 0), 0);
    scale ??= colourScale(0, highest, { power: 0.5 });
    this.cells.paint((cell) => ((values.get(cell) ?? null) === null ? null : scale.colour(values.get(cell))));
    this.describe = (cell) => (values.has(cell) ? `${formatNumber(values.get(cell))} ${units}` : "");
    const ramp = element("div", "map-ramp");
    ramp.style.background = scale.gradient;
    const ticks = scale.ticks.map((value) => element("span", "", formatNumber(value)));
    this.legend.replaceChildren(
      `${title} (${units})`,
      ramp,
      element("div", "d-flex justify-content-between", ...ticks),
    );
  }

  /** Tint and outline zones, each {name, cells}, with a legend. */
  showZones(zones) {
    const holders = new Map();
    zones.forEach(({ cells }, index) => {
      for (const cell of cells) holders.set(cell, [...(holders.get(cell) ?? []), index]);
    });
    // Where zones overlap, the smallest shows.
    const smallest = (indices) =>
      indices.reduce((a, b) => (zones[b].cells.length < zones[a].cells.length ? b : a));
    this.cells.paint((cell) =>
      holders.has(cell) ? `${categoryColour(smallest(holders.get(cell)))}66` : null,
    );
    this.describe = (cell) => (holders.get(cell) ?? []).map((index) => zones[index].name).join(", ");
    this.outlineZones(zones);
    this.legend.replaceChildren(
      ...zones.map(({ name }, index) => {
        const swatch = element("span", "map-swatch");
        swatch.style.background = categoryColour(index);
        return element("div", "", swatch, name);
      }),
    );
  }

  /** A further layer of cells, over the coastline. Colour it with `layer.paint(cell => colour or null)`. */
  addCellLayer() {
    if (!this.leaflet.getPane("cells")) this.leaflet.createPane("cells").style.zIndex = 350;
    return new CellLayer(this.grid, { bare: true, pane: "cells" }).addTo(this.leaflet);
  }

  /** Bring cells into view, with some sea around them. */
  fitCells(cells) {
    const bounds = L.latLngBounds(this.grid.outline(cells).flat());
    if (!bounds.isValid()) return;
    const closest = this.leaflet.getBoundsZoom(this.bounds, false, L.point(24, 24)) + 2;
    const fillsMuch = new Set(cells).size > (this.grid.columns * this.grid.rows) / 10;
    this.leaflet.fitBounds(fillsMuch ? this.bounds : bounds.pad(0.2), {
      padding: [12, 12],
      maxZoom: closest,
      animate: false,
    });
  }

  /** Outline zones, each {cells, colour?}, over whatever the cells show. */
  outlineZones(zones) {
    this.outlines.clearLayers();
    zones.forEach(({ cells, colour }, index) => {
      const style = { color: colour ?? categoryColour(index), weight: 2, interactive: false };
      L.polyline(this.grid.outline(cells), style).addTo(this.outlines);
    });
  }

  /** Each is [name, cell]. The readout names those whose labels are hidden. */
  #markPorts(ports) {
    const { grid, leaflet } = this;
    this.ports = new Map();
    for (const [name, cell] of ports) this.ports.set(cell, [...(this.ports.get(cell) ?? []), name]);
    const labels = [...this.ports].map(([cell, names]) => {
      const label = element("span", "", names.join(", "));
      const icon = L.divIcon({ className: "port", iconSize: [9, 9], html: label });
      L.marker(grid.centre(cell), { icon, interactive: false, keyboard: false }).addTo(leaflet);
      return label;
    });
    const hideOverlaps = () => {
      const shown = [];
      const edge = leaflet.getContainer().getBoundingClientRect().right;
      for (const label of labels) {
        const box = label.getBoundingClientRect();
        const overlaps = (other) =>
          box.left < other.right &&
          other.left < box.right &&
          box.top < other.bottom &&
          other.top < box.bottom;
        if (!label.classList.toggle("invisible", box.right > edge || shown.some(overlaps))) shown.push(box);
      }
    };
    leaflet.on("moveend", hideOverlaps);
    hideOverlaps();
  }

  #box(position) {
    const box = element("div", "map-box");
    L.DomEvent.disableScrollPropagation(box);
    Object.assign(L.control({ position }), { onAdd: () => box }).addTo(this.leaflet);
    return box;
  }

  /** Say in the corner what lies at a point. */
  readAt(point) {
    const cell = this.grid.cellAt(point);
    if (cell === null) return this.readout.replaceChildren();
    const { lat, lng } = point.wrap();
    const port = this.ports.has(cell) ? ` · ${this.ports.get(cell).join(", ")}` : "";
    const place = `Cell ${cell} · ${inDegrees(lat, "NS", 2)} ${inDegrees(lng, "EW", 2)}${port}`;
    this.readout.replaceChildren(element("div", "fw-semibold", this.describe(cell)), place);
  }

  async #drawLand() {
    const around = this.leaflet.getBounds().pad(0.6);
    this.leaflet.setMaxBounds(around).setMinZoom(Math.max(0, this.leaflet.getZoom() - 1));
    (await landLayer(around)).addTo(this.leaflet);
  }
}
