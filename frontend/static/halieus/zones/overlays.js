// Other zones, outlined under the drawing.
import { element } from "../page.js";

const COLOURS = { stocks: "#00704f", metiers: "#8a3a9e", measures: "#222222" };

/** Each of `selects` names its kind in data-overlay. `overlays` and `zones` are as zones.json gives them. */
export function offerOverlays(map, selects, { overlays, zones }) {
  const cellsOf = new Map(zones);
  const chosen = (select) => overlays[select.dataset.overlay][select.selectedIndex - 1]?.[1] ?? [];
  const layers = L.layerGroup().addTo(map.leaflet);
  function show() {
    layers.clearLayers();
    for (const select of selects) {
      const kind = select.dataset.overlay;
      const style = {
        color: COLOURS[kind],
        weight: kind === "stocks" ? 4 : 2,
        dashArray: kind === "measures" ? "6 5" : null,
        interactive: false,
      };
      for (const name of chosen(select)) L.polyline(map.grid.outline(cellsOf.get(name)), style).addTo(layers);
    }
  }
  for (const select of selects) {
    const swatch = element("span", "map-swatch flex-shrink-0 m-0");
    swatch.style.background = COLOURS[select.dataset.overlay];
    select.parentElement.prepend(swatch);
    select.append(new Option("None"), ...overlays[select.dataset.overlay].map(([name]) => new Option(name)));
    select.addEventListener("change", show);
  }
}
