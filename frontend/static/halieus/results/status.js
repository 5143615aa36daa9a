// One population against its reference points: a Kobe plot, its SSB and F through time, and its risk.
import { getJson } from "../page.js";
import { lineStyle, plain } from "../plot.js";
import { yearName } from "./controls.js";
import { drawFigures, seriesFigures, seriesNotes } from "./figures.js";

const HEIGHT = 340;
const [SAFE, PARTLY, UNSAFE] = ["#dcf1e4", "#fdf0d2", "#fbe0de"];

export async function drawStatus(section, contents) {
  const { summary, scenarios, api } = contents;
  const options = summary.status.map(({ population, title }) => [population, title]);
  const name = section.select("status-stock", "Plots of", options);
  const stock = summary.status.find(({ population }) => population === name);
  const series = await Promise.all(
    [
      ["ssb_at_spawning", stock.points.sizes],
      ["fishing_mortality", stock.points.rates],
    ].map(async ([table, points]) => ({
      ...(await getJson(`${api}series/`, { name: table, where: `population:${name}` })),
      marks: [],
      references: Object.entries(points).map(([point, y]) => ({ label: "", name: point, y })),
    })),
  );
  const overTime = series.flatMap((each) => seriesFigures(each, scenarios, true));
  // Three plots share a row, which leaves no room for every year.
  for (const { layout } of overTime) layout.xaxis.dtick &&= contents.years > 6 ? 2 : 1;
  const figures = [
    ...(stock.kobe_points ? [kobe(stock, contents)] : []),
    ...overTime,
    ...(stock.standings.some(({ risk }) => risk) ? [risks(stock, contents)] : []),
  ];
  section.say([
    stock.kobe_points
      ? "On the Kobe plot, green is above the size and within the F. Each path ends at its large marker."
      : "A Kobe plot needs a reference point for both SSB and F.",
    ...new Set(series.flatMap(seriesNotes)),
  ]);
  await drawFigures(
    section.target,
    figures.map((figure) => ({ ...figure, title: `${figure.title}: ${stock.title}`, height: HEIGHT })),
  );
}

function kobe({ standings, kobe_points: [size, rate], points }, contents) {
  const reach = (key) => 1.08 * Math.max(1.85, ...standings.flatMap((each) => each[key]));
  const [right, top] = [reach("kobe_size"), reach("kobe_rate")];
  const quadrant = (x0, x1, y0, y1, fillcolor) => ({
    type: "rect",
    x0,
    x1,
    y0,
    y1,
    fillcolor,
    layer: "below",
    line: { width: 0 },
  });
  const traces = standings.map(({ scenario, kobe_size: x, kobe_rate: y }, index) => ({
    name: scenario,
    x,
    y,
    mode: "lines+markers",
    line: lineStyle(index),
    marker: { size: x.map((_, at) => (at === x.length - 1 ? 13 : 5)), opacity: 1 },
    text: x.map((_, at) => yearName(at + 1, contents)),
    hovertemplate: `${plain(scenario)}, %{text}<br>SSB ×%{x:.2f}, F ×%{y:.2f}<extra></extra>`,
  }));
  const our = points.ours ? "our " : "";
  const layout = {
    xTitle: `SSB over ${our}${size}`,
    yTitle: `F over ${our}${rate}`,
    xaxis: { range: [0, right], showgrid: false },
    yaxis: { range: [0, top], showgrid: false },
    hovermode: "closest",
    shapes: [
      quadrant(0, 1, 0, 1, PARTLY),
      quadrant(1, right, 0, 1, SAFE),
      quadrant(0, 1, 1, top, UNSAFE),
      quadrant(1, right, 1, top, PARTLY),
    ],
  };
  return { title: "Kobe plot", traces, layout };
}

function risks({ standings }, { start_year: start }) {
  const traces = standings
    .map(({ scenario, risk }, index) => ({
      name: scenario,
      x: risk?.by_year.map((_, at) => at + (start ?? 1)),
      y: risk?.by_year,
      line: lineStyle(index),
    }))
    .filter(({ y }) => y);
  const layout = {
    xTitle: "Year",
    xaxis: { separatethousands: false, tickformat: "d" },
    yaxis: { tickformat: ".0%", autorangeoptions: { include: [0, 0.1] } },
  };
  return { title: "Chance of being below Blim", traces, layout };
}
