import { GridMap } from "../map.js";
import { drawInto, getJson } from "../page.js";
import { linesOf, plot } from "../plot.js";

const contents = JSON.parse(document.getElementById("contents").textContent);
const { tableUrl } = document.getElementById("result").dataset;

/** A result table, with weights in tonnes. */
async function getTable(name, by, where = []) {
  const table = await getJson(tableUrl, { name, by: by.join(), where });
  if (table.units !== "kg") return table;
  const results = table.results.map((row) => ({ ...row, value: row.value === null ? null : row.value / 1000 }));
  return { ...table, units: "tonnes", results };
}

async function drawSeries(target, { name, isFlow, byPopulation }) {
  const split = byPopulation ? ["population"] : [];
  const inSteps = contents.years === 1;
  const table = await getTable(name, [isFlow && !inSteps ? "year" : "time", ...split]);
  const xOf = (row) => (inSteps ? row.time : (row.year ?? row.time / contents.stepsPerYear));
  const stepTitle = contents.stepsPerYear === 12 ? "Month" : "Step";
  const yearTitle = isFlow ? "Year" : "Years from the start";
  await plot(target, linesOf(table.results, xOf, split[0]), {
    xTitle: inSteps ? stepTitle : yearTitle,
    yTitle: table.units,
    xaxis: { hoverformat: ".2~f", dtick: contents.years <= 12 ? 1 : undefined },
  });
}

function drawMap(target) {
  const map = new GridMap(target, contents.grid);
  const controls = ["table", "population", "year"].map((name) => document.getElementById(`map-${name}`));
  const [which, population, year] = controls;
  let latest = 0;
  async function show() {
    const { name, isFlow, byPopulation } = contents.maps[which.selectedIndex];
    population.disabled = !byPopulation;
    const where = [`year:${year.valueAsNumber}`];
    if (byPopulation && population.value) where.push(`population:${population.value}`);
    const when = `${isFlow ? "in" : "at the end of"} year ${year.valueAsNumber}`;
    const turn = ++latest;
    const [table] = await Promise.all([getTable(name, ["cell"], where), map.ready]);
    if (turn !== latest) return; // a later choice has overtaken this one
    const values = new Map(table.results.filter((row) => row.value !== 0).map((row) => [row.cell, row.value]));
    map.showValues(values, { title: `${table.title} ${when}`, units: table.units });
  }
  for (const control of controls) {
    control.addEventListener("change", () => year.reportValidity() && drawInto(target, show));
  }
  drawInto(target, show);
}

for (const series of contents.series) {
  const target = document.getElementById(`plot-${series.name}`);
  drawInto(target, () => drawSeries(target, series));
}
const mapTarget = document.getElementById("cell-map");
if (mapTarget) drawMap(mapTarget);
