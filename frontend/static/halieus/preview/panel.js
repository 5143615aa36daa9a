// A preview's summary, as the parts of the panel beside the map.
import { element, formatNumber } from "../page.js";

const FISHERS_SHOWN = 2;
const STOCKS_UNFOLDED = 4; // of more, those that do not change are only named
const NOTICEABLE = 0.005; // as in simengine.comparison.words

const list = (className, items) => element("ul", className, ...items.map((item) => element("li", "", item)));
const folded = (className, summary, ...parts) =>
  element("details", className, element("summary", "", summary), ...parts);
// The engine's messages name options of the command line, which a page does not have.
const withoutFlags = (message) => message.replaceAll(/ \(--[a-z-]+\)/g, "");

/** A name that may break after its underscores. */
const breakable = (name) => name.split(/(?<=_)/).flatMap((part) => [part, element("wbr", "")]);

function problemList(problems, { mendUrl }) {
  const items = problems.map(({ place, message }) => {
    const link = element("a", "", "Mend it");
    link.href = `${mendUrl}?${new URLSearchParams({ path: place })}`;
    return element("span", "", withoutFlags(message), " ", place ? link : "");
  });
  return list("mb-0", items);
}

function changeCell(tag, change) {
  if (!change) return element(tag, "", "–");
  const unit = change.text.startsWith("to ") ? ` ${change.units.replace(" a year", "")}` : "";
  const cell = element(tag, `change ${change.tone}`, change.text === "0%" ? "same" : change.text + unit);
  const [from, to] = [change.baseline, change.value].map(formatNumber);
  cell.title = `${change.title}: from ${from} to ${to} ${change.units}`;
  return cell;
}

function stockTable(stocks, { short_term, long_term }) {
  const heading = (title, years) =>
    element("th", "", title, element("small", "", years.replace(" to ", "–")));
  const columns = [
    ["size", stocks[0].size.title.replace(" stock biomass", " stock"), long_term],
    ...(short_term === long_term ? [] : [["early_landings", "Landings", short_term]]),
    ["landings", "Landings", long_term],
    ["discards", "Discards", long_term],
  ].filter(([key]) => key !== "discards" || stocks.some((stock) => stock.discards?.direction));
  const rows = stocks.map((stock) => {
    const status = element("small", `status ${stock.status_tone}`, stock.status);
    const name = Object.assign(element("th", "", ...breakable(stock.title), stock.status ? status : ""), {
      scope: "row",
    });
    return element("tr", "", name, ...columns.map(([key]) => changeCell("td", stock[key])));
  });
  const head = element(
    "tr",
    "",
    heading("Population", ""),
    ...columns.map(([, ...words]) => heading(...words)),
  );
  return element("table", "stock-changes", element("thead", "", head), element("tbody", "", ...rows));
}

function stockParts(stocks, answer) {
  const changed = stocks.filter((stock) => stock.changed);
  if (!changed.length) return [folded("mb-2", "Each population", stockTable(stocks, answer))];
  const rest = stocks.filter((stock) => !stock.changed);
  if (stocks.length <= STOCKS_UNFOLDED || rest.length < 2) return [stockTable(stocks, answer)];
  const names = rest.map((stock) => (stock.status ? `${stock.title} (${stock.status})` : stock.title));
  return [stockTable(changed, answer), element("p", "text-body-secondary", `The same: ${names.join(", ")}.`)];
}

const fortuneLines = (those, period = "change") =>
  those.map((each) =>
    element("div", "fortune", element("span", "", each.title), changeCell("span", each[period])),
  );

function fortuneList(title, lines, ...extras) {
  const rest = lines.length > FISHERS_SHOWN + 1 ? lines.slice(FISHERS_SHOWN) : [];
  return element(
    "div",
    "",
    element("h3", "", title),
    ...lines.filter((line) => !rest.includes(line)),
    lines.length ? "" : element("div", "text-body-secondary", "Nobody"),
    rest.length ? folded("", `${rest.length} more`, ...rest) : "",
    ...extras,
  );
}

function fisherLists({ judged_by, winners, losers, early_losers }, { short_term, long_term }) {
  const by = `${judged_by.toLowerCase()} in ${long_term}`;
  if (!winners.length && !losers.length && !early_losers.length)
    return [element("p", "", `Nobody gains or loses as much as 0.5% of their ${by}.`)];
  const early = fortuneLines(early_losers, "early_change");
  const atFirst = early.length && losers.length ? folded("", `${early.length} at first only`, ...early) : "";
  const lose =
    early.length && !losers.length
      ? fortuneList("Who loses at first", early)
      : fortuneList("Who loses", fortuneLines(losers), atFirst);
  return [
    element("div", "fortunes", lose, fortuneList("Who gains", fortuneLines(winners))),
    element("p", "text-body-secondary", `By ${by}${early.length ? `; at first, in ${short_term}` : ""}.`),
  ];
}

function effortSentence({ years, baseline, lost, gained }) {
  if (!(baseline > 0)) return "";
  const percent = (days) => {
    const share = days / baseline;
    return share < 0.001 ? "under 0.1%" : `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`;
  };
  let said = "it stays where it is";
  if (lost > 0 && gained < NOTICEABLE * lost) said = `${percent(lost)} of it stops`;
  else if (gained > 0 && lost < NOTICEABLE * gained) said = `it rises by ${percent(gained)}`;
  else if (lost > 0) {
    said = `${percent(Math.min(lost, gained))} of it moves to the blue cells`;
    if (gained < (1 - NOTICEABLE) * lost) said += `, and ${percent(lost - gained)} stops`;
    if (lost < (1 - NOTICEABLE) * gained) said += `, and ${percent(gained - lost)} is added`;
  }
  return element("p", "", element("strong", "", "Effort"), ` in ${years}: ${said}.`);
}

/** `urls.mendUrl` leads from a parameter's path to its form. */
export function answerParts({ answer, effort, cautions, implausible, scenarios, notes }, urls) {
  const [{ name, sentences, little_changes, doubts, stocks, fishers, assumption }] = answer.scenarios;
  if (implausible) {
    const [verdict, ...signs] = sentences;
    const cause = element("strong", "", "The likely cause");
    const parts = [
      element("strong", "", verdict),
      list("", signs),
      cause,
      problemList(implausible.causes, urls),
    ];
    return [element("div", "alert alert-danger", ...parts)];
  }
  const { collapses, remarks } = scenarios[1];
  const alarms = doubts.length ? ["With this measure, the run is not plausible.", ...doubts] : collapses;
  const warnings = `${cautions.length} warning${cautions.length > 1 ? "s" : ""} about this fishery's inputs`;
  // The lists of who loses and gains stand for the sentence about them.
  const ofFishers = (sentence) => fishers && sentence.startsWith("By ");
  // A remark starts with its measure's name, and here there is only one measure.
  const unnamed = (sentence) => sentence.replace(`'${name}': `, "");
  const [chief, ...others] = sentences
    .filter((each) => each !== answer.baseline && !ofFishers(each))
    .map(unnamed);
  const unsaid = remarks.filter((remark) => !sentences.includes(remark)).map(unnamed);
  // Where little changes, the sentences have said why.
  const [shown, asides] = little_changes ? [others, [...unsaid, ...notes]] : [[...others, ...unsaid], notes];
  return [
    alarms.length ? element("p", "alert alert-danger", alarms.join(" ")) : "",
    cautions.length ? folded("alert alert-warning", warnings, problemList(cautions, urls)) : "",
    element("p", "chief", chief),
    shown.length ? element("p", "", shown.join(" ")) : "",
    ...stockParts(stocks, answer),
    ...(fishers ? fisherLists(fishers, answer) : []),
    effortSentence(effort),
    element("p", "context", [answer.baseline, assumption].join(" ")),
    asides.length ? folded("", "Notes on the runs", list("mb-0", asides.map(withoutFlags))) : "",
  ];
}
