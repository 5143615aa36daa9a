// The tables of landings and effort: which columns make fleets and métiers, the matches, and the report.
import { element } from "../page.js";
import { alertOf, input, labelled, select, table } from "./controls.js";

const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 });
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const heading = (text) => element("h3", "fs-6 fw-semibold mt-3", text);
const inRow = (...children) => element("div", "d-flex flex-wrap column-gap-4 row-gap-2 mb-2", ...children);
const EFFORT_UNITS = { hours: "hours fished", days: "days at sea", relative: "other units, such as kW days" };
// A choice that is made among the values of a column is void once that column changes.
const DEPENDENTS = {
  species_column: ["species"],
  weight_column: ["weight_unit"],
  gear_column: ["matches"],
  effort_column: ["effort_unit"],
  effort_names_column: ["matches"],
  matched_column: ["matches"],
};

function folded(summary, ...children) {
  const made = element("details", "mb-2", element("summary", "", summary), ...children);
  made.setAttribute("aria-label", summary.replace(/[\d,]+ /g, ""));
  return made;
}

/** Tick boxes for `names`. `onChange` gets those that are ticked. */
function ticks(group, names, ticked, onChange, textOf = (name) => name) {
  const boxes = names.map((name) => {
    const box = { type: "checkbox", className: "form-check-input mt-0", checked: ticked.includes(name) };
    const change = () => onChange(names.filter((_, index) => boxes[index].firstChild.checked));
    return element("label", "control text-nowrap", input(`${group}: ${name}`, box, change), textOf(name));
  });
  return element("div", "d-flex flex-wrap column-gap-3 row-gap-1", ...boxes);
}

/** `found` is the server's inspection, and `given` what the user chose, which the controls change. */
class Controls {
  constructor(found, given, changed) {
    Object.assign(this, { found, given, changed });
  }

  set(name, value) {
    for (const dependent of DEPENDENTS[name] ?? []) delete this.given[dependent];
    this.given[name] = value;
    this.changed();
  }

  choice(label, name, choices) {
    return labelled(
      label,
      select(label, choices, this.found.choices[name] ?? "", (value) => this.set(name, value)),
    );
  }

  column(label, name, { columns }, isAmount) {
    const fitting = columns.filter(
      (each) => each.is_amount === isAmount || each.name === this.found.choices[name],
    );
    return this.choice(label, name, [["", "None"], ...fitting.map((each) => [each.name, each.name])]);
  }

  grouping(label, name) {
    const { landings, choices } = this.found;
    const distinct = new Map(landings.columns.map((each) => [each.name, each.distinct]));
    const offered = landings.columns
      .filter((each) => !each.is_amount && each.distinct > 1 && each.name !== choices.species_column)
      .map((each) => each.name);
    const names = [...new Set([...offered, ...choices[name]])];
    const textOf = (column) => `${column} (${distinct.get(column)})`;
    const boxes = ticks(label, names, choices[name], (columns) => this.set(name, columns), textOf);
    return element("fieldset", "mb-2", element("legend", "form-label small", label), boxes);
  }

  species() {
    const { choices, species } = this.found;
    const options = [
      ["", "None"],
      ...species.map(({ name, tonnes }) => [name, `${name} (${amount(tonnes)} t)`]),
    ];
    return Object.entries(choices.species).map(([stock, names]) => {
      const control = select(`Species of ${stock}`, options, names[0] ?? "", (name) =>
        this.set("species", { ...this.given.species, [stock]: name ? [name] : [] }),
      );
      const tag =
        names.length === 1 ? "" : element("span", "tag tag-running", names.join(" and ") || "no landings");
      return labelled(`${stock} is`, control, tag);
    });
  }

  landings() {
    const { landings, choices } = this.found;
    const pooling = {
      type: "number",
      min: 0,
      max: 100,
      step: "any",
      value: Number((100 * choices.pool_below).toPrecision(6)),
    };
    const pool = input("Pool those that land under", pooling, ({ value }) =>
      this.set("pool_below", value / 100),
    );
    return [
      heading(`${landings.file}: ${amount(landings.rows)} rows`),
      inRow(
        this.column("Species", "species_column", landings, false),
        this.column("Weight", "weight_column", landings, true),
        this.choice(
          "Weights are in",
          "weight_unit",
          ["tonnes", "kg"].map((unit) => [unit, unit]),
        ),
        this.column("Value", "value_column", landings, true),
        this.column("Price per kg", "price_column", landings, true),
        this.column("Gear", "gear_column", landings, false),
      ),
      inRow(...this.species()),
      this.grouping("Columns that make a fleet", "fleet_columns"),
      this.grouping("Columns that make a métier", "metier_columns"),
      inRow(element("label", "control", "Pool those that land under", pool, "% of every stock")),
    ];
  }

  effort() {
    const { effort, landings, effort_names: names, matched_names: matched } = this.found;
    const candidates = matched.map(({ name }) => name);
    const rows = names.map(({ name, effort: total, matches }) => {
      const boxes = ticks(name, candidates, matches, (chosen) =>
        this.set("matches", { ...this.given.matches, [name]: chosen }),
      );
      const choice = folded(matches.join(", ") || "Nothing, so it is left out", boxes);
      choice.setAttribute("aria-label", `Matches of ${name}`);
      choice.className = "text-wrap";
      return [name, amount(total), choice];
    });
    return [
      heading(`${effort.file}: ${amount(effort.rows)} rows`),
      inRow(
        this.column("Effort", "effort_column", effort, true),
        this.choice("Effort is in", "effort_unit", Object.entries(EFFORT_UNITS)),
        this.column("Match its", "effort_names_column", effort, false),
        this.column("With the landings'", "matched_column", landings, false),
      ),
      table(
        "Matches of names",
        ["Name in the effort table", "Effort", "Matched with (open to change)"],
        rows,
      ),
    ];
  }
}

function fleetsOf({ fleets }) {
  if (!fleets.length) return "";
  const count = fleets.flatMap(({ metiers }) => metiers).length;
  const rows = fleets.map(({ name, tonnes, metiers }) => {
    const list = metiers.map((each) => element("div", "", `${each.title}: ${amount(each.tonnes)} t`));
    return [name, amount(tonnes), list];
  });
  const words = `${fleets.length} fleet${fleets.length > 1 ? "s" : ""} and ${count} métier${count > 1 ? "s" : ""}`;
  return folded(words, table("Fleets", ["Fleet", "Landings (t)", "Métiers"], rows));
}

function leftOut(omissions, report) {
  const lists = omissions.map(({ sentence, items }) => {
    const all = Object.entries(items).map(([name, tonnes]) => `${name} ${amount(tonnes)} t`);
    return folded(sentence.replace(/^Left out: /, ""), element("p", "small", all.join(" · ")));
  });
  const kept =
    report &&
    `The fishery lands ${amount(report.fitted_tonnes)} t of the table's ${amount(report.table_tonnes)} t.`;
  const lines = [kept, report?.effort?.sentence].filter(Boolean).map((line) => element("p", "mb-2", line));
  return lines.length || lists.length ? [heading("What is left out"), ...lines, ...lists] : [];
}

function stocksOf({ stocks }) {
  const rows = stocks.map((each) => [
    each.name,
    ...[each.observed_tonnes, each.fitted_tonnes, each.assessment_tonnes].map(amount),
    percent(each.share_of_f),
    percent(each.misplaced),
  ]);
  const headings = [
    "Stock",
    "In the table (t)",
    "Fitted (t)",
    "In the assessment (t)",
    "Fleets' share of F",
    "Misplaced",
  ];
  return [heading("The fit"), table("The fit", headings, rows)];
}

/** What the landings' panel shows below its files. `report` is null until a fishery can be built. */
export function tablesParts(found, report, given, changed) {
  const controls = new Controls(found, given, changed);
  return [
    alertOf(
      "warning",
      [found.landings, found.effort].flatMap((each) => each?.warnings ?? []),
    ),
    ...controls.landings(),
    fleetsOf(found),
    ...(found.effort ? controls.effort() : []),
    ...leftOut(report?.left_out ?? found.left_out, report),
    ...(report ? stocksOf(report) : []),
  ];
}
