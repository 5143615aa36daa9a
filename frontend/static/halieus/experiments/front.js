// A closure search's front: a click on it shows that design on the map, ready to save as a scenario.
import { categoryColour } from "../colours.js";
import { GridMap } from "../map.js";
import { drawInto, formatNumber, getJson } from "../page.js";
import { plot } from "../plot.js";
import { send } from "./send.js";

const FRONT = 2; // the third series, after the designs tried and the fishery with no closure
const percent = new Intl.NumberFormat("en", {
  style: "percent",
  signDisplay: "exceptZero",
  maximumSignificantDigits: 2,
});
const cellsOf = (design) => design.cells.split(" ").filter(Boolean).map(Number);
const monthName = (month) => new Date(2000, month - 1).toLocaleString("en", { month: "long" });

export async function drawFront(target, chart, grid, tableUrl) {
  const form = document.getElementById("design");
  const saved = document.getElementById("saved");
  const choice = form.elements.design;
  const { results: designs } = await getJson(tableUrl, { name: "front", limit: 10000 });
  const [tried, open, front] = chart.series.map(({ name, x, y }) => ({ name, x, y, mode: "markers" }));
  const traces = [
    { ...tried, marker: { color: "#b8c4c8", size: 5 }, hoverinfo: "skip" },
    { ...open, marker: { color: "#222222", size: 10, symbol: "x" } },
    { ...front, mode: "lines+markers", line: { color: categoryColour(0), width: 1 }, marker: { size: 10 } },
    {
      name: "On the map",
      mode: "markers",
      hoverinfo: "skip",
      marker: { color: categoryColour(1), size: 18, symbol: "circle-open", line: { width: 3 } },
    },
  ];
  const axes = { xaxis: { exponentformat: "SI" }, yaxis: { rangemode: "normal" } };
  await plot(target, traces, { xTitle: chart.x_label, yTitle: chart.y_label, hovermode: "closest", ...axes });

  const titles = designs.map(({ area, first_month: first, last_month: last }) =>
    area ? `${area} cell${area > 1 ? "s" : ""}, ${monthName(first)} to ${monthName(last)}` : "No closure",
  );
  const score = (axis, index) => {
    const [value, usual] = [front[axis][index], open[axis][0]];
    return usual ? percent.format((value - usual) / Math.abs(usual)) : formatNumber(value);
  };
  const [xName, yName] = [chart.x_label, chart.y_label].map((label) => label.replace(/ \([^(]*\)$/, "")); // less its unit
  const scores = (index) => `${xName} ${score("x", index)}, ${yName} ${score("y", index)}`;
  choice.append(
    ...designs.map(({ design }, index) => new Option(`${titles[index]}: ${scores(index)}`, design)),
  );
  const place = document.getElementById("design-map");
  const map = new GridMap(place, grid);
  map.fitCells(designs.flatMap(cellsOf));
  function show(index) {
    choice.selectedIndex = index;
    map.showZones([{ name: titles[index], cells: cellsOf(designs[index]) }]);
    saved.textContent = "";
    Plotly.restyle(target, { x: [[front.x[index]]], y: [[front.y[index]]] }, [FRONT + 1]);
  }
  target.on("plotly_click", ({ points: [point] }) => point.curveNumber === FRONT && show(point.pointIndex));
  choice.addEventListener("change", () => show(choice.selectedIndex));
  show(Math.floor(designs.length / 2));

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const body = new FormData(form);
    body.delete("csrfmiddlewaretoken");
    saved.textContent = await send(form, form.action, body).then(
      () => `Saved as the scenario “${body.get("name")}”. You can now choose it for a run.`,
      (error) => error.message,
    );
  });
  await drawInto(place, () => map.ready);
}
