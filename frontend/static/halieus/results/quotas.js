// Each year's quotas and their uptake, and the stock that chokes each strategy.
import { categoryColour } from "../colours.js";
import { getJson } from "../page.js";
import { plain } from "../plot.js";
import { asOptions } from "./controls.js";
import { drawFigures } from "./figures.js";

const MOST_YEARS_LABELLED = 15;
const percent = new Intl.NumberFormat("en", { style: "percent" });

const yearAxis = (years) => ({
  range: [years[0] - 0.6, years.at(-1) + 0.6],
  ...(years.length <= MOST_YEARS_LABELLED && { dtick: 1 }),
});

function uptakeFigure({ measure, populations, limits, allowed, used, uptake }, years) {
  const shares = uptake.map((share) => (share === null ? "" : plain(percent.format(share))));
  const bars = {
    type: "bar",
    name: limits === "catch" ? "Caught" : "Landed",
    x: years,
    y: used,
    text: shares,
    textposition: years.length <= MOST_YEARS_LABELLED ? "auto" : "none",
    textangle: 0,
    marker: { color: categoryColour(0) },
    hovertemplate: "%{y:,.3~r} t, %{text} of the quota<extra></extra>",
  };
  const marks = {
    name: "Quota",
    x: years,
    y: allowed,
    mode: "markers",
    marker: { symbol: "line-ew-open", size: 22, color: "#1d2d33", line: { width: 3 } },
    hovertemplate: "Quota: %{y:,.3~r} t<extra></extra>",
  };
  const layout = { xTitle: "Year", yTitle: "tonnes", xaxis: yearAxis(years) };
  return { title: `${measure} (${populations.join(", ")})`, traces: [bars, marks], layout, height: 320 };
}

function chokeFigure(chokes, years) {
  const spots = chokes.flatMap(({ strategy, populations, shares }) =>
    years
      .map((year, at) => ({ strategy, year, stock: populations[at].join(" and "), share: shares[at] }))
      .filter(({ stock }) => stock),
  );
  const traces = [...Map.groupBy(spots, ({ stock }) => stock)].map(([stock, own], index) => ({
    name: stock,
    x: own.map(({ year }) => year),
    y: own.map(({ strategy }) => plain(strategy)),
    text: own.map(({ share }) => (share < 1 ? plain(` in ${percent.format(share)} of runs`) : "")),
    mode: "markers",
    marker: {
      symbol: "square",
      size: 13,
      color: categoryColour(index),
      opacity: own.map(({ share }) => 0.3 + 0.7 * share),
    },
    hovertemplate: `%{y}, year %{x}: ${plain(stock)}%{text}<extra></extra>`,
  }));
  const order = chokes.map(({ strategy }) => plain(strategy)).reverse();
  const layout = {
    xTitle: "Year",
    xaxis: yearAxis(years),
    yaxis: { type: "category", dtick: 1, categoryarray: order, range: [-0.7, order.length - 0.3] },
    hovermode: "closest",
  };
  return {
    title: "Choke stock: the quota that ran out first",
    traces,
    layout,
    height: Math.max(320, 140 + 18 * chokes.length),
  };
}

export async function drawQuotas(section, contents) {
  const scenario = section.select("quotas-scenario", "Under", asOptions(contents.with_quotas));
  const view = section.select("quotas-view", "Show", [
    ["uptake", "Quotas and their uptake"],
    ["chokes", "Choke stock by strategy"],
  ]);
  const [{ years, quotas, chokes }] = (
    await getJson(`${contents.api}quotas/`, { scenario: contents.scenarios.length > 1 ? [scenario] : [] })
  ).results;
  const figures =
    view === "uptake"
      ? quotas.map((quota) => uptakeFigure(quota, years))
      : chokes.length
        ? [chokeFigure(chokes, years)]
        : [];
  section.say(chokes.length ? [] : ["No quota ran out for any strategy, so there is no choke stock."]);
  await drawFigures(section.target, figures);
}
