// Values by name: by population, zone, métier or fleet, or by a pair of zones.
import { element } from "../page.js";
import { button, iconButton, line, live, make, note, placed, onEnter } from "./controls.js";
import { changed, classHeading, isTable, page, readOnly } from "./draft.js";
import { formula } from "./formula.js";
import { allowed, among, nothingYet, picker } from "./picker.js";
import { sheet } from "./sheet.js";
import { forms, labelsOf } from "./values.js";

const tableIn = (slot) => (isTable(slot.get()) ? slot.get() : {});

/** Each entry's names, one for each level. */
function entriesOf(table, depth) {
  return Object.entries(table).flatMap(([key, inner]) =>
    depth === 1 ? [[key]] : entriesOf(inner, depth - 1).map((rest) => [key, ...rest]),
  );
}

const slotOf = (slot, keys) => keys.reduce((outer, key) => outer.at(key, { kept: true }), slot);

function remove(node, slot, [key, ...rest]) {
  const table = slot.own();
  if (rest.length) delete table[key][rest[0]];
  if (!rest.length || !Object.keys(table[key]).length) delete table[key];
  if (Object.keys(table).length || !node.optional) changed();
  else slot.clear();
}

/** What adds an entry: a picker for each level, or a box for a new name. */
function adder(node, slot, { label }) {
  const taken = (keys) => slotOf(slot, keys).given !== undefined;
  // A share of 1 for a new route would empty a zone.
  const start = node.entry.shape === "group" ? {} : node.entry.per === "class" && node.among ? 0 : 1;
  const add = (keys) => !taken(keys) && slotOf(slot, keys).set(structuredClone(start));
  const [collection] = node.keys;
  if (!collection) {
    const name = make("input", "form-control editor-picker", {
      type: "text",
      placeholder: "A new name",
      "aria-label": `${label}: a new name`,
    });
    const take = () => {
      if (!name.value.trim()) return;
      add([name.value.trim()]);
      name.value = "";
    };
    name.onkeydown = onEnter(take);
    return line(name, button("Add", take, { "aria-label": `Add to ${label}` }));
  }
  const levels = () => node.keys.map((each, level) => allowed(node, each, level));
  return live(levels, () => {
    const empty = levels().findIndex((names) => !names.length);
    if (empty >= 0) return nothingYet(node, collection, empty);
    if (node.keys.length === 1) {
      const what = page.singulars[collection];
      const left = () => levels()[0].filter((name) => !taken([name]));
      return line(
        picker({ label: `${label}: add a ${what}` }, among(left), (name) => add([name]), {
          placeholder: `Add a ${what}…`,
        }),
      );
    }
    const pairs = () =>
      levels()[0]
        .flatMap((from) => levels()[1].map((to) => [from, to]))
        .filter((keys) => !taken(keys) && !(node.arrows && keys[0] === keys[1]));
    const search = (query) => {
      const byText = new Map(pairs().map((keys) => [keys.join(" to "), keys]));
      return among(() => [...byText.keys()])(query).map(({ value }) => ({
        value: byText.get(value),
        label: value,
      }));
    };
    return line(
      picker({ label: `${label}: add a route` }, search, add, {
        placeholder: "Add a route, from one zone to another…",
      }),
    );
  });
}

function oneByOne(node, slot, about) {
  const entries = () => entriesOf(tableIn(slot), node.keys.length);
  const row = (keys) => {
    const name = keys.join(" → ");
    const own = slotOf(slot, keys);
    const widget = about.draw(node.entry, own, { label: `${about.label}, ${keys.join(" to ")}`, keys });
    const drop = iconButton("×", `Remove ${keys.join(" to ")} from ${about.label}`, () => {
      remove(node, slot, keys);
      whole.lastChild.querySelector("input")?.focus();
    });
    return placed(
      make(
        "div",
        "editor-entry",
        { role: "group", "aria-label": name },
        element("div", "editor-entry-name", name),
        element("div", "editor-holder", widget),
        drop,
      ),
      own,
    );
  };
  const rows = live(entries, () => (entries().length ? entries().map(row) : readOnly && note("None.")));
  const whole = make("div", "", {}, rows, !readOnly && adder(node, slot, about));
  return whole;
}

/** All the entries in one grid. With "every", each allowed name has a column, and is 0 until it is given. */
function together(node, slot, about) {
  const every = node.sheet === "every";
  const { per } = node.entry;
  const names = () => [
    ...new Set([...(every ? allowed(node, node.keys[0]) : []), ...Object.keys(tableIn(slot))]),
  ];
  const strays = () => (every ? names().filter((name) => !allowed(node, node.keys[0]).includes(name)) : []);
  function draw() {
    const [keys, labels] = [names(), labelsOf(per)];
    if (every && !(keys.length && labels.length))
      return note("First give the population's classes and choose its zones.");
    const spot = (row, column) => (every ? [keys[column], row] : [keys[row], column]);
    const at = (key, index) => {
      const entry = slot.at(key).given ?? (slot.get() ? 0 : undefined);
      return Array.isArray(entry) ? entry[index] : entry;
    };
    const grid = {
      title: about.label,
      ...(every
        ? { heading: classHeading(), rows: labels, columns: keys, classes: ["rows"], blanks: true }
        : { heading: "Métier", rows: keys, columns: labels }),
      get: (row, column) => at(...spot(row, column)),
      locate: (row, column) => [...slot.location, ...spot(row, column)],
      put(row, column, number) {
        const [key, index] = spot(row, column);
        if (slot.at(key).given?.length !== labels.length)
          slot.at(key).put(labels.map((_, each) => at(key, each) ?? 0));
        slot.own()[key][index] = number ?? 0;
      },
    };
    if (!every) {
      grid.moreRows = page.names[node.keys[0]];
      grid.replace = (answer) => {
        for (const [row, key] of answer.rows.entries()) slot.at(key).put(answer.values[row]);
      };
      grid.rowEnd = (row) =>
        iconButton("×", `Remove ${keys[row]} from ${about.label}`, () => remove(node, slot, [keys[row]]));
    }
    const misfits = Object.keys(tableIn(slot)).filter(
      (key) => Array.isArray(slot.at(key).given) && slot.at(key).given.length !== labels.length,
    );
    const fit = () => {
      for (const key of misfits) slot.at(key).put(labels.map((_, index) => at(key, index) ?? 0));
      changed();
      table.redraw();
    };
    return [
      sheet(
        grid,
        misfits.length > 0 && button("Fit to the classes", fit),
        ...strays().map((name) => button(`Remove ${name}`, () => remove(node, slot, [name]))),
      ),
      every &&
        live(
          () => !slot.get(),
          () =>
            !slot.get() &&
            element(
              "div",
              "editor-warning",
              "A run needs these numbers. Type, paste or upload them; empty cells count as 0.",
            ),
        ),
    ];
  }
  const table = live(() => [names(), strays(), labelsOf(per)], draw);
  return make("div", "", {}, table, !every && !readOnly && adder(node, slot, about));
}

export function mapping(node, slot, about) {
  if (node.formula) {
    const options = [
      ["table", node.keys.length > 1 ? "By route" : "By zone"],
      ["formula", "One formula"],
    ];
    const first = (form, held) => held ?? (form === "table" ? {} : "");
    const draw = (form) => (form === "table" ? oneByOne(node, slot, about) : formula(node, slot, about));
    return forms(slot, about, options, typeof slot.get() === "string" ? "formula" : "table", first, draw);
  }
  if (!node.sheet) return oneByOne(node, slot, about);
  // A grid cannot show a formula, so entries can be seen one by one instead.
  const hasFormula = () => Object.values(tableIn(slot)).some((entry) => typeof entry === "string");
  let apart = hasFormula();
  const body = live(
    () => apart,
    () => (apart ? oneByOne : together)(node, slot, about),
  );
  const toggle = make("button", "editor-link", { type: "button", "data-live": "" });
  toggle.refresh = () => {
    toggle.textContent = apart ? "Show as one table" : "Give each its own number or formula";
    toggle.hidden = readOnly || (apart && hasFormula());
  };
  toggle.onclick = () => {
    apart = !apart;
    body.refresh();
    toggle.refresh();
  };
  toggle.refresh();
  return element("div", "", body, toggle);
}
