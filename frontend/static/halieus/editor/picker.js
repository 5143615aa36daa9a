// Choosing names: from a short list outright, or by searching a long one.
import { element } from "../page.js";
import { iconButton, line, live, make, naming, newId, note, select } from "./controls.js";
import { draft, page, readOnly } from "./draft.js";

const FEW = 12;
const SHOWN = 50;

const bare = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
export const matches = (query, text) =>
  bare(query)
    .split(/\s+/)
    .every((word) => bare(text).includes(word));
export const among = (names) => (query) =>
  names()
    .filter((name) => matches(query, name))
    .map((value) => ({ value }));

/** A search box. `search(query)` gives [{value, label?, detail?}]; `resting()` is its text when not in use. */
export function picker(about, search, onPick, { placeholder = "Type to search", resting = () => "" } = {}) {
  const list = make("ul", "editor-options", {
    id: newId(),
    role: "listbox",
    hidden: true,
    tabIndex: -1,
    "aria-label": "Matches",
  });
  const status = make("div", "editor-options editor-no-option", { role: "status" });
  const input = make("input", "form-control", {
    ...{
      type: "text",
      placeholder,
      value: resting(),
      disabled: readOnly,
      role: "combobox",
      ...naming(about),
    },
    ...{ "aria-expanded": false, "aria-controls": list.id, "aria-autocomplete": "list" },
  });
  let [found, active, turn, pending] = [[], 0, 0, undefined];

  function highlight(index) {
    active = (index + found.length) % found.length;
    for (const [each, option] of [...list.children].entries())
      option.setAttribute("aria-selected", each === active);
    input.setAttribute("aria-activedescendant", list.children[active].id);
    list.children[active].scrollIntoView({ block: "nearest" });
  }
  function hide() {
    list.hidden = true;
    status.textContent = "";
    input.setAttribute("aria-expanded", false);
    input.removeAttribute("aria-activedescendant");
  }
  function close() {
    turn++;
    hide();
    input.value = resting();
  }
  function pick(choice) {
    onPick(choice.value, choice);
    close();
  }
  async function open(query) {
    const mine = ++turn;
    const all = await Promise.resolve(search(query)).catch((error) => error);
    if (mine !== turn) return;
    hide();
    found = Array.isArray(all) ? all.slice(0, SHOWN) : [];
    if (!found.length) {
      status.textContent = all.message ?? (query ? "Nothing matches." : "There is nothing to choose.");
      return;
    }
    list.replaceChildren(
      ...found.map((choice) =>
        make(
          "li",
          "",
          { id: newId(), role: "option", onclick: () => pick(choice) },
          choice.label ?? choice.value,
          choice.detail && element("small", "", choice.detail),
        ),
      ),
    );
    if (all.length > SHOWN)
      list.append(
        make(
          "li",
          "editor-more-options",
          { role: "option", "aria-disabled": true },
          "Type more to see the rest",
        ),
      );
    list.hidden = false;
    input.setAttribute("aria-expanded", true);
    highlight(0);
  }
  list.onmousedown = (event) => event.preventDefault(); // keeps the focus in the box
  input.oninput = () => (pending = open(input.value));
  input.onfocus = () => input.select();
  input.onclick = () => list.hidden && open("");
  input.onblur = close;
  input.onkeydown = async (event) => {
    if (!["ArrowDown", "ArrowUp", "Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    await pending;
    if (event.key === "Escape") close();
    else if (list.hidden) open(input.value === resting() ? "" : input.value);
    else if (event.key === "Enter") pick(found[active]);
    else highlight(active + (event.key === "ArrowDown" ? 1 : -1));
  };
  return element("div", "editor-picker", input, list, status);
}

/** The names that a field may hold at one level: all of a collection, or those in another field of the draft. */
export function allowed(node, collection, level = 0) {
  return node.among ? (draft.get()[node.among[level]] ?? []) : page.names[collection];
}

/** Says what to do when there is nothing to choose from. */
export function nothingYet(node, collection, level = 0) {
  if (node.among) return note(`First choose the population's ${node.among[level].replace("_", " ")}.`);
  const link = make("a", "", { href: page.urls[collection] }, `Add a ${page.singulars[collection]}`);
  return note(`This fishery has no ${page.singulars[collection]} yet. `, !readOnly && link);
}

export function reference(node, slot, about) {
  const names = page.names[node.collection];
  const choose = (name) => (name === undefined ? slot.clear() : slot.set(name));
  const none = node.required ? "Choose…" : "None";
  if (names.length <= FEW) {
    const options = [
      [undefined, none],
      ...[...new Set([...names, slot.get() ?? []].flat())].map((name) => [name, name]),
    ];
    return make(
      "div",
      "",
      {},
      select(options, slot.get(), choose, naming(about)),
      !names.length && nothingYet(node, node.collection),
    );
  }
  const search = (query) => [
    ...(node.required || query ? [] : [{ label: none }]),
    ...among(() => names)(query),
  ];
  return picker(about, search, choose, { resting: () => slot.get() ?? "" });
}

export function ticks({ options }, slot) {
  const chosen = () => slot.get() ?? [];
  const boxes = options.map(([value, text]) => {
    const box = make("input", "form-check-input", {
      type: "checkbox",
      checked: chosen().includes(value),
      disabled: readOnly,
    });
    box.onchange = () =>
      slot.set(box.checked ? [...chosen(), value] : chosen().filter((each) => each !== value));
    return element("label", "editor-tick", box, text);
  });
  return element("div", "editor-ticks", ...boxes);
}

export function references(node, slot, about) {
  const names = () => allowed(node, node.collection);
  const chosen = () => slot.get() ?? [];
  return live(names, () => {
    if (!names().length && !chosen().length) return nothingYet(node, node.collection);
    if (names().length > FEW || node.ordered) return chosenList(node, slot, names, about);
    return ticks({ options: [...new Set([...names(), ...chosen()])].map((name) => [name, name]) }, slot);
  });
}

function chosenList(node, slot, names, { label }) {
  const chosen = () => slot.get() ?? [];
  const what = page.singulars[node.collection];
  const left = () => names().filter((name) => !chosen().includes(name));
  const add = picker(
    { label: `${label}: add a ${what}` },
    among(left),
    (name) => slot.set([...chosen(), name]),
    { placeholder: `Add a ${what}…` },
  );
  function move(index, step) {
    const to = index + step;
    if (to < 0 || to >= chosen().length) return;
    slot.set(chosen().with(index, chosen()[to]).with(to, chosen()[index]));
    items.querySelectorAll("li")[to].querySelectorAll("button")[step < 0 ? 0 : 1].focus();
  }
  const item = (name, index) =>
    make(
      "li",
      "",
      {},
      element("span", "", name),
      node.ordered && iconButton("↑", `Move ${name} up`, () => move(index, -1)),
      node.ordered && iconButton("↓", `Move ${name} down`, () => move(index, 1)),
      iconButton("×", `Remove ${name}`, () => {
        slot.set(chosen().toSpliced(index, 1));
        add.querySelector("input").focus();
      }),
    );
  const items = live(chosen, () =>
    chosen().length
      ? element(
          node.ordered ? "ol" : "ul",
          node.ordered ? "editor-order" : "editor-chips",
          ...chosen().map(item),
        )
      : readOnly && note("None."),
  );
  return make("div", "", {}, items, !readOnly && line(add));
}
