// One stock's panel: what its files were taken for, and the controls that correct it.
import { element } from "../page.js";
import { alertOf, button, input, labelled, select, table } from "./controls.js";

const LABELS = JSON.parse(document.getElementById("labels").textContent);
const SPLITS = { iter: "Iteration", area: "Area", season: "Season", unit: "Unit", stock: "Stock" };
const UNITS_FROM = { assumed: "assumed", file: "in the file", correction: "as corrected" };
const IGNORE = "ignore";

const span = (ends) => (ends ? [...new Set([ends[0], ends.at(-1)])].join(" to ") : "");
const said = ({ place, message }) => (place ? `${place}: ${message}` : message);

function quantityControl(finding, { tables }, changed) {
  const { key, quantity, possible_quantities: possible } = finding;
  const correct = (chosen) => {
    if (chosen) tables[key] = { quantity: chosen };
    else delete tables[key];
    changed();
  };
  if (!possible.length && tables[key]) return button("Use it again", () => correct(null));
  if (finding.reason === "it cannot be read") return button("Leave it out", () => correct(IGNORE));
  if (!possible.length) return "";
  const choices = [[IGNORE, "Leave it out"], ...possible.map((name) => [name, LABELS[name]])];
  return select(`What ${key} holds`, choices, quantity ?? tables[key]?.quantity ?? IGNORE, correct);
}

function unitsControl(finding, { tables }, changed) {
  const { key, units, units_from: origin, possible_units: possible } = finding;
  if (possible.length < 2) return units ?? "";
  const choices = possible.map((each) => [each, each]);
  const control = select(`Units of ${key}`, choices, units, (chosen) => {
    tables[key] = { ...tables[key], units: chosen };
    changed();
  });
  const tag = element("span", origin === "assumed" ? "tag tag-running" : "tag", UNITS_FROM[origin]);
  return element("div", "d-flex align-items-center gap-2", control, tag);
}

function findingsTables(report, corrections, changed) {
  const isAtIssue = ({ key, quantity, reason }) =>
    quantity ||
    /cannot be read|needs a correction/.test(reason) ||
    report.errors.some(({ place }) => place === key);
  const used = report.findings.filter(isAtIssue);
  const rest = report.findings.filter((finding) => !isAtIssue(finding));
  const holds = (finding) => quantityControl(finding, corrections, changed);
  const usedRows = used.map((each) => {
    const units = unitsControl(each, corrections, changed);
    return [each.key, holds(each), units, each.reason, span(each.ages), span(each.years)];
  });
  const restRows = rest.map((each) => [each.key, holds(each), each.reason]);
  const leftOut = element(
    "details",
    "mb-2",
    element(
      "summary",
      "",
      `Left out: ${rest.length} ${rest.length > 1 ? "files or columns" : "file or column"}`,
    ),
    table(`Left out of ${report.name}`, ["File or column", "Holds", "Why"], restRows),
  );
  leftOut.open = report.errors.length > 0;
  const headings = ["File or column", "Holds", "Units", "Known by", "Ages", "Years"];
  return [
    used.length ? table(`Tables of ${report.name}`, headings, usedRows) : "",
    rest.length ? leftOut : "",
  ];
}

function choiceControls({ choices }, corrections, changed) {
  return Object.entries(choices).map(([split, levels]) => {
    const options = [["", "Choose one"], ...levels.map((level) => [level, level])];
    const control = select(SPLITS[split], options, corrections.select[split] ?? "", (chosen) => {
      if (chosen) corrections.select[split] = chosen;
      else delete corrections.select[split];
      changed();
    });
    return labelled(SPLITS[split], control);
  });
}

function ageControls({ assessment, findings }, corrections, changed) {
  const ages = assessment?.ages ?? [];
  const range = corrections.mean_f_ages ?? assessment?.mean_f_ages ?? [ages[0], ages.at(-1)];
  const controls = [];
  // Once corrected they stay, or a range that is refused could not be mended.
  if (assessment || corrections.mean_f_ages) {
    const [first, last] = ["First", "Last"].map((end, index) =>
      input(`${end} age of mean F`, { type: "number", min: 0, value: range[index] }, ({ value }) => {
        corrections.mean_f_ages = value === "" ? undefined : range.with(index, Number(value));
        changed();
      }),
    );
    const isAssumed = assessment && !assessment.mean_f_ages;
    const tag = isAssumed ? element("span", "tag tag-running", "assumed: give the assessment's own") : "";
    controls.push(element("div", "control", "Mean F over ages", first, "to", last, tag));
  }
  if (assessment) {
    const properties = {
      type: "checkbox",
      className: "form-check-input mt-0",
      checked: assessment.plus_group,
    };
    const words = `Age ${ages.at(-1)} is a plus group`;
    const tick = input(words, properties, ({ checked }) => {
      corrections.plus_group = checked;
      changed();
    });
    controls.push(element("label", "control", tick, words));
  }
  if (corrections.year || findings.some(({ quantity, years }) => quantity === "stock_numbers" && !years)) {
    const year = input(
      "Year of the numbers",
      { type: "number", value: corrections.year ?? "" },
      ({ value }) => {
        corrections.year = value === "" ? undefined : Number(value);
        changed();
      },
    );
    controls.push(labelled("Year of the numbers", year));
  }
  return controls;
}

/** `stock` is {key, name, files, corrections}, which the controls change before they call `changed`. */
export function stockPanel(stock, report, { changed, remove }) {
  const name = input("Name of the stock", { value: stock.name, maxLength: 150 }, ({ value }) => {
    stock.name = value.trim() || stock.name;
    changed();
  });
  const more = input("Add files to this stock", { type: "file", multiple: true }, ({ files }) => {
    // A file of the same name is a mended one.
    const names = new Set([...files].map((file) => file.name));
    stock.files = [...stock.files.filter((file) => !names.has(file.name)), ...files];
    changed();
  });
  const heading = element("h2", "", `2. Check ${stock.name}`);
  const panel = element(
    "section",
    "panel",
    element("div", "panel-heading", heading, button("Remove", remove)),
  );
  panel.dataset.key = stock.key;
  if (!report) return panel;
  const isRead = !report.errors.length;
  const state = isRead
    ? `Ages ${span(report.assessment.ages)}, ${span(report.starting_years)}`
    : "Needs mending";
  heading.append(" ", element("span", `tag tag-${isRead ? "done" : "failed"}`, state));
  panel.append(
    alertOf("danger", report.errors.map(said)),
    element(
      "div",
      "d-flex flex-wrap column-gap-4 row-gap-2 mb-3",
      labelled("Name", name),
      ...choiceControls(report, stock.corrections, changed),
      ...ageControls(report, stock.corrections, changed),
    ),
    ...findingsTables(report, stock.corrections, changed),
    alertOf("warning", report.warnings.map(said)),
    element("div", "narrow", labelled("Add files to this stock", more)),
  );
  return panel;
}
