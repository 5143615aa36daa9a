// Plots with a title and a button that saves them as pictures.
import { element } from "../page.js";
import { lineStyle, plain, plot } from "../plot.js";
import { shownName } from "./controls.js";

const MARK_STRIP = 0.07;
const SAME_WITHIN = 1e-9;
/** An axis of changes spans at least this share of the baseline, either way. */
export const LEAST_SPAN = 0.02;
/** The largest value over the smallest, beyond which an axis is logarithmic. */
export const WIDEST_LINEAR = 30;

export function pictureButton(save) {
  const button = Object.assign(element("button", "btn btn-link btn-sm", "Save picture"), { type: "button" });
  button.addEventListener("click", save);
  return button;
}

export const fileName = (title) =>
  title
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .toLowerCase()
    .slice(0, 80);

/** Draw `figures`, each {title, traces, layout, height?, caption?}, in place of those that `target` holds. */
export async function drawFigures(target, figures) {
  while (target.children.length > figures.length) {
    Plotly.purge(target.lastElementChild.firstElementChild);
    target.lastElementChild.remove();
  }
  while (target.children.length < figures.length) {
    const area = element("div", "plot");
    area.setAttribute("aria-busy", "false"); // its section says when it is busy
    area.setAttribute("role", "figure");
    const save = () =>
      Plotly.downloadImage(area, { format: "png", scale: 2, filename: fileName(area.ariaLabel) });
    target.append(
      element(
        "div",
        "figure-box",
        area,
        element("div", "figure-foot", element("span", ""), pictureButton(save)),
      ),
    );
  }
  for (const [index, { title, traces, layout, height, caption = "" }] of figures.entries()) {
    const [area, foot] = target.children[index].children;
    area.ariaLabel = title;
    area.style.height = height ? `${height}px` : "";
    foot.firstElementChild.textContent = caption;
    await plot(area, traces, {
      title: { text: plain(title), font: { size: 14, weight: 600 }, x: 0, xref: "container", pad: { l: 4 } },
      margin: { t: 36, r: 10, b: 40, l: 50 },
      width: area.clientWidth,
      height: area.clientHeight,
      ...layout,
    });
  }
}

// A plot's size is stated as it is drawn, since its box changes with the number of plots beside it.
addEventListener("resize", () => {
  for (const area of document.querySelectorAll(".figure-box > .js-plotly-plot")) {
    if (area.clientWidth) Plotly.relayout(area, { width: area.clientWidth });
  }
});

/** A series as figures. One run's labels share a plot; in a comparison, each has a plot of the scenarios. */
export function seriesFigures(series, scenarios, isComparison) {
  const unique = (key) => [...new Set(series.lines.map((line) => line[key]))];
  const [labels, tables] = [unique("label"), unique("table")];
  const groups = isComparison
    ? labels.map((label) => [label, series.lines.filter((line) => line.label === label)])
    : [["", series.lines]];
  return groups.map(([label, lines]) => {
    const traces = lines.flatMap((line) => {
      const style = lineStyle(isComparison ? scenarios.indexOf(line.scenario) : labels.indexOf(line.label));
      if (line.table !== tables[0]) style.dash = "dot";
      const parts = [isComparison ? line.scenario : line.label, tables.length > 1 ? line.title : ""];
      return [
        ...band(line, style.color),
        { name: parts.filter(Boolean).join(", ") || line.title, x: line.x, y: line.y, line: style },
      ];
    });
    const marks = markTraces(series.marks, scenarios, isComparison);
    const references = referenceLines(
      series.references.filter((each) => !isComparison || each.label === label),
      (each) => (isComparison || labels.length < 2 ? "" : each.label),
      (each) => (isComparison ? "#53656c" : lineStyle(labels.indexOf(each.label)).color),
    );
    const points = Math.max(0, ...lines.map((line) => line.x.length));
    const whole = lines.every((line) => line.x.every((x, at) => x === line.x[0] + at && Number.isInteger(x)));
    const layout = {
      xTitle: series.x_title,
      yTitle: series.units === "t" ? "tonnes" : series.units,
      xaxis: {
        hoverformat: ".2~f",
        separatethousands: false,
        exponentformat: "none",
        zeroline: false,
        ...(whole && points <= 12 && { dtick: 1 }),
        ...(marks.length && { anchor: "y2" }),
      },
      yaxis: { hoverformat: ",.4~r", domain: [marks.length ? MARK_STRIP + 0.02 : 0, 1] },
      ...(marks.length && {
        yaxis2: {
          domain: [0, MARK_STRIP],
          visible: false,
          fixedrange: true,
          range: [-0.8, marks.length - 0.2],
        },
      }),
      shapes: references.shapes,
      annotations: lines.some((line) => line.y.some((y) => y !== null))
        ? references.annotations
        : [{ text: "Unknown", showarrow: false, xref: "paper", yref: "paper" }],
    };
    return { title: [series.title, label].filter(Boolean).join(": "), traces: [...traces, ...marks], layout };
  });
}

/** Reference points as dotted lines across a plot. Those of one height share a label. */
function referenceLines(references, ownerOf, colourOf) {
  const levels = [...Map.groupBy(references, ({ label, y }) => `${y} ${label}`).values()];
  return {
    shapes: levels.map(([each]) => ({
      type: "line",
      name: each.name,
      xref: "paper",
      x0: 0,
      x1: 1,
      y0: each.y,
      y1: each.y,
      line: { color: colourOf(each), width: 1, dash: "dot" },
    })),
    annotations: levels.map((alike, index) => ({
      text: plain([alike.map(({ name }) => name).join(", "), ownerOf(alike[0])].filter(Boolean).join(" of ")),
      xref: "paper",
      x: index % 2,
      y: alike[0].y,
      yanchor: "bottom",
      showarrow: false,
      font: { size: 11, color: colourOf(alike[0]) },
    })),
  };
}

/** A series with its labels as pages show them. */
export function withNames(series, contents, dimension) {
  const named = (each) => ({ ...each, label: shownName(contents, dimension, each.label) });
  return { ...series, lines: series.lines.map(named), references: series.references.map(named) };
}

/** Each scenario less the baseline, on an axis that does not blow a trifle up into an effect. */
export function differenceFigures(series, scenarios) {
  const baselineOf = ({ table, label }) =>
    series.lines.find(
      (each) => each.scenario === scenarios[0] && each.table === table && each.label === label,
    );
  const lines = series.lines
    .filter((line) => line.scenario !== scenarios[0] && baselineOf(line))
    .map((line) => {
      const usual = baselineOf(line);
      const at = new Map(usual.x.map((x, index) => [x, usual.y[index]]));
      const y = line.y.map((value, index) => {
        const before = at.get(line.x[index]) ?? null;
        if (value === null || before === null) return null;
        return Math.abs(value - before) > SAME_WITHIN * Math.abs(before) ? value - before : 0;
      });
      return { ...line, y, low: null, high: null, peak: Math.max(...usual.y.map(Math.abs)) };
    });
  const labels = [...new Set(lines.map((line) => line.label))];
  return seriesFigures({ ...series, lines, references: [] }, scenarios, true).map((figure, index) => {
    const own = lines.filter((line) => line.label === labels[index]);
    const least = LEAST_SPAN * Math.max(...own.map(({ peak }) => peak)) || 1;
    figure.layout.yaxis.autorangeoptions = { include: [-least, least] };
    figure.layout.yTitle = `Change${figure.layout.yTitle && ` (${figure.layout.yTitle})`}`;
    return { ...figure, title: `${figure.title}, less ${scenarios[0]}` };
  });
}

export function seriesNotes(series) {
  return [
    ...series.notes,
    ...(series.marks.length
      ? ["Triangles on the time axis mark when measures acted; point at one to read it."]
      : []),
  ];
}

function band({ x, low, high }, colour) {
  const edge = { x, mode: "lines", line: { width: 0 }, showlegend: false, hoverinfo: "skip", meta: "band" };
  return low
    ? [
        { ...edge, y: low },
        { ...edge, y: high, fill: "tonexty", fillcolor: `${colour}30` },
      ]
    : [];
}

function markTraces(marks, scenarios, isComparison) {
  return [...Map.groupBy(marks, (mark) => mark.scenario)].map(([scenario, own], row) => {
    const times = [...Map.groupBy(own, (mark) => mark.x)];
    return {
      name: scenario,
      meta: "marks",
      x: times.map(([x]) => x),
      y: times.map(() => row),
      yaxis: "y2",
      mode: "markers",
      marker: {
        symbol: "triangle-up",
        size: 7,
        color: isComparison ? lineStyle(scenarios.indexOf(scenario)).color : "#53656c",
      },
      text: times.map(([, those]) =>
        those
          .slice(0, 6)
          .map((mark) => plain(mark.text))
          .join("<br>"),
      ),
      hovertemplate: "%{text}<extra></extra>",
      showlegend: false,
    };
  });
}
