// Any table of the result, along time or classes, split and filtered.
import { element, getJson } from "../page.js";
import { namedOptions, remember, shownName, yearName } from "./controls.js";
import {
  WIDEST_LINEAR,
  differenceFigures,
  drawFigures,
  seriesFigures,
  seriesNotes,
  withNames,
} from "./figures.js";

const SCENARIOS_AT_FIRST = 5;
const MOST_YEARS_IN_STEPS = 30;
const CLOSE = 0.1; // lines that differ by less than this share lie on top of each other
const PRICED = "(priced)";
const SCALES = { class: "Class", age: "Age", length: "Length" };
const SHORTCUTS = [
  ["Biomass", { table: "biomass", x: "time" }],
  ["Spawning stock", { table: "ssb_at_spawning", x: "year" }],
  ["Fishing mortality", { table: "fishing_mortality", x: "year" }],
  ["Catch", { table: "catch_weight", x: "year" }],
  ["Landings and discards", { table: "landings_weight", with: "discards_weight", x: "year" }],
  ["Catch by métier", { table: "catch_weight", split: "metier", x: "year" }],
  ["Effort by gear", { table: "effort", split: "gear", x: "year" }],
  ["Age structure", { table: "abundance", x: "age" }],
  ["Length structure", { table: "abundance", x: "length" }],
];

export function addShortcuts(section, contents) {
  const keys = [
    "table",
    "with",
    "x",
    "split",
    "year",
    ...Object.keys(contents.dimensions).map((name) => `only-${name}`),
  ];
  for (const [label, view] of SHORTCUTS) {
    const table = contents.tables.find(({ name }) => name === view.table);
    if (!table || (view.split && !table.dimensions.includes(view.split))) continue;
    if (view.x in SCALES && !contents.class_scales.includes(view.x)) continue;
    const button = Object.assign(element("button", "btn btn-sm btn-outline-primary", label), {
      type: "button",
    });
    button.addEventListener("click", () => {
      remember({ ...Object.fromEntries(keys.map((key) => [key, null])), ...view });
      section.redraw();
    });
    section.root.querySelector(".shortcuts").append(button);
  }
}

/** A table opens step by step if the run is one year, or if it is a stock and its seasons can be made out. */
function usualAxis(table, { years, steps_per_year: perYear }) {
  return perYear > 1 &&
    !table.yearly &&
    (years === 1 || (table.over_time === "last" && years <= MOST_YEARS_IN_STEPS))
    ? "time"
    : "year";
}

function chooseView(section, contents) {
  const { tables, dimensions, years, steps_per_year: perYear, scenarios } = contents;
  const isComparison = scenarios.length > 1;
  const titled = (list) => list.map(({ name, title }) => [name, title]);
  const name = section.select("table", "Show", titled(tables), contents.headlines.at(isComparison ? 0 : -1));
  const table = tables.find((each) => each.name === name);
  const alike = tables.filter(
    (each) =>
      each !== table &&
      each.units === table.units &&
      each.over_time === table.over_time &&
      `${each.dimensions}` === `${table.dimensions}`,
  );
  const second = section.select("with", "With", [["", "Nothing else"], ...titled(alike)]);

  const step = perYear === 12 ? "Month" : "Step";
  const axes = [
    ["year", "Year"],
    ...(perYear > 1
      ? [
          ["time", step],
          ["month", `${step} of one year`],
        ]
      : []),
  ];
  if (table.dimensions.includes("class"))
    axes.push(...["class", ...contents.class_scales].map((scale) => [scale, SCALES[scale]]));
  const x = section.select("x", "By", axes, usualAxis(table, contents));
  const byClass = x in SCALES;

  const open = table.dimensions.filter((each) => !(byClass && each === "class"));
  const liked = isComparison
    ? ["population", ...table.needs]
    : [...(byClass ? [] : ["metier"]), ...table.needs, "population", "strategy", "zone"];
  const splits = [["", "Nothing"], ...open.map((each) => [each, dimensions[each].title])];
  const split = section.select(
    "split",
    "Split by",
    splits,
    liked.find((each) => open.includes(each) && !(each === "metier" && second)) ?? "",
  );

  const everyYear = Array.from({ length: years }, (_, index) => [
    index + 1,
    String(index + (contents.start_year ?? 1)),
  ]);
  const oneYear = byClass || x === "month";
  const year = section.select(
    "year",
    "Year",
    oneYear ? everyYear : [["", "All"], ...everyYear],
    oneYear ? years : "",
  );
  const where = year ? [`year:${year}`] : [];
  for (const dimension of open) {
    const { title, labels } = dimensions[dimension];
    const needed = table.needs.includes(dimension) || (byClass && dimension === "population");
    const options = [
      ...(needed && split !== dimension ? [] : [["", "All"]]),
      ...namedOptions(contents, dimension, labels),
    ];
    const somePriced =
      name === "revenue" &&
      dimension === "population" &&
      ![0, labels.length].includes(contents.priced_stocks.length);
    if (somePriced && !byClass) options.splice(1, 0, [PRICED, "Priced populations"]);
    const label = section.select(`only-${dimension}`, title, options);
    const kept = somePriced && label === PRICED ? contents.priced_stocks : label ? [label] : [];
    where.push(...kept.map((each) => `${dimension}:${each}`));
  }
  const shown = section.ticks("scenario", "Scenarios", scenarios, scenarios.slice(0, SCENARIOS_AT_FIRST));
  return { name: [name, second].filter(Boolean), x, split, where, scenario: isComparison ? shown : [] };
}

/** Differences come first wherever some population's lines would hide one another. */
function showsDifferences(section, { summary, scenarios }, view) {
  if (!view.scenario.some((name) => name !== scenarios[0])) return false;
  const close = summary.rows
    .filter((row) => row.role === "size")
    .some(({ figures }) => figures.slice(1).some(({ changes }) => Math.abs(changes.whole ?? 1) < CLOSE));
  const options = [
    ["values", "Values"],
    ["differences", "Differences from the baseline"],
  ];
  return section.select("as", "As", options, close ? "differences" : "values") === "differences";
}

export async function explore(section, contents) {
  const view = chooseView(section, contents);
  const asDifferences = showsDifferences(section, contents, view);
  if (asDifferences) view.scenario = [...new Set([contents.scenarios[0], ...view.scenario])];
  const year = contents.start_year ? "calendar_year" : "year";
  const along = view.x in SCALES ? ["class"] : ({ time: [year, "month"], year: [year] }[view.x] ?? [view.x]);
  const by = [...along, view.split].filter(Boolean);
  section.offer(`${contents.api}export/`, {
    name: view.name[0],
    by,
    where: view.where,
    scenario: view.scenario,
  });
  section.say([]);
  const series = withNames(await getJson(`${contents.api}series/`, view), contents, view.split);
  const figures = asDifferences
    ? differenceFigures(series, contents.scenarios)
    : seriesFigures(series, contents.scenarios, contents.scenarios.length > 1);
  const filters = view.where.map((each) =>
    each
      .replace(/^year:(\d+)/, (_, at) => yearName(Number(at), contents))
      .replace(/^(class|cell|measure):/, "$1 ")
      .replace(/^(population|metier|gear|strategy|fleet|zone):(.*)/, (_, dimension, label) =>
        shownName(contents, dimension, label),
      ),
  );
  const suffix = filters.length > 3 ? " (filtered)" : filters.length ? ` (${filters.join(", ")})` : "";
  await drawFigures(
    section.target,
    figures.map((figure) => ({ ...figure, title: figure.title + suffix })),
  );
  const empty = figures.length ? [] : ["There is nothing to draw: these classes have no such scale."];
  const partly = view.name.length > 1 ? ["The downloads hold the first of the two tables."] : [];
  section.say([...empty, ...seriesNotes(series), ...partly]);
}

/** A run's first plots, which need no choices. */
export async function headline(target, name, contents) {
  const table = contents.tables.find((each) => each.name === name);
  const split = table.dimensions.includes("population") ? "population" : "";
  const view = { name, x: usualAxis(table, contents), split };
  const series = withNames(await getJson(`${contents.api}series/`, view), contents, split);
  const [figure] = seriesFigures(series, contents.scenarios, false);
  const logarithmic = axisForUnequal(series.lines);
  Object.assign(figure.layout.yaxis, logarithmic);
  const notes = [
    ...(logarithmic ? ["The scale is logarithmic, as the populations differ so much in size."] : []),
    ...seriesNotes(series),
  ];
  const height = series.lines.length > 3 ? 340 + 20 * series.lines.length : null; // the legend can take a row for each
  await drawFigures(target, [{ ...figure, height, caption: notes.join(" ") }]);
  target.querySelector(".plot").id = `plot-${name}`;
}

/** A logarithmic axis if the highest line would flatten another. One that falls to nothing leaves it at the foot. */
function axisForUnequal(lines) {
  const positive = lines.map((line) => line.y.filter((y) => y > 0)).filter((values) => values.length);
  const peaks = positive.map((values) => Math.max(...values));
  const [lowest, highest] = [Math.min(...peaks), Math.max(...peaks)];
  if (!(highest / lowest > WIDEST_LINEAR)) return null;
  const foot = Math.max(
    Math.min(...positive.map((values) => Math.min(...values))),
    lowest / 100,
    highest / 1e6,
  );
  return { type: "log", dtick: 1, range: [Math.log10(foot / 1.5), Math.log10(highest * 1.5)] };
}
