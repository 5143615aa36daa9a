// Widgets for numbers by class or month, and for other tables.
import { element } from "../page.js";
import { button, iconButton, line, live, make, note, numberInput, select } from "./controls.js";
import {
  SHORT_MONTHS,
  changed,
  classHeading,
  classLabels,
  draft,
  monthsOf,
  page,
  shown,
  typed,
} from "./draft.js";
import { formula } from "./formula.js";
import { readerOf, sheet } from "./sheet.js";
import { transferButtons } from "./transfer.js";

const ACROSS = 12; // a longer list runs down the page
const LARGEST_SIDE = 200;

export const labelsOf = (per, stock) => (per === "month" ? SHORT_MONTHS : classLabels(stock));
export const unitOf = (node) => (node.money ? `${page.currency} ${node.unit}` : node.unit);
const fitted = (list, length, filler) =>
  Array.from({ length }, (_, index) => (list?.[index] === undefined ? filler : list[index]));

/** One list of numbers against `labels`. */
function listSheet(slot, labels, { title, heading, unit, byClass }, ...buttons) {
  const across = labels.length <= ACROSS;
  const index = (row, column) => (across ? column : row);
  const own = [unit || "Value"];
  const fit = () => slot.put(fitted(slot.get(), labels.length, typed("")));
  const grid = sheet(
    {
      ...{ title, heading, rows: across ? own : labels, columns: across ? labels : own },
      classes: byClass ? [across ? "columns" : "rows"] : [],
      get: (...spot) => slot.get()?.[index(...spot)],
      locate: (...spot) => [...slot.location, index(...spot)],
      put(row, column, value) {
        if (slot.given?.length !== labels.length) fit();
        slot.own()[index(row, column)] = value;
      },
    },
    ...buttons,
  );
  const surplus = live(
    () => slot.get()?.length,
    () =>
      slot.get()?.length > labels.length &&
      line(
        note(`There are ${slot.get().length} values for ${labels.length} places.`),
        button("Drop the last ones", () => {
          fit();
          changed();
        }),
      ),
  );
  return element("div", "", grid, surplus);
}

/** A choice of the form that a value takes. Each form remembers what it held, so trying another loses nothing. */
export function forms(slot, about, options, current, first, draw) {
  const held = new Map();
  let now = current;
  const body = element("div", "editor-form-body");
  function show() {
    body.dataset.form = now;
    body.replaceChildren(...[draw(now)].filter(Boolean));
  }
  function choose(next) {
    held.set(now, structuredClone(slot.get()));
    const value = first(next, held.get(next));
    now = next;
    if (value === undefined) slot.clear();
    else slot.set(value);
    show();
  }
  show();
  const choice = select(options, now, choose, {
    "aria-label": `${about.label}: given as`,
    className: "form-select editor-form-choice",
  });
  return element("div", "editor-forms", choice, body);
}

/** One number, a table or a formula. */
export function value(node, slot, about) {
  const stock = about.keys?.at(-1);
  const labels = () => labelsOf(node.per, stock);
  const formOf = (given) =>
    given === undefined
      ? "none"
      : typeof given === "string"
        ? "formula"
        : Array.isArray(given)
          ? "table"
          : "number";
  const options = [
    node.optional && ["none", "Not given"],
    ["number", "One number"],
    node.per && ["table", `By ${node.per}`],
    ["formula", "Formula"],
  ];
  function first(form, held) {
    if (form === "none" || held !== undefined) return form === "none" ? undefined : held;
    const number = typeof slot.get() === "string" ? undefined : [slot.get()].flat()[0];
    if (form === "formula") return formOf(slot.get()) === "number" ? shown(number).replace(",", ".") : "";
    return form === "number" ? (number ?? typed("")) : labels().map(() => number ?? 0);
  }
  function draw(form) {
    if (form === "number") return numberInput(slot, { label: about.label }, { unit: unitOf(node) });
    if (form === "formula") return formula({ ...node, unit: unitOf(node) }, slot, about);
    if (form === "none") return null;
    const heading = () => (node.per === "month" ? "Month" : classHeading(stock));
    return live(
      labels,
      () =>
        labels().length
          ? listSheet(slot, labels(), {
              title: about.label,
              heading: heading(),
              unit: unitOf(node),
              byClass: node.per === "class",
            })
          : note("First give the population's classes."),
      "editor-beside",
    );
  }
  return forms(slot, about, options.filter(Boolean), formOf(slot.get()), first, draw);
}

/** A list of a known length, such as one share for each month of a season. */
export function series(node, slot, about) {
  const bySeason = node.labels === "season";
  const labels = () =>
    bySeason ? monthsOf(slot.parent.get()).map((month) => SHORT_MONTHS[month - 1]) : node.labels.map(String);
  const start = () => labels().map(() => (bySeason ? 1 / labels().length : 0));
  const refocus = (change) => () => {
    change();
    whole.querySelector("input, button").focus();
  };
  const whole = live(
    () => [labels(), Boolean(slot.get())],
    () => {
      if (!slot.get())
        return line(
          note("None."),
          button(
            "Give values",
            refocus(() => slot.set(start())),
            { "aria-label": `Give values: ${about.label}` },
          ),
        );
      const remove =
        node.optional &&
        button(
          "Remove the values",
          refocus(() => slot.clear()),
          { className: "editor-link" },
        );
      return listSheet(
        slot,
        labels(),
        { title: about.label, heading: bySeason ? "Month" : "", unit: node.unit },
        remove,
      );
    },
  );
  return whole;
}

/** Rows that can be added and removed: specs with numbers for fields, or pairs. */
export function records(node, slot, about) {
  const fields = Object.entries(node.entry?.fields ?? {});
  const keys = node.entry ? fields.map(([name]) => name) : node.columns.map((_, index) => index);
  const columns = node.entry ? fields.map(([, field]) => field.label) : node.columns;
  const record = (values) =>
    node.entry ? Object.fromEntries(keys.map((key, index) => [key, values[index]])) : values;
  const rows = () => slot.get() ?? [];
  const refocus = () => whole.querySelector("[data-add]").focus();
  function add() {
    const last = rows().at(-1);
    slot.set(
      structuredClone([
        ...rows(),
        node.entry ? { ...(last ?? record(keys.map(() => typed("")))) } : [last?.[1] ?? 0, typed("")],
      ]),
    );
    refocus();
  }
  const whole = live(
    () => rows().length,
    () =>
      sheet(
        {
          ...{
            title: about.label,
            heading: "Class",
            rows: rows().map((_, index) => String(index)),
            columns,
            anyLength: true,
          },
          get: (row, column) => rows()[row]?.[keys[column]],
          put: (row, column, number) => (slot.own()[row][keys[column]] = number),
          locate: (row, column) => [...slot.location, row, keys[column]],
          replace: (answer) => slot.put(answer.values.map(record)),
          rowEnd: (row) =>
            iconButton("×", `Remove class ${row}`, () => {
              slot.set(rows().toSpliced(row, 1));
              refocus();
            }),
        },
        button("Add a class", add, { "data-add": "" }),
      ),
  );
  const legend = fields.map(([, field]) =>
    element(
      "li",
      "",
      element("strong", "", field.label),
      `${field.unit ? ` (${field.unit})` : ""}: ${field.help}`,
    ),
  );
  return make(
    "div",
    "",
    {},
    whole,
    legend.length > 0 && element("ul", "form-text list-unstyled mb-0", ...legend),
  );
}

function squareGrid(slot, grid, filler) {
  const { rows, columns } = grid;
  const fits = () => slot.given?.length === rows.length && slot.given[0]?.length === columns.length;
  return {
    ...grid,
    get: (row, column) => slot.get()?.[row]?.[column],
    locate: (row, column) => [...slot.location, row, column],
    put(row, column, number) {
      if (!fits()) slot.put(rows.map((_, index) => fitted(slot.get()?.[index], columns.length, filler)));
      slot.own()[row][column] = number;
    },
  };
}

/** The shares that go from class to class. */
export function matrix(_node, slot, about) {
  const formOf = (given) => (Array.isArray(given) ? "table" : (given ?? "none"));
  const unchanged = () =>
    classLabels().map((_, row) => classLabels().map((_, column) => Number(row === column)));
  const first = (form, held) => ({ none: undefined, growth: "growth", table: held ?? unchanged() })[form];
  const table = () =>
    sheet(
      squareGrid(
        slot,
        {
          title: about.label,
          heading: "From \\ to",
          rows: classLabels(),
          columns: classLabels(),
          classes: ["rows", "columns"],
        },
        0,
      ),
    );
  const options = [
    ["none", "None"],
    ["growth", "From the growth curve"],
    ["table", "Table"],
  ];
  return forms(
    slot,
    about,
    options,
    formOf(slot.get()),
    first,
    (form) => form === "table" && live(() => classLabels(), table),
  );
}

/** The rows and columns of a model's plain grid, as this form or this scenario leaves them. */
export function gridSize() {
  const { form, data } = page.base ?? { form: page.form, data: draft.get() };
  const side = (name) =>
    Math.round(Number(shown(draft.get().overrides?.[`/${name}`] ?? data[name] ?? form.fields[name].default)));
  const [rows, columns] = ["rows", "columns"].map((name) =>
    Math.min(Math.max(side(name) || 1, 1), LARGEST_SIDE),
  );
  return { rows, columns };
}

/** A value for each cell, with empty cells for land. */
export function habitat(_node, slot, about) {
  const counted = (length) => Array.from({ length }, (_, index) => String(index + 1));
  return live(
    () => [gridSize(), Boolean(slot.get())],
    () => {
      const { rows, columns } = gridSize();
      const grid = squareGrid(
        slot,
        { title: about.label, heading: "Row", rows: counted(rows), columns: counted(columns), blanks: true },
        null,
      );
      if (slot.get())
        return sheet(
          grid,
          button("Remove the map", () => slot.clear(), { className: "editor-link" }),
        );
      const even = () => slot.set(grid.rows.map(() => grid.columns.map(() => 0)));
      return transferButtons(() => readerOf(grid, () => {}), null, button("Start from an even bottom", even));
    },
  );
}
