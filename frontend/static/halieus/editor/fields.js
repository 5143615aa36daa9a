// From the server's tree of fields to a form: sections, labels, help, and a widget for each shape.
import { element } from "../page.js";
import {
  button,
  fold,
  line,
  live,
  make,
  naming,
  newId,
  note,
  numberInput,
  placed,
  select,
} from "./controls.js";
import { draft, page, readOnly, shown, typed } from "./draft.js";
import { formula } from "./formula.js";
import { mapping } from "./mappings.js";
import { cell, cells, migrationMap } from "./maps.js";
import { reference, references, ticks } from "./picker.js";
import { forcing, overrides } from "./scenario.js";
import { seasons } from "./seasons.js";
import { habitat, matrix, records, series, unitOf, value } from "./values.js";
import { cellWeights, diffusion, habitatMaps } from "./weights.js";

function textInput(tag, slot, about, text, read) {
  const input = make(tag, "form-control", { value: text, readOnly, ...naming(about) });
  input.oninput = () => (input.value.trim() ? slot.set(read(input.value)) : slot.clear());
  return input;
}

/** "0 1,5 3" and "0, 1.5, 3" are both three numbers; so is "0,1,2". */
const numbersIn = (text) =>
  text
    .trim()
    .split(/[;\s]+/)
    .map((word) => word.replace(/,$/, ""))
    .flatMap((word) => (/,.*,|\..*,.*\./.test(word) ? word.split(",") : word))
    .filter(Boolean)
    .map(typed);

// These have one control, which the field's label names.
const SINGLE = {
  text: (_, slot, about) => textInput("input", slot, about, slot.get() ?? "", (text) => text.trim()),
  notes: (_, slot, about) =>
    Object.assign(textInput("textarea", slot, about, slot.get() ?? "", String), {
      rows: Math.min(2 + Math.floor((slot.get() ?? "").length / 130), 5),
    }),
  numbers(node, slot, about) {
    const input = textInput("input", slot, about, (slot.get() ?? []).map(shown).join(" "), numbersIn);
    return make("div", "input-group", {}, input, node.unit && element("span", "input-group-text", node.unit));
  },
  words: (_, slot, about) =>
    textInput("input", slot, about, (slot.get() ?? []).join(", "), (text) =>
      text
        .split(/[,;]/)
        .map((word) => word.trim())
        .filter(Boolean),
    ),
  number: (node, slot, about) => numberInput(slot, about, { unit: unitOf(node), optional: node.optional }),
  choice: (node, slot, about) =>
    select(node.options, slot.get(), (chosen) => slot.set(chosen), naming(about)),
  tick: (_, slot, about) =>
    make("input", "form-check-input", {
      type: "checkbox",
      checked: slot.get(),
      disabled: readOnly,
      onchange: ({ target }) => slot.set(target.checked),
      ...naming(about),
    }),
  reference,
  cell,
};
const WIDGETS = {
  ...SINGLE,
  group,
  references,
  ticks,
  value,
  formula,
  series,
  records,
  matrix,
  habitat,
  mapping,
  seasons,
  cells,
  overrides,
  forcing,
  removable,
  diffusion,
  cell_weights: cellWeights,
  habitat_maps: habitatMaps,
};
const NARROW = ["text", "number", "choice", "reference"];

const draw = (node, slot, about) => WIDGETS[node.shape](node, slot, { ...about, draw });

function field(parent, name, holder, title) {
  const node = parent.fields[name];
  const slot = holder.at(name, { fallback: node.default });
  const help = node.help && Object.assign(note(node.help), { id: newId() });
  const mark =
    node.required && node.shape !== "group" && make("span", "editor-required", { "aria-hidden": true });
  let made;
  if (node.shape in SINGLE) {
    const id = newId();
    const label = make("label", "form-label", { htmlFor: id }, node.label, mark);
    const widget = draw(node, slot, { id, label: node.label, describedBy: help?.id });
    if (node.required) (widget.querySelector("input, select") ?? widget).setAttribute("aria-required", true);
    made = make(
      "div",
      "",
      {},
      ...(node.shape === "tick" ? [element("div", "editor-tick", widget, label)] : [label, widget]),
      help,
    );
  } else {
    const legend = make(
      "legend",
      node.label === title ? "visually-hidden" : "form-label",
      {},
      node.label,
      mark,
    );
    const widget = draw(node, slot, { label: node.label });
    made = make(
      "fieldset",
      "",
      { "aria-describedby": help?.id },
      legend,
      help,
      widget,
      node.arrows && migrationMap(holder),
    );
    if (node.shape === "group" && node.label !== title) made.classList.add("editor-subgroup");
  }
  made.classList.add(
    "editor-field",
    "editor-holder",
    NARROW.includes(node.shape) ? "editor-narrow" : "editor-wide",
  );
  if (name === "name") made.classList.add("editor-name");
  return placed(node.when ? shownWhile(made, () => applies(parent, name, holder)) : made, slot);
}

function applies(parent, name, holder) {
  const [other, values] = parent.fields[name].when ?? [];
  if (!other) return true;
  const [node, slot] = other in parent.fields ? [parent, holder] : [page.form, draft];
  return values.includes(slot.at(other, { fallback: node.fields[other].default }).get());
}

function shownWhile(made, holds) {
  made.dataset.live = "";
  made.refresh = () => (made.hidden = !holds());
  made.refresh();
  return made;
}

/** The fields of one section, with the advanced ones folded away. */
function fieldsOf(node, slot, { title, fields: names }) {
  const part = (chosen) =>
    element("div", "editor-fields", ...chosen.map((name) => field(node, name, slot, title)));
  const advanced = names.filter((name) => node.fields[name].advanced);
  const usual = names.filter((name) => !advanced.includes(name));
  if (!advanced.length) return [part(usual)];
  const given = advanced.filter((name) => slot.at(name).given !== undefined).length;
  const more = fold(
    "editor-advanced",
    `${usual.length ? "More options" : "Show"}${given ? ` (${given} set)` : ""}`,
    () => part(advanced),
  );
  more.dataset.holds = JSON.stringify(advanced.map((name) => slot.at(name).location));
  shownWhile(more, () => advanced.some((name) => applies(node, name, slot)));
  return usual.length ? [part(usual), more] : [more];
}

function group(node, slot) {
  return element("div", "", ...node.sections.flatMap((section) => fieldsOf(node, slot, section)));
}

/** A group with required fields, which is either given whole or left out. */
function removable(node, slot, { label }) {
  const toggle = (text, change) => line(button(text, change, { "aria-label": `${text}: ${label}` }));
  return live(
    () => Boolean(slot.get()),
    () =>
      slot.get()
        ? [group(node, slot), toggle("Remove", () => slot.clear())]
        : toggle("Add", () => slot.set({})),
  );
}

/** A panel for each section of a whole form. */
export function sections(node, slot) {
  return node.sections.map((section) => {
    const heading = make("h3", "", { id: newId() }, section.title);
    return make(
      "section",
      "panel",
      { "aria-labelledby": heading.id },
      heading,
      ...fieldsOf(node, slot, section),
    );
  });
}
