// The small controls that the start page is made of.
import { element } from "../page.js";

/** `choices` are [value, text]. `label` names it for screen readers, and keeps its focus over a redraw. */
export function select(label, choices, value, onChange) {
  const made = element("select", "form-select form-select-sm");
  made.append(...choices.map(([each, text]) => new Option(text, each, false, each === value)));
  made.setAttribute("aria-label", label);
  made.addEventListener("change", () => onChange(made.value));
  return made;
}

export function button(text, onClick, className = "btn btn-sm btn-outline-primary") {
  return Object.assign(element("button", className, text), { type: "button", onclick: onClick });
}

export function input(label, properties, onChange) {
  const made = Object.assign(element("input", "form-control form-control-sm"), properties);
  made.setAttribute("aria-label", label);
  made.addEventListener("change", () => onChange(made));
  return made;
}

export function labelled(text, ...controls) {
  return element("label", "control", element("span", "text-nowrap", text), ...controls);
}

/** `kind` is Bootstrap's, such as "danger". With no lines it is nothing. */
export function alertOf(kind, lines) {
  if (!lines.length) return "";
  const made = element("div", `alert alert-${kind} py-2 text-break`);
  made.append(...lines.map((line) => element("div", "", line)));
  return made;
}

export function table(label, headings, rows) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", ...[cell].flat())));
  const body = element("tbody", "", ...rows.map((cells) => row("td", cells)));
  const whole = element(
    "table",
    "table table-sm small findings",
    element("thead", "", row("th", headings)),
    body,
  );
  const frame = Object.assign(element("div", "table-responsive", whole), { tabIndex: 0, role: "group" });
  frame.setAttribute("aria-label", label);
  return frame;
}

/** Replace the children of `target`, and keep the focus and the open details where they were. */
export function redraw(target, children) {
  const nameOf = (each) => `${each.closest("[data-key]")?.dataset.key} ${each.ariaLabel}`;
  const focused = target.contains(document.activeElement) && nameOf(document.activeElement);
  const open = new Set([...target.querySelectorAll("details[open]")].map(nameOf));
  target.replaceChildren(...children);
  for (const details of target.querySelectorAll("details")) details.open ||= open.has(nameOf(details));
  [...target.querySelectorAll("select, input")].find((each) => nameOf(each) === focused)?.focus();
}
