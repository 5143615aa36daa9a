// Reading a form as nested data. A control's data-key names its field; data-list and data-object nest them.
// An element with data-when and data-is counts only while the field that it names has one of those values.

const SCOPES = ".entry, [data-object], form";

const scopeOf = (node) => node.parentElement.closest(SCOPES);
const own = (scope, selector) =>
  [...scope.querySelectorAll(selector)].filter(
    (node) => scopeOf(node) === scope && !node.closest("[hidden]"),
  );

export const control = (scope, key) => scope.querySelector(`[data-key="${key}"]`);

export function read(scope) {
  const data = {};
  for (const input of own(scope, "[data-key]")) {
    const { key, many, number } = input.dataset;
    const isTick = input.type === "checkbox";
    if (isTick ? !input.checked : input.value === "") continue;
    if (many !== undefined) data[key] = [...(data[key] ?? []), input.value];
    else if (isTick) data[key] = true;
    else data[key] = input.type === "number" || number !== undefined ? Number(input.value) : input.value;
  }
  for (const part of own(scope, "[data-object]")) data[part.dataset.object] = read(part);
  for (const list of own(scope, "[data-list]")) data[list.dataset.list] = entries(list).map(read);
  return data;
}

export const entries = (list) => [...list.querySelectorAll(":scope > .entry")];

export function addEntry(list) {
  return list.appendChild(list.querySelector("template").content.firstElementChild.cloneNode(true));
}

/** Hide what does not apply, and disable it, so that the browser does not ask for it. */
export function showWhatApplies(form) {
  for (const part of form.querySelectorAll("[data-when]")) {
    const decider = control(scopeOf(part), part.dataset.when) ?? control(form, part.dataset.when);
    part.hidden = !part.dataset.is.split(" ").includes(decider.value);
  }
  for (const input of form.querySelectorAll("input, select"))
    input.disabled = Boolean(input.closest("[hidden]"));
}
