// Draws each observed series as points, with the run as a line over them.
import { categoryColour } from "../colours.js";
import { drawInto } from "../page.js";
import { plot } from "../plot.js";

const FEW_YEARS = 10;
const PAST_YEARS = 15;

function draw(target, { title, units, years, observed, simulated, outside }) {
  const color = categoryColour(0);
  const marker = { color: "#1d2d33", size: 7, symbol: "circle-open" };
  const mode = simulated.filter((value) => value !== null).length > 1 ? "lines" : "markers";
  const traces = [
    { name: "Observed", x: years, y: observed, mode: "markers", marker },
    { name: "Run", x: years, y: simulated, mode, line: { color, width: 2.5 }, marker: { color } },
  ];
  if (outside.some(Boolean)) {
    const line = { color: categoryColour(1), dash: "dot" };
    traces.push({ name: "Of which from outside the model", x: years, y: outside, mode, line });
  }
  // A long past would squeeze the run into a corner. A double click shows it all.
  const start = years[simulated.findIndex((value) => value !== null)] ?? years[0];
  const [first, last] = [Math.max(years[0], start - PAST_YEARS), years.at(-1)];
  const xaxis = {
    tickformat: "d",
    range: [first - 0.5, last + 0.5],
    ...(last - first <= FEW_YEARS && { dtick: 1 }),
  };
  const shown = [observed, simulated].flatMap((values) => values.filter((_, index) => years[index] >= first));
  const yaxis = {
    range: [0, 1.08 * Math.max(...shown) || 1],
    exponentformat: "none",
    separatethousands: true,
  };
  return plot(target, traces, { yTitle: `${title} (${units})`, xaxis, yaxis });
}

const series = JSON.parse(document.getElementById("series").textContent);
for (const target of document.querySelectorAll("[data-series]"))
  drawInto(target, () => draw(target, series[target.dataset.series]));
