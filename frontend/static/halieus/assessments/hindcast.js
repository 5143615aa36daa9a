// Draws each observed series as points, with the run as a line over them.
import { categoryColour } from "../colours.js";
import { drawInto } from "../page.js";
import { plot } from "../plot.js";

const FEW_YEARS = 10;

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
  const xaxis = { tickformat: "d", ...(years.at(-1) - years[0] <= FEW_YEARS ? { dtick: 1 } : {}) };
  return plot(target, traces, { yTitle: `${title} (${units})`, xaxis });
}

const series = JSON.parse(document.getElementById("series").textContent);
for (const target of document.querySelectorAll("[data-series]"))
  drawInto(target, () => draw(target, series[target.dataset.series]));
