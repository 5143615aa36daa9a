// The plots that set scenarios against one another: trade-offs, winners and losers, and ratios.
import { categoryColour } from "../colours.js";
import { lineStyle, plain } from "../plot.js";
import { answered, asOptions, namedOptions, shownName, yearName } from "./controls.js";
import { LEAST_SPAN, WIDEST_LINEAR, drawFigures } from "./figures.js";

const SYMBOLS = ["circle", "square", "triangle-up", "star"];

/** Logarithmic where a few ratios would flatten the rest. */
function ratioAxis(values) {
  const known = values.filter((value) => value !== null);
  const [low, high] = [Math.min(1, ...known), Math.max(1, ...known)];
  const common = { rangemode: "normal", zeroline: false, hoverformat: ".3~r", exponentformat: "none" };
  return low > 0 && high / low > WIDEST_LINEAR
    ? { ...common, type: "log", dtick: high / low > 300 ? 1 : "D2", tickformat: "~r" }
    : { ...common, type: "linear", autorangeoptions: { include: [1 - LEAST_SPAN, 1 + LEAST_SPAN] } };
}

function lineAtOne(axis) {
  const across = axis === "x" ? "y" : "x";
  const line = { color: "#53656c", width: 1, dash: "dot" };
  return {
    type: "line",
    line,
    [`${axis}0`]: 1,
    [`${axis}1`]: 1,
    [`${across}ref`]: "paper",
    [`${across}0`]: 0,
    [`${across}1`]: 1,
  };
}

export function drawTradeOff(section, contents) {
  const { summary, scenarios } = contents;
  const measures = summary.rows
    .filter((row) => row.group !== "strategy")
    .flatMap((row) =>
      summary.periods.map((period) => ({
        row,
        period,
        key: [row.group, row.subject, row.table, period.key].join(":"),
      })),
    )
    .filter(({ row, period }) => row.figures[0].values[period.key]);
  if (!measures.length) return section.say(["The baseline has nothing to measure the others against."]);
  const several = new Set(measures.map(({ row }) => row.subject)).size > 1;
  const subject = (row) =>
    row.is_total && row.group === "stock"
      ? "All populations"
      : shownName(contents, row.group === "stock" ? "population" : row.group, row.subject);
  const title = ({ row, period }) =>
    [row.title, several && subject(row), period.title.toLowerCase()].filter(Boolean).join(", ");
  const choose = (key, label, role, term) => {
    const liked = measures.find(({ row, period }) => row.role === role && period.key === term);
    const chosen = section.select(
      key,
      label,
      measures.map((each) => [each.key, title(each)]),
      liked?.key,
    );
    const measure = measures.find((each) => each.key === chosen);
    const changes = measure.row.figures.map((figure) => figure.changes[measure.period.key]);
    return { title: title(measure), values: changes.map((change) => (change === null ? null : 1 + change)) };
  };
  const [x, y] = [choose("across", "Across", "size", "long"), choose("up", "Up", "yield", "short")];
  const traces = scenarios.map((name, index) => ({
    name,
    x: [x.values[index]],
    y: [y.values[index]],
    mode: "markers",
    marker: { size: 12, opacity: 0.85, color: categoryColour(index), symbol: SYMBOLS[Math.floor(index / 8)] },
    hovertemplate: `${plain(name)}<br>across ×%{x}, up ×%{y}<extra></extra>`,
  }));
  const layout = {
    xTitle: x.title,
    yTitle: y.title,
    xaxis: ratioAxis(x.values),
    yaxis: ratioAxis(y.values),
    hovermode: "closest",
    shapes: [lineAtOne("x"), lineAtOne("y")],
  };
  return drawFigures(section.target, [
    { title: "As multiples of the baseline", traces, layout, height: 440 },
  ]);
}

export function drawWinners(section, contents) {
  const { summary, scenarios, judged_by: judgedBy } = contents;
  const all = summary.rows.filter((row) => row.group === "strategy");
  const known = all.filter((row) => row.figures[0].values.whole);
  const scenario = section.select(
    "winners-scenario",
    "Under",
    asOptions(scenarios.slice(1)),
    answered(contents),
  );
  const table = section.select(
    "winners-table",
    "Judged by",
    [...new Map((known.length ? known : all).map((row) => [row.table, row.title]))],
    judgedBy,
  );
  const period = section.select(
    "winners-period",
    "Over",
    summary.periods.map(({ key, title }) => [key, title]),
    "long",
  );
  const index = scenarios.indexOf(scenario);
  const rows = all.filter((row) => row.table === table);
  const bars = rows
    .map(({ subject, figures }) => ({
      subject,
      own: figures[index].values[period],
      usual: figures[0].values[period],
      share: figures[index].changes[period],
    }))
    .filter(({ own, usual }) => own !== null && usual !== null)
    .map((bar) => ({ ...bar, gain: bar.own - bar.usual }))
    .sort((a, b) => a.gain - b.gain);
  const moved = bars.filter(({ share }) => share === null || Math.abs(share) >= 0.005);
  const percent = new Intl.NumberFormat("en", { style: "percent", signDisplay: "exceptZero" });
  const trace = {
    type: "bar",
    orientation: "h",
    y: moved.map(({ subject }) => plain(shownName(contents, "strategy", subject))),
    x: moved.map(({ gain }) => gain),
    text: moved.map(({ share }) => (share === null ? "from 0" : plain(percent.format(share)))),
    textposition: "auto",
    textangle: 0,
    cliponaxis: false,
    marker: { color: moved.map(({ gain }) => categoryColour(gain < 0 ? 1 : 0)) },
    hovertemplate: "%{y}: %{x:+,.3~r}<extra></extra>",
  };
  const layout = {
    xTitle: `Change from ${scenarios[0]} (${rows[0].units} a year)`,
    xaxis: { exponentformat: "SI" },
    yaxis: { type: "category", dtick: 1 },
    showlegend: false,
    hovermode: "closest",
  };
  section.say([
    ...(bars.length < rows.length
      ? [
          `Unknown for ${rows.length - bars.length} of the ${rows.length} strategies, which land a population that has no price.`,
        ]
      : []),
    ...(moved.length < bars.length
      ? [`Left out, as they change by under 0.5%: ${bars.length - moved.length} of the strategies.`]
      : []),
  ]);
  const height = Math.max(260, 110 + 22 * moved.length);
  const figure = { title: `${rows[0].title} under ${scenario}`, traces: [trace], layout, height };
  return drawFigures(section.target, moved.length ? [figure] : []);
}

export function drawRatios(section, contents) {
  const { summary, scenarios } = contents;
  const keys = summary.axes.map((axis) => `${axis.title}: ${scenarios[axis.line[0]]}`);
  const shared = (axis) => summary.axes.filter(({ title }) => title === axis.title).length > 1;
  const options = summary.axes.map((axis, index) =>
    shared(axis) ? [keys[index], `${axis.title}, from ${scenarios[axis.line[0]]}`] : [axis.title, axis.title],
  );
  const along = section.select("ratios-along", "Along", [["", "Scenarios"], ...options]);
  const axis = summary.axes[options.findIndex(([key]) => key === along)];
  const stocks = [...new Set(summary.ratios.map((ratios) => ratios.subject))];
  const stock = section.select(
    "ratios-stock",
    "For population",
    [...(stocks.length === 1 ? [] : [["", "All"]]), ...namedOptions(contents, "population", stocks)],
    stocks.length > 4 ? stocks[0] : "",
  );
  const shown = summary.ratios.filter((ratios) => !stock || ratios.subject === stock);
  const last = summary.periods.at(-1).last_year;
  const kinds = [
    ["final_over_initial", "Final over initial", yearName(2, contents)],
    ["with_over_without", "With over without", `${yearName(last, contents)} of ${scenarios[0]}`],
  ].slice(last > 2 ? 0 : 1);
  const plotted = axis ? [...axis.line, ...axis.points] : [...scenarios.keys()];
  const valuesOf = (kind) => shown.flatMap((ratios) => plotted.map((index) => ratios[kind][index]));
  const drawable = kinds.filter(([kind]) => valuesOf(kind).some((value) => value !== null));
  const figures = drawable.map(([kind, title, divisor]) => {
    const traces = shown.flatMap((ratios) => {
      const isSize = ratios.table === summary.ratios[0].table;
      const { color } = lineStyle(stocks.indexOf(ratios.subject));
      const name =
        stocks.length > 1
          ? `${ratios.title}, ${shownName(contents, "population", ratios.subject)}`
          : ratios.title;
      const at = (indices, symbol) => ({
        name,
        x: indices.map((index) => (axis ? axis.values[index] : plain(scenarios[index]))),
        y: indices.map((index) => ratios[kind][index]),
        text: indices.map((index) => plain(scenarios[index])),
        marker: { color, size: 9, symbol: isSize ? symbol : `${symbol}-open` },
        line: { color, dash: isSize ? "solid" : "dot" },
        mode: "markers",
        hovertemplate: `%{text}<br>${plain(name)}: %{y}<extra></extra>`,
      });
      if (!axis) return [at(plotted, "circle")];
      const lone = axis.points.length
        ? [{ ...at(axis.points, "diamond"), showlegend: false, meta: "points" }]
        : [];
      return [{ ...at(axis.line, "circle"), mode: "lines+markers" }, ...lone];
    });
    const layout = {
      xTitle: axis?.title ?? "",
      yTitle: "Ratio",
      xaxis: axis ? { type: "linear", exponentformat: "SI" } : { type: "category" },
      yaxis: ratioAxis(traces.flatMap((trace) => trace.y)),
      hovermode: "closest",
      shapes: [lineAtOne("y")],
    };
    return { title: `${title}: ${yearName(last, contents)} over ${divisor}`, traces, layout, height: 420 };
  });
  const names = (indices) => indices.map((index) => scenarios[index]).join(", ");
  section.say([
    ...(figures.length
      ? ["Above the dotted line is more. Populations are taken at the year's end, and catches over the year."]
      : []),
    ...kinds
      .filter(([kind]) => valuesOf(kind).includes(null))
      .map(([, title, divisor]) => `${title} is left out where ${divisor} has 0.`),
    ...(axis ? [`The lines join ${names(axis.line)}.`] : []),
    ...(axis?.points.length ? [`Diamonds differ in one more setting: ${names(axis.points)}.`] : []),
  ]);
  return drawFigures(section.target, figures);
}
