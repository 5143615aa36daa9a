// The widgets that show places: migrations as arrows, a port's cell, and a painted reserve.
import { drawInto, element } from "../page.js";
import { follow, live, make, note, numberInput } from "./controls.js";
import { USUAL_YEAR, ask, page, readOnly, shown, slimDraft } from "./draft.js";
import { gridSize } from "./values.js";

const INK = "#0f3441";
const BEND = 0.18; // keeps the two directions of a route apart

function inWords({ origin, destination, least, most }) {
  const shares = new Set([least, most].map((share) => Number((100 * share).toPrecision(3))));
  return `${origin} to ${destination}: ${[...shares].join(" to ")}%`;
}

function centre(grid, cells) {
  const mean = (along) => cells.reduce((sum, cell) => sum + along(cell), 0) / cells.length + 0.5;
  const [row, column] = [
    mean((cell) => Math.floor(cell / grid.columns)),
    mean((cell) => cell % grid.columns),
  ];
  // The mean of a bent zone may lie outside it.
  const distance = (cell) =>
    Math.hypot(Math.floor(cell / grid.columns) + 0.5 - row, (cell % grid.columns) + 0.5 - column);
  const nearest = cells.reduce((best, cell) => (distance(cell) < distance(best) ? cell : best));
  return distance(nearest) < 0.75
    ? grid.corner(row, column)
    : grid.corner(Math.floor(nearest / grid.columns) + 0.5, (nearest % grid.columns) + 0.5);
}

function arrow(leaflet, ends, route) {
  const [from, to] = ends.map((end) => leaflet.project(end, 10));
  const along = to.subtract(from);
  const at = (t) =>
    from.add(along.multiplyBy(t)).add(L.point(-along.y, along.x).multiplyBy(4 * BEND * t * (1 - t)));
  const points = Array.from({ length: 21 }, (_, step) => leaflet.unproject(at(0.04 + step * 0.045), 10));
  const heading = at(0.95).subtract(at(0.9));
  const head = element("div", "editor-arrowhead");
  head.style.rotate = `${Math.atan2(heading.y, heading.x)}rad`;
  const icon = L.divIcon({ html: head, className: "", iconSize: [18, 18] });
  const path = L.polyline(points, { color: INK, weight: 1.5 + 4 * Math.min(route.most, 1), opacity: 0.85 });
  return [
    path.bindTooltip(element("span", "", inWords(route)), { sticky: true }),
    L.marker(points.at(-1), { icon, interactive: false, keyboard: false }),
  ];
}

/** The map of the migrations in the season at `slot`. */
export function migrationMap(slot) {
  const target = make("div", "map editor-map", {
    hidden: true,
    role: "group",
    "aria-label": "Map of the migrations",
    "aria-busy": false,
  });
  const remark = note();
  const listed = element("ul", "small mb-0");
  const whole = element("div", "editor-migration", target, remark, listed);
  let map, arrows, inView;
  const question = () => {
    const { first_month, migration } = slot.get() ?? {};
    return (
      migration &&
      Object.keys(migration).length > 0 && {
        data: slimDraft(),
        year: USUAL_YEAR,
        season: { first_month, migration },
      }
    );
  };
  whole.addEventListener("failure", ({ detail }) => (remark.textContent = `No map. ${detail}`));
  follow(whole, question, async (body, isLatest) => {
    const { grid, zones, routes, note: why } = body ? await ask(page.urls.migration, body) : {};
    const { GridMap } = await import("../map.js");
    if (!isLatest()) return;
    remark.textContent = why
      ? `The map is not up to date. ${why}`
      : routes
        ? `The share that moves in year ${USUAL_YEAR}, from the least to the most among the classes:${routes.length ? "" : " none."}`
        : "";
    if (why) return;
    listed.replaceChildren(...(routes ?? []).map((route) => element("li", "", inWords(route))));
    target.hidden = !routes;
    if (!routes) return;
    map ??= new GridMap(target, grid);
    const travelled = zones.filter(({ name }) =>
      routes.some(({ origin, destination }) => name === origin || name === destination),
    );
    if (inView !== JSON.stringify(travelled)) map.fitCells(travelled.flatMap(({ cells }) => cells));
    inView = JSON.stringify(travelled);
    map.showZones(zones);
    const centres = new Map(
      zones.filter(({ cells }) => cells.length).map(({ name, cells }) => [name, centre(map.grid, cells)]),
    );
    const drawn = routes.filter(({ origin, destination }) => centres.has(origin) && centres.has(destination));
    arrows?.remove();
    arrows = L.layerGroup(
      drawn.flatMap((route) =>
        arrow(map.leaflet, [centres.get(route.origin), centres.get(route.destination)], route),
      ),
    ).addTo(map.leaflet);
    await map.ready;
  });
  return whole;
}

export function cell(_node, slot, about) {
  const number = numberInput(slot, about);
  const target = make("div", "map editor-map", {
    role: "group",
    "aria-label": "Map. Click a cell, or press Enter for the one at the centre.",
  });
  const whole = element("div", "", number, target);
  drawInto(target, async () => {
    const { GridMap } = await import("../map.js");
    const map = new GridMap(target, page.grid);
    const chosen = () => (/^\d+$/.test(shown(slot.get())) ? [Number(shown(slot.get()))] : []);
    whole.append(live(chosen, () => map.showZones([{ name: "Port", cells: chosen() }])));
    function choose(point) {
      const found = map.grid.cellAt(point);
      if (found === null || readOnly) return;
      number.querySelector("input").value = found;
      slot.set(found);
    }
    map.leaflet.on("click", ({ latlng }) => choose(latlng));
    map.leaflet.on(
      "keypress",
      ({ originalEvent }) => originalEvent.key === "Enter" && choose(map.leaflet.getCenter()),
    );
    await map.ready;
  });
  return whole;
}

export function cells(_node, slot, { label }) {
  return live(gridSize, () => {
    const target = make("div", "editor-painter", { inert: readOnly });
    const holder = element("div", "", target);
    drawInto(target, async () => {
      const { paintCells } = await import("../paint.js");
      paintCells(target, {
        ...gridSize(),
        label,
        cells: slot.get() ?? [],
        onChange: (painted) => slot.set(painted),
      });
    });
    return holder;
  });
}
