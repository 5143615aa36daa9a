// What a scenario changes: parameters by path, and forcing by year and month.
import { element, getJson } from "../page.js";
import {
  button,
  iconButton,
  line,
  live,
  make,
  note,
  paged,
  placed,
  plainTable,
  select,
  onEnter,
} from "./controls.js";
import { MONTHS, Root, page, readOnly, shown, typed } from "./draft.js";
import { matches, picker } from "./picker.js";
import { transferButtons } from "./transfer.js";

const ROWS_SHOWN = 12;
const segmentsOf = (path) =>
  path
    .slice(1)
    .split("/")
    .map((segment) => segment.replaceAll("~1", "/").replaceAll("~0", "~"));
const sentenceCase = (text) => text[0].toUpperCase() + text.slice(1);

/** The field that a path names, in words, with the value that the fishery gives it. */
function fieldAt(path) {
  const segments = segmentsOf(path);
  if (!page.base) return { node: { shape: "number" }, words: sentenceCase(segments.join(" › ")) };
  let [node, slot] = [page.base.form, new Root(page.base.data)];
  const words = segments.map((segment) => {
    const field = node.fields && Object.hasOwn(node.fields, segment) ? node.fields[segment] : undefined;
    node = field ?? node.entry ?? { shape: "number" };
    slot = slot.at(segment, { fallback: field?.default });
    return node.label ?? segment;
  });
  return { node, words: words.join(" › "), usual: slot.get() };
}

function fieldPaths(group, prefix = "") {
  return Object.entries(group.fields).flatMap(([name, node]) => {
    if (!prefix && ["name", "description"].includes(name)) return [];
    return node.shape === "group" ? fieldPaths(node, `${prefix}/${name}`) : [`${prefix}/${name}`];
  });
}

function inWords(node, value) {
  if (node.shape === "tick") return value ? "yes" : "no";
  if (node.shape === "choice") return node.options.find(([each]) => each === value)?.[1];
  return typeof value === "number" ? String(value) : undefined;
}

/** The model's numbers; with `anyField`, also the choices and tables of a model that allows them. */
async function searchPaths(query, anyField) {
  const { results } = await getJson(page.urls.parameters, { q: query });
  const fields =
    anyField && page.base
      ? fieldPaths(page.base.form).filter((path) => matches(query, `${path} ${fieldAt(path).words}`))
      : [];
  const usual = new Map([
    ...fields.map((path) => [path, fieldAt(path).usual]),
    ...results.map(({ path, value }) => [path, value]),
  ]);
  return [...usual].map(([path, value]) => {
    const { node, words } = fieldAt(path);
    return {
      value: path,
      label: words,
      usual: value,
      detail: inWords(node, value) && `now ${inWords(node, value)}`,
    };
  });
}

export function overrides(_, slot, about) {
  const paths = () => Object.keys(slot.get() ?? {});
  const search = async (query) =>
    (await searchPaths(query, true)).filter(({ value }) => !paths().includes(value));
  const add = picker(
    { label: "Find a parameter to change" },
    search,
    (path, { usual }) =>
      slot.at(path).set(structuredClone(usual) ?? (fieldAt(path).node.optional ? null : typed(""))),
    {
      placeholder: "Find a parameter, by any words of its name…",
    },
  );
  function row(path) {
    const { node, words, usual } = fieldAt(path);
    const own = slot.at(path, { kept: true });
    const otherwise = inWords(node, usual);
    const drop = iconButton("×", `Remove ${words}`, () => {
      slot.at(path).clear();
      add.querySelector("input").focus();
    });
    const widget = element(
      "div",
      "editor-holder",
      about.draw(node, own, { label: words }),
      note(node.help ?? "", otherwise && ` Otherwise: ${otherwise}.`),
    );
    return placed(
      element(
        "div",
        "editor-entry editor-override",
        make("div", "editor-entry-name", { title: path }, words),
        widget,
        drop,
      ),
      own,
    );
  }
  const rows = live(paths, () => (paths().length ? paths().map(row) : readOnly && note("None.")));
  return make("div", "", {}, rows, !readOnly && line(add));
}

const HEADER = ["Year", "Month", "Parameter", "Value"];
const cellsOf = ({ year, month, path, value }) => [
  shown(year ?? "Every"),
  MONTHS[month - 1] ?? "Every",
  path,
  shown(value),
];
const counted = (count, what) => `${count.toLocaleString("en")} ${what}${count === 1 ? "" : "s"}`;
const summary = (rows) =>
  `${counted(rows.length, "row")}, for ${counted(new Set(rows.map(({ path }) => path)).size, "parameter")}`;

function rowAdder(add) {
  const row = {};
  const box = (label, placeholder) =>
    make("input", "form-control editor-short", { type: "text", placeholder, "aria-label": label });
  const [year, value] = [box("Year of the new row", "Every year"), box("Value of the new row", "Value")];
  const months = [[undefined, "Every month"], ...MONTHS.map((name, index) => [index + 1, name])];
  const month = select(months, undefined, (chosen) => (row.month = chosen), {
    "aria-label": "Month of the new row",
    className: "form-select w-auto",
  });
  const path = picker({ label: "Parameter of the new row" }, searchPaths, (chosen) => (row.path = chosen), {
    placeholder: "Find a parameter…",
    resting: () => row.path ?? "",
  });
  function take() {
    if (!row.path || !value.value.trim()) return (row.path ? value : path.querySelector("input")).focus();
    add({ ...row, year: year.value.trim() ? typed(year.value) : undefined, value: typed(value.value) });
  }
  year.onkeydown = value.onkeydown = onEnter(take);
  return line(year, month, path, value, button("Add the row", take));
}

export function forcing(_, slot, { label }) {
  const rows = () => slot.get() ?? [];
  const filter = make("input", "form-control form-control-sm editor-search", {
    type: "search",
    placeholder: "Search the parameters",
    "aria-label": "Search the forcing",
  });
  function set(others) {
    slot.set(others);
    table.redraw();
  }
  function draw() {
    filter.hidden = rows().length <= ROWS_SHOWN && !filter.value;
    if (!rows().length) return note("None. Upload a table, or add rows one by one.");
    const wanted = new Set(
      [...new Set(rows().map(({ path }) => path))].filter((path) => matches(filter.value, path)),
    );
    const found = rows().filter(({ path }) => wanted.has(path));
    const drop = (row) =>
      iconButton("×", `Remove ${cellsOf(row).join(", ")}`, () => set(rows().filter((each) => each !== row)));
    const part = (first, end) =>
      plainTable(
        label,
        [...HEADER, ""],
        found.slice(first, end).map((row) => [...cellsOf(row), drop(row)]),
      );
    return [element("div", "small mb-1", summary(rows())), paged(found.length, ROWS_SHOWN, "Rows", part)];
  }
  const table = live(() => 0, draw);
  filter.oninput = table.redraw;
  filter.onkeydown = (event) => event.key !== "Enter";
  const reader = () => ({
    title: label,
    url: page.urls.read_forcing,
    advice:
      "Give the columns year, month, path and value; or a row for each fleet, strategy or population, and a column for each year or month. " +
      "It replaces the rows of the parameters that it names.",
    preview: (answer) =>
      element(
        "div",
        "",
        element("div", "small mb-1", summary(answer.forcing)),
        plainTable("Preview", HEADER, answer.forcing.slice(0, ROWS_SHOWN).map(cellsOf)),
      ),
    apply(answer) {
      const named = new Set(answer.forcing.map(({ path }) => path));
      set([...rows().filter(({ path }) => !named.has(path)), ...answer.forcing]);
    },
  });
  const everything = () => [
    ["year", "month", "path", "value"],
    ...rows().map(({ year, month, path, value }) => [year, month, path, value]),
  ];
  const clear = button("Remove all rows", () => set([]), { className: "editor-link" });
  return make(
    "div",
    "",
    {},
    filter,
    table,
    !readOnly && rowAdder((row) => set([...rows(), row])),
    transferButtons(reader, everything, clear),
  );
}
