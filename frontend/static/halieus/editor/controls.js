// The small parts that widgets are made of. Those that change the draft are locked for a viewer.
import { element } from "../page.js";
import { form, readOnly, shown, typed } from "./draft.js";

let count = 0;
export const newId = () => `editor-${++count}`;

/** An element with properties; those with a hyphen, and `role`, are attributes. */
export function make(tag, className, properties, ...children) {
  const made = element(tag, className, ...children.filter((child) => child || child === 0));
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (name.includes("-") || name === "role") made.setAttribute(name, value);
    else made[name] = value;
  }
  return made;
}

/** A button that only shows or fetches something. */
export const action = (text, onclick, properties = {}) =>
  make("button", "btn btn-sm btn-outline-primary", { type: "button", onclick, ...properties }, text);

/** A button that changes the draft. */
export const button = (text, onclick, properties = {}) =>
  action(text, onclick, { hidden: readOnly, ...properties });

export const iconButton = (sign, label, onclick, properties = {}) =>
  button(sign, onclick, { className: "editor-icon", "aria-label": label, title: label, ...properties });

/** A key handler under which Enter does `act`, and does not submit the form. */
export const onEnter = (act) => (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  act();
};

export const note = (...children) => make("div", "form-text", {}, ...children);
export const line = (...children) => make("div", "editor-line", {}, ...children);

/** `about` names a control: by the `id` that a label points to, or else by `label` alone. */
export const naming = ({ id, label, describedBy }) =>
  id ? { id, "aria-describedby": describedBy } : { "aria-label": label };

/** Lets a problem at this slot find its element. */
export function placed(made, slot) {
  made.dataset.at = JSON.stringify(slot.location);
  return made;
}

export function select(options, value, onchange, properties = {}) {
  const made = make(
    "select",
    "form-select",
    { disabled: readOnly, ...properties },
    ...options.map(([, text]) => new Option(text)),
  );
  made.selectedIndex = options.findIndex(([each]) => each === value);
  made.onchange = () => onchange(options[made.selectedIndex][0]);
  return made;
}

export function numberInput(slot, about, { unit = "", optional = false } = {}) {
  const input = make("input", "form-control", {
    type: "text",
    readOnly,
    value: shown(slot.get()),
    ...naming(about),
  });
  if (!slot.kept && slot.fallback !== undefined) input.placeholder = shown(slot.fallback);
  input.oninput = () =>
    input.value.trim() || (slot.kept && !optional) ? slot.set(typed(input.value)) : slot.clear();
  return make(
    "div",
    "input-group editor-number",
    {},
    input,
    unit && element("span", "input-group-text", unit),
  );
}

/** A part of the form that is drawn again whenever what `signature` gives has changed. */
export function live(signature, draw, className = "") {
  const holder = make("div", className, { "data-live": "" });
  let drawn;
  holder.redraw = () => {
    drawn = JSON.stringify(signature());
    holder.replaceChildren(...[draw()].flat().filter(Boolean));
  };
  holder.refresh = () => JSON.stringify(signature()) !== drawn && holder.redraw();
  holder.redraw();
  return holder;
}

/** A <details> whose content is made when it is first opened. */
export function fold(className, summary, content) {
  const details = make("details", className, {}, make("summary", "", {}, summary));
  details.unfold = () => {
    details.open = true;
    if (details.children.length === 1) details.append(content());
  };
  details.ontoggle = () => details.open && details.unfold();
  return details;
}

const PAUSE_MS = 350;

/**
 * Keeps `target` up to date with the server while it is in view. `question` gives what to send, and
 * `show` is called with it only when it has changed, and is told whether it is still the latest.
 */
export function follow(target, question, show) {
  let [inView, asked, timer] = [false, undefined, undefined];
  async function update() {
    const body = question();
    const now = JSON.stringify(body);
    if (!target.isConnected || now === asked) return;
    asked = now;
    target.setAttribute("aria-busy", "true");
    try {
      await show(body, () => asked === now);
    } catch (error) {
      asked = undefined;
      target.dispatchEvent(new CustomEvent("failure", { detail: error.message }));
    }
    if (asked === now || asked === undefined) target.setAttribute("aria-busy", "false");
  }
  function soon() {
    clearTimeout(timer);
    if (!target.isConnected) form.removeEventListener("draft-change", soon);
    else if (inView) timer = setTimeout(update, PAUSE_MS);
  }
  form.addEventListener("draft-change", soon);
  new IntersectionObserver((entries) => {
    inView = entries.at(-1).isIntersecting;
    if (inView) update();
  }).observe(target);
  return update;
}

/** Previous and next for `count` things, `size` at a time. `draw` gets the first and the one after the last. */
export function paged(count, size, what, draw) {
  const body = element("div", "");
  const status = make("span", "small", { role: "status" });
  let first = 0;
  const move = (step) => () => {
    if (first + step >= 0 && first + step < count) first += step;
    show();
  };
  function show() {
    const end = Math.min(first + size, count);
    status.textContent = `${what} ${(first + 1).toLocaleString("en")} to ${end.toLocaleString("en")} of ${count.toLocaleString("en")}`;
    body.replaceChildren(draw(first, end));
  }
  show();
  return make(
    "div",
    "",
    {},
    body,
    count > size && line(action("Previous", move(-size)), action("Next", move(size)), status),
  );
}

/** A table to read. Its first column heads the rows. */
export function plainTable(label, header, rows) {
  const cells = (row) =>
    row.map((cell, index) => make(index ? "td" : "th", "", index ? {} : { scope: "row" }, cell ?? ""));
  const table = make(
    "table",
    "",
    {},
    element(
      "thead",
      "",
      element("tr", "", ...header.map((text) => make(text ? "th" : "td", "", { scope: "col" }, text))),
    ),
    element("tbody", "", ...rows.map((row) => element("tr", "", ...cells(row)))),
  );
  return make("div", "editor-sheet editor-plain", { tabIndex: 0, role: "group", "aria-label": label }, table);
}
