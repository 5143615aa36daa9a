// The one way to draw with Plotly. The page includes parts/plotly.html.
import { CATEGORY_COUNT, categoryColour } from "./colours.js";

const DASHES = ["solid", "dash", "dashdot", "longdash"];
const AXIS = { gridcolor: "#e8edee", zerolinecolor: "#c5d0d3", automargin: true };

/** Plotly reads labels as HTML and as templates, so every name that a user gave goes through this. */
export function plain(text) {
  return String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The colour and the dashes of the nth line of a plot. */
export function lineStyle(index) {
  return { color: categoryColour(index), dash: DASHES[Math.floor(index / CATEGORY_COUNT) % DASHES.length] };
}

/** Draw Plotly traces in our style. Trace names and axis titles are escaped here; use `plain` for the rest. */
export function plot(target, traces, { xTitle = "", yTitle = "", xaxis, yaxis, ...layout } = {}) {
  const styled = traces.map((trace, index) => ({
    mode: trace.x?.length > 30 ? "lines" : "lines+markers",
    line: lineStyle(index),
    ...trace,
    name: plain(trace.name ?? ""),
  }));
  return Plotly.react(
    target,
    styled,
    {
      font: { family: getComputedStyle(target).fontFamily, color: "#1d2d33" },
      margin: { t: 10, r: 10, b: 40, l: 50 },
      hovermode: "x unified",
      showlegend: true,
      legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal" },
      xaxis: { ...AXIS, title: { text: plain(xTitle) }, ...xaxis },
      yaxis: { ...AXIS, title: { text: plain(yTitle) }, rangemode: "tozero", exponentformat: "SI", ...yaxis },
      ...layout,
    },
    {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    },
  );
}
