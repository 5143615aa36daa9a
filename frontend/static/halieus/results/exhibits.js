// A model's own charts and films.
import { OUTLINE, colourScale, differenceScale, plotlyScale } from "../colours.js";
import { Grid } from "../grid.js";
import { getJson } from "../page.js";
import { lineStyle, plain } from "../plot.js";
import { asOptions } from "./controls.js";
import { drawFigures } from "./figures.js";

export function drawCharts(target, charts) {
  const figures = charts.map(({ title, x_label: xTitle, y_label: yTitle, series, caption }) => ({
    title,
    caption,
    traces: series.map(({ name, x, y, style }, index) => ({
      name,
      x,
      y,
      mode: style === "points" ? "markers" : "lines",
      marker: { color: lineStyle(index).color, size: x.length > 100 ? 3 : 10 },
    })),
    layout: { xTitle, yTitle, hovermode: "closest", showlegend: series.length > 1 },
  }));
  return drawFigures(target, figures);
}

/** The [column, row] of each place where a layer is above 0. */
const placesIn = (layer) =>
  (layer ?? []).flatMap((row, y) => row.flatMap((value, x) => (value > 0 ? [[x, y]] : [])));

export async function drawFilm(section, films, api) {
  const titles = [...new Set(films.map((film) => film.title))];
  const title = section.select("film", "Film", asOptions(titles));
  const named = films.filter((film) => film.title === title);
  const scenario = section.select(
    "film-scenario",
    "Under",
    asOptions(named.map((film) => film.scenario)),
    named[1]?.scenario,
  );
  const film = named.find((each) => each.scenario === scenario);
  const alike = named.filter(
    (each) => each !== film && `${each.frames}` === `${film.frames}` && `${each.shape}` === `${film.shape}`,
  );
  const against = section.select("film-against", "Difference from", [
    ["", "Nothing"],
    ...asOptions(alike.map((each) => each.scenario)),
  ]);
  const other = alike.find((each) => each.scenario === against);
  const frame = section.frame("film-frame", film.frames.length);
  const get = (which) =>
    which && getJson(`${api}film/`, { scenario: which.scenario, film: which.film, frame });
  const [{ label, values, marks, reserve, land }, subtracted] = await Promise.all([get(film), get(other)]);

  const [rows, columns] = film.shape;
  const less = (value, y, x) =>
    value === null || subtracted.values[y][x] === null ? null : value - subtracted.values[y][x];
  const z = values.map((row, y) =>
    row.map((value, x) => (land?.[y][x] > 0 ? null : other ? less(value, y, x) : value)),
  );
  const high = Math.max(film.high, other?.high ?? 0) || 1;
  const low = other ? -high : film.low;
  const scale = other ? differenceScale(high, { power: 0.5 }) : colourScale(low, high, { power: 0.5 });
  const traces = [
    {
      type: "heatmap",
      z,
      zmin: low,
      zmax: high,
      colorscale: plotlyScale(scale, low, high),
      colorbar: { title: { text: plain(film.units), side: "right" }, thickness: 14 },
      hoverongaps: false,
      hovertemplate: `%{z:.3~g} ${plain(film.units)}<extra></extra>`,
    },
  ];
  const closed = placesIn(reserve).map(([x, y]) => y * columns + x);
  if (closed.length) {
    const sides = new Grid({ west: -0.5, south: -0.5, cellWidth: 1, cellHeight: 1, columns, rows }).outline(
      closed,
    );
    const along = (axis) => sides.flatMap(([from, to]) => [from[axis], to[axis], null]);
    const outline = { name: "Reserve", x: along(1), y: along(0), mode: "lines", hoverinfo: "skip" };
    traces.push(
      ...OUTLINE.map(([color, width], over) => ({
        ...outline,
        line: { color, width },
        showlegend: over > 0,
      })),
    );
  }
  if (marks) {
    const places = placesIn(marks);
    traces.push({
      name: film.marks_title,
      x: places.map(([x]) => x),
      y: places.map(([, y]) => y),
      text: places.map(([x, y]) => String(marks[y][x])),
      mode: "markers",
      marker: { color: "#fff", size: 6, line: { color: "#1d2d33", width: 1 } },
      hovertemplate: `${plain(film.marks_title)}: %{text}<extra></extra>`,
    });
  }
  const axis = (cells) => ({
    range: [-0.5, cells - 0.5],
    showgrid: false,
    zeroline: false,
    constrain: "domain",
    rangemode: "normal",
  });
  const layout = {
    hovermode: "closest",
    plot_bgcolor: "#e9e4d4",
    xaxis: axis(columns),
    yaxis: { ...axis(rows), scaleanchor: "x" },
  };
  const heading = `${title}${against && `, ${scenario} less ${against}`}: ${label}`;
  await drawFigures(section.target, [{ title: heading, traces, layout, height: 540 }]);
  section.nameFrame("film-frame", label);
}
