// Results around a closure: inside, near and far, and density against the distance from its edge.
import { element, getJson } from "../page.js";
import { lineStyle } from "../plot.js";
import { answered, asOptions, namedOptions } from "./controls.js";
import { drawFigures } from "./figures.js";

const NOTICEABLE = 0.005;
const percent = new Intl.NumberFormat("en", { style: "percent", signDisplay: "exceptZero" });
const rounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const amount = (value) =>
  value === null ? "unknown" : value && Math.abs(value) < 0.001 ? "almost 0" : rounded.format(value);
const answers = new Map();

export async function drawPlaces(section, contents) {
  const scenario = section.select(
    "places-scenario",
    "Under",
    asOptions(contents.with_closures),
    answered(contents),
  );
  const { stocks } = contents.summary.answer.scenarios.find(({ name }) => name === scenario);
  const options = namedOptions(contents, "population", contents.dimensions.population.labels);
  const stock = section.select("places-stock", "Population", options, stocks[0]?.population);
  if (!answers.has(scenario)) answers.set(scenario, await getJson(`${contents.api}places/`, { scenario }));
  const [places] = answers.get(scenario).results;
  const profile = places.profiles.find(({ population }) => population === stock);
  const rows = places.rows.filter(({ population }) => population === null || population === stock);
  section.root
    .querySelector(".lead-in")
    .replaceChildren(
      ...places.sentences.map((each) => element("p", "mb-2 text-break", each)),
      table(places, rows, profile),
    );
  const drawn = profile && !profile.pooled && profile.km.length > 1;
  section.say(
    profile?.pooled ? [`${profile.title} is pooled, so there is no density by distance to draw.`] : [],
  );
  await drawFigures(section.target, drawn ? densities(profile, contents.scenarios, scenario) : []);
}

function table({ zones, years, near_km: nearKm }, rows, profile) {
  const titles = {
    inside: "Inside",
    edge: "Partly closed cells",
    near: `Within ${nearKm} km`,
    far: "Farther off",
  };
  const bands = Object.keys(titles).filter((band) => rows.some((row) => row.band === band));
  const heading = (scope, ...words) => Object.assign(element("th", "", ...words), { scope });
  const lines = [...Map.groupBy(rows, (row) => row.table).values()].map((own) => {
    const [{ title, units, population }] = own;
    const name = heading(
      "row",
      `${title}${population === null ? "" : ` of ${profile.title}`} `,
      element("span", "unit", `(${units})`),
    );
    return element("tr", "opens", name, ...own.map(cell));
  });
  const box = element(
    "div",
    "table-responsive",
    element(
      "table",
      "figures",
      element("caption", "", `Around ${zones.join(", ")}, in ${years}`),
      element(
        "thead",
        "",
        element("tr", "", element("td", ""), ...bands.map((band) => heading("col", titles[band]))),
      ),
      element("tbody", "", ...lines),
    ),
  );
  return Object.assign(box, { tabIndex: 0, role: "group", ariaLabel: "Results by place" });
}

function cell({ baseline, value, change }) {
  if (change !== null && Math.abs(change) < NOTICEABLE)
    return element("td", "same", value ? `${amount(value)}, no change` : "none");
  const share = change === null ? "" : ` (${percent.format(change).replace("-", "−")})`;
  return element("td", "", `${amount(baseline)} → ${amount(value)}${share}`);
}

function densities({ title, km, baseline, value }, scenarios, scenario) {
  const edge = {
    type: "line",
    x0: 0,
    x1: 0,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color: "#53656c", width: 1, dash: "dot" },
  };
  const layout = {
    xTitle: "km from the edge (below 0 is inside)",
    xaxis: { zeroline: false, hoverformat: ".0f" },
    shapes: [edge],
  };
  const own = { name: scenario, x: km, line: lineStyle(scenarios.indexOf(scenario)) };
  return [
    {
      title: `Density of ${title}`,
      traces: [
        { name: scenarios[0], x: km, y: baseline },
        { ...own, y: value },
      ],
      layout: { ...layout, yTitle: "t per km²", yaxis: { exponentformat: "none", hoverformat: ".3~r" } },
      height: 320,
    },
    {
      title: "Its change from the baseline",
      traces: [{ ...own, y: value.map((each, at) => (baseline[at] ? each / baseline[at] - 1 : null)) }],
      layout: { ...layout, yaxis: { tickformat: "+.0%", autorangeoptions: { include: [-0.03, 0.03] } } },
      height: 320,
    },
  ];
}
