// Lines of latitude and longitude over a Leaflet map, labelled at its top and left edges.
import { element } from "./page.js";

const STEPS = [0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60]; // degrees
const LEAST_GAP = 75; // pixels

/** Such as "1.5°W". `signs` is "NS" or "EW". */
export function inDegrees(value, signs, digits) {
  const size = Math.abs(value);
  const text = digits === undefined ? String(Number(size.toFixed(2))) : size.toFixed(digits);
  return `${text}°${Number(text) % 180 ? signs[Number(value < 0)] : ""}`;
}

/** The round values from `low` to `high` that leave room for their labels along `pixels`. */
function roundValues(low, high, pixels) {
  const step = STEPS.find((each) => (each * pixels) / (high - low) >= LEAST_GAP);
  if (!step) return [];
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

export function addGraticule(leaflet) {
  const sheet = element("div", "graticule");
  sheet.setAttribute("aria-hidden", "true");
  leaflet.getContainer().append(sheet);

  function line(className, side, pixels, label) {
    const made = element("div", className);
    made.dataset.label = label;
    made.style[side] = `${Math.round(pixels)}px`;
    return made;
  }
  function draw() {
    const [view, size] = [leaflet.getBounds(), leaflet.getSize()];
    const at = (latitude, longitude) => leaflet.latLngToContainerPoint([latitude, longitude]);
    sheet.replaceChildren(
      ...roundValues(view.getWest(), view.getEast(), size.x).map((longitude) =>
        line("meridian", "left", at(0, longitude).x, inDegrees(L.latLng(0, longitude).wrap().lng, "EW")),
      ),
      ...roundValues(view.getSouth(), view.getNorth(), size.y).map((latitude) =>
        line("parallel", "top", at(latitude, 0).y, inDegrees(latitude, "NS")),
      ),
    );
  }
  leaflet.on("zoomanim", () => sheet.replaceChildren());
  leaflet.on("load move moveend resize", draw);
}
