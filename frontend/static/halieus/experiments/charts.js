// An outcome's charts. A series may have `low` and `high` around its values, and `names` in place of x.
import { categoryColour } from "../colours.js";
import { plain, plot } from "../plot.js";

const KEPT = 24; // characters at each end of a long name

const shortened = (name) => (name.length > 2 * KEPT + 1 ? `${name.slice(0, KEPT)}…${name.slice(-KEPT)}` : name);

function errorBars({ y, low, high }) {
  const gap = (ends, sign) => ends.map((end, index) => (end === null ? null : sign * (end - y[index])));
  return { array: gap(high, 1), arrayminus: gap(low, -1), thickness: 1.5 };
}

function tracesOf(series, index, all) {
  const { name, x, y, style, low, high, names } = series;
  const color = categoryColour(index);
  const trace = { name, x, y, line: { color }, marker: { color }, legendgroup: `${index}` };
  if (names?.length) {
    // Named values lie on their side, which leaves room for long names.
    const rows = x.map((row) => row + 0.25 * (index - (all.length - 1) / 2));
    const marker = { color, size: 9 };
    return [{ ...trace, x: y, y: rows, mode: "markers", marker, cliponaxis: false, error_x: { ...errorBars(series), color }, hoverinfo: "x+name" }];
  }
  if (style === "points") return [{ ...trace, mode: "markers", marker: { color, size: x.length > 100 ? 4 : 11, symbol: "circle-open" } }];
  if (!low?.length) return [trace];
  if (x.length === 1) return [{ ...trace, error_y: { ...errorBars(series), color } }];
  const edge = { ...trace, mode: "lines", line: { width: 0 }, showlegend: false, hoverinfo: "skip" };
  return [{ ...edge, y: low }, { ...edge, y: high, fill: "tonexty", fillcolor: `${color}30` }, trace];
}

export function drawChart(target, { x_label: xTitle, y_label: yTitle, series }) {
  const traces = series.flatMap(tracesOf);
  const names = series[0]?.names;
  if (!names?.length) return plot(target, traces, { xTitle, yTitle, xaxis: { exponentformat: "SI" } });
  const ticktext = names.map((name) => plain(shortened(name)));
  const yaxis = { tickvals: series[0].x, ticktext, range: [names.length - 0.5, -0.5], zeroline: false };
  const xaxis = { rangemode: "tozero", exponentformat: "SI" };
  return plot(target, traces, { xTitle: yTitle, xaxis, yaxis, hovermode: "closest", showlegend: series.length > 1 });
}
