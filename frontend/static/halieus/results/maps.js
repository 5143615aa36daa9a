// A table by cell over the coastline, through time, alone or as a difference between scenarios.
import { OUTLINE, colourScale, differenceScale } from "../colours.js";
import { GridMap } from "../map.js";
import { formatNumber, getJson } from "../page.js";
import { answered, asOptions, namedOptions, shownName } from "./controls.js";
import { fileName, pictureButton } from "./figures.js";

const MANY_CELLS = 200;
const ANSWERS_KEPT = 40;
const answers = new Map();
let map, shown;

async function ask(url, parameters) {
  const key = JSON.stringify([url, parameters]);
  if (!answers.has(key)) answers.set(key, await getJson(url, parameters));
  const answer = answers.get(key);
  answers.delete(key); // so that the last used is the last dropped
  answers.set(key, answer);
  if (answers.size > ANSWERS_KEPT) answers.delete(answers.keys().next().value);
  return answer;
}

export async function drawMap(section, contents) {
  const { scenarios, steps_per_year: perYear, api } = contents;
  const offered = contents.maps.map((name) => contents.tables.find((table) => table.name === name));
  const name = section.select(
    "map",
    "Map of",
    offered.map((table) => [table.name, table.title]),
  );
  const table = offered.find((each) => each.name === name);
  const stocks = table.dimensions.includes("population") ? contents.dimensions.population.labels : [];
  const stock = section.select("map-stock", "Of population", [
    ...(table.needs.length ? [] : [["", "All"]]),
    ...namedOptions(contents, "population", stocks),
  ]);
  const scenario = section.select("map-scenario", "Under", asOptions(scenarios), answered(contents));
  const others = asOptions(scenarios.filter((each) => each !== scenario));
  const against = section.select(
    "map-against",
    "Difference from",
    [["", "Nothing"], ...others],
    scenarios[0],
  );
  const per = section.select("map-per", "Each", [
    ["year", "Year"],
    ["time", "Month"],
  ]);
  const frame = section.frame("map-frame", per === "year" ? contents.years : contents.steps);
  const [year, step] = per === "year" ? [frame + 1, 0] : [Math.floor(frame / perYear) + 1, frame % perYear];
  const where = stock ? [`population:${stock}`] : [];
  const by = per === "year" ? ["year", "cell"] : ["year", "month", "cell"];
  section.offer(`${api}export/`, {
    name,
    by,
    where: [...where, `year:${year}`],
    scenario: [scenario, against].filter(Boolean),
  });

  if (!map) {
    map = new GridMap(section.target, contents.grid);
    section.root.querySelector(".downloads").append(pictureButton(() => savePicture(section.target)));
  }
  const view = { name, where, per, scenario, against };
  const [{ low, high }, { title, units, cells, frames }] = await Promise.all([
    ask(`${api}map-scale/`, view),
    ask(`${api}map/`, { ...view, year }),
    map.ready,
  ]);
  const { label, values, closed } = frames[step];
  const scale = against
    ? differenceScale(Math.max(high, -low), { power: 0.5 })
    : colourScale(low, high, { power: 0.5 });
  const heading = `${title}${stock && ` of ${shownName(contents, "population", stock)}`}${against && `, ${scenario} less ${against}`}, ${per === "year" ? label.toLowerCase() : label}`;
  map.showValues(new Map(cells.map((cell, index) => [cell, values[index]])), {
    title: heading,
    units,
    scale: { ...scale, colour: (value) => (value === 0 ? null : scale.colour(value)) },
  });
  map.outlines.clearLayers();
  for (const [color, weight] of OUTLINE) {
    for (const zone of closed)
      L.polyline(map.grid.outline(zone.cells), { color, weight, interactive: false }).addTo(map.outlines);
  }
  if (!shown) map.fitCells(core(cells, contents.grid.columns));
  shown = { heading, units, scale };
  section.nameFrame("map-frame", label);
  const zones = closed.map(
    ({ zone, conditional }) =>
      shownName(contents, "zone", zone) + (conditional ? " (when its condition holds)" : ""),
  );
  section.say([
    ...(zones.length
      ? [
          `Outlined, and closed ${per === "year" ? "for all or part of the year" : "this month"}: ${zones.join(", ")}.`,
        ]
      : []),
    against && high === 0 && low === 0
      ? "The two do not differ in any cell."
      : "The colours mean the same throughout the run. Cells with none are left blank.",
  ]);
}

/** The cells without a few far-flung ones, which would shrink the rest to a speck. */
function core(cells, columns) {
  if (cells.length < MANY_CELLS) return cells;
  const within = (placeOf) => {
    const places = cells.map(placeOf).sort((a, b) => a - b);
    const cut = Math.floor(places.length / 20);
    return (cell) => placeOf(cell) >= places[cut] && placeOf(cell) <= places.at(-1 - cut);
  };
  return cells.filter(within((cell) => cell % columns)).filter(within((cell) => Math.floor(cell / columns)));
}

/** The map's canvases, from the lowest pane up, with a legend below. */
function savePicture(target) {
  const frame = target.getBoundingClientRect();
  const picture = Object.assign(document.createElement("canvas"), {
    width: frame.width,
    height: frame.height + 70,
  });
  const pen = picture.getContext("2d");
  const fill = (colour, ...box) => Object.assign(pen, { fillStyle: colour }).fillRect(...box);
  fill("#e9f2f5", 0, 0, frame.width, frame.height);
  const height = (canvas) => Number(getComputedStyle(canvas.closest(".leaflet-pane")).zIndex);
  for (const canvas of [...target.querySelectorAll("canvas")].sort((a, b) => height(a) - height(b))) {
    const box = canvas.getBoundingClientRect();
    pen.drawImage(canvas, box.x - frame.x, box.y - frame.y, box.width, box.height);
  }
  fill("#fff", 0, frame.height, frame.width, 70);
  const { heading, units, scale } = shown;
  const ramp = pen.createLinearGradient(12, 0, 312, 0);
  const stops = scale.gradient.match(/rgb\(.*?\)/g);
  for (const [index, colour] of stops.entries()) ramp.addColorStop(index / (stops.length - 1), colour);
  fill(ramp, 12, frame.height + 30, 300, 12);
  Object.assign(pen, { fillStyle: "#1d2d33", font: "14px sans-serif" }).fillText(
    `${heading} (${units})`,
    12,
    frame.height + 20,
  );
  scale.ticks.forEach((value, index) => {
    pen.textAlign = ["left", "center", "right"][index];
    pen.fillText(formatNumber(value), 12 + 150 * index, frame.height + 60);
  });
  Object.assign(document.createElement("a"), {
    href: picture.toDataURL(),
    download: `${fileName(heading)}.png`,
  }).click();
}
