// An outcome's charts. A series may have `low` and `high` around its values, and `names` in place of x.
import { categoryColour } from "../colours.js";
import { plain, plot } from "../plot.js";

const LINE = 48; // characters of a name
const ROW_PIXELS = 34; // two lines of it
const FEW_STEPS = 12;

/** A long name takes two lines. What does not fit goes from the middle, as both ends tell names apart. */
function folded(name) {
  if (name.length <= LINE) return plain(name);
  const cut = name.lastIndexOf(" ", LINE) + 1 || LINE;
  const rest = name.slice(cut);
  return `${plain(name.slice(0, cut).trimEnd())}<br>${plain(rest.length > LINE ? `…${rest.slice(-LINE)}` : rest)}`;
}

/** Years and classes have no halves. */
function wholeTicks(series) {
  const steps = series.flatMap(({ x }) => x);
  const few = steps.every((step) => Number.isInteger(step) && Math.abs(step - steps[0]) <= FEW_STEPS);
  return few ? { dtick: 1 } : {};
}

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
    return [
      {
        ...trace,
        x: y,
        y: rows,
        mode: "markers",
        marker,
        cliponaxis: false,
        error_x: { ...errorBars(series), color },
        hoverinfo: "x+name",
      },
    ];
  }
  if (style === "points")
    return [
      { ...trace, mode: "markers", marker: { color, size: x.length > 100 ? 4 : 11, symbol: "circle-open" } },
    ];
  if (!low?.length) return [trace];
  if (x.length === 1) return [{ ...trace, error_y: { ...errorBars(series), color } }];
  const edge = { ...trace, mode: "lines", line: { width: 0 }, showlegend: false, hoverinfo: "skip" };
  return [{ ...edge, y: low }, { ...edge, y: high, fill: "tonexty", fillcolor: `${color}30` }, trace];
}

export function drawChart(target, { x_label: xTitle, y_label: yTitle, series }) {
  const traces = series.flatMap(tracesOf);
  const names = series[0]?.names;
  if (!names?.length)
    return plot(target, traces, { xTitle, yTitle, xaxis: { exponentformat: "SI", ...wholeTicks(series) } });
  target.style.minHeight = `${(names.length + 2) * ROW_PIXELS}px`;
  const yaxis = {
    tickvals: series[0].x,
    ticktext: names.map(folded),
    ticklabelstandoff: 8,
    range: [names.length - 0.5, -0.5],
    zeroline: false,
  };
  const xaxis = { rangemode: "tozero", exponentformat: "SI" };
  return plot(target, traces, {
    xTitle: yTitle,
    xaxis,
    yaxis,
    hovermode: "closest",
    showlegend: series.length > 1,
  });
}
