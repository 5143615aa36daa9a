// The form of a new experiment: it becomes a spec, which the API checks, sizes and queues.
import { element } from "../page.js";
import { addEntry, control, entries, read, showWhatApplies } from "./fields.js";
import { describe, parameterPicker } from "./picker.js";
import { send } from "./send.js";

const form = document.getElementById("experiment");
const problems = document.getElementById("problems");
const estimate = document.getElementById("estimate");
const { tables, labels, measures } = JSON.parse(document.getElementById("choices").textContent);
const outputs = form.querySelector('[data-list="outputs"]');
const KG_PER_TONNE = 1000;
const NOTHING_PICKED = "Pick at least one parameter from the list first.";

function addParameter(list, parameter) {
  const entry = addEntry(list);
  control(entry, "path").value = entry.querySelector(".path strong").title = parameter.path;
  entry.querySelector(".path strong").textContent = parameter.words;
  entry.querySelector(".path span").textContent = describe(parameter);
  if (!parameter.count) entry.querySelector("[data-for-groups]")?.remove();
  const { value = null, minimum, maximum } = parameter;
  const relative = control(entry, "relative");
  if (value === null && relative) relative.checked = true;
  const suggest = () => {
    const middle = relative?.checked ? 1 : value;
    const [least, most] = relative?.checked ? [] : [minimum, maximum];
    const reach = Math.abs(middle) / 2 || 1;
    const low = Math.max(middle - reach, least ?? -Infinity);
    const starts = { value, low, high: Math.min(middle + reach, most ?? Infinity) };
    for (const input of entry.querySelectorAll("[data-starts]")) {
      input.value = middle === null ? "" : Number(starts[input.dataset.starts].toPrecision(6));
    }
  };
  suggest();
  relative?.addEventListener("change", suggest);
  changed();
  entry.querySelector("input[type=number]").focus();
}

/** Offer the dimensions and labels that the entry's table has. */
function fitToTable(entry, ticked) {
  const { dimensions, needs, units } = tables[control(entry, "table").value];
  entry
    .querySelector("[data-unit]")
    ?.replaceChildren({ kg: "(tonnes)", currency: "", 1: "" }[units] ?? `(${units})`);
  const ticks = ["year", "month", ...dimensions].map((dimension) => {
    const box = Object.assign(element("input", "form-check-input"), { type: "checkbox", value: dimension });
    Object.assign(box.dataset, { key: "by", many: "" });
    box.checked = ticked.includes(dimension) || needs.includes(dimension);
    return element("label", "tick", box, ` ${dimension}`);
  });
  entry.querySelector("[data-by]")?.replaceChildren(...ticks);
  const groups = dimensions
    .filter((dimension) => labels[dimension]?.length)
    .map((dimension) => {
      const options = labels[dimension].map(
        (label) => new Option(label, JSON.stringify({ [dimension]: [label] })),
      );
      return Object.assign(element("optgroup", "", ...options), { label: dimension });
    });
  entry.querySelector("[data-only]").replaceChildren(new Option("Everything", "{}"), ...groups);
}

function addPlain(list, table) {
  const entry = addEntry(list);
  if (table in tables) control(entry, "table").value = table;
  if (list !== outputs) return;
  fitToTable(entry, "byYear" in list.dataset ? ["year", "population"] : []);
  control(entry, "msy")?.addEventListener("change", ({ target }) => {
    const overYears = control(entry, "over_years"); // a sustainable yield is a late year's, not the total
    if (target.checked && overYears.value === "period") overYears.value = "last";
  });
  control(entry, "table").addEventListener("change", () => fitToTable(entry, read(entry).by ?? []));
}

function spec() {
  const { recruitment, closure, values, ...data } = read(form);
  data.values = { ...recruitment, ...Object.fromEntries(values.map(({ path, value }) => [path, value])) };
  if (closure?.zone) data.closure = closure;
  if (data.fit?.length === 0 || (data.factors?.length === 0 && !data.closure))
    throw new Error(NOTHING_PICKED);
  const names = new Set();
  data.outputs?.forEach((output, index) => {
    output.where = JSON.parse(entries(outputs)[index].querySelector("[data-only]").value);
    // To split by what has one label would only repeat it in every title.
    const { needs } = tables[output.table];
    output.by &&= output.by.filter((dimension) => !(dimension in output.where) || needs.includes(dimension));
    if (output.limit && tables[output.table].units === "kg") output.limit *= KG_PER_TONNE;
    const name = [tables[output.table].title, ...Object.values(output.where)].join(" of ").slice(0, 190);
    output.name = names.has(name) ? `${name} ${index + 1}` : name;
    names.add(output.name);
    if (output.msy) data.msy = output.name;
    delete output.msy;
  });
  return data;
}

function body() {
  const data = new FormData();
  data.set("fishery", form.dataset.fishery);
  data.set("spec", JSON.stringify(spec()));
  for (const input of form.querySelectorAll("[data-file]:enabled")) {
    if (input.files.length) data.append(input.dataset.file, input.files[0]);
  }
  return data;
}

function inWords({ runs, at_most: atMost, stored_bytes: bytes, seconds }) {
  const parts = [`${atMost ? "At most " : ""}${runs.toLocaleString("en")} runs`];
  if (seconds !== null) {
    const [unit, length] = seconds < 90 ? ["s", 1] : seconds < 5400 ? ["min", 60] : ["h", 3600];
    parts.push(`${atMost ? "up to" : "about"} ${Math.ceil(seconds / length)} ${unit} for one worker`);
  }
  if (bytes !== null)
    parts.push(bytes < 1e6 ? "under 1 MB of results" : `${Math.round(bytes / 1e6)} MB of results`);
  return `${parts.join(", ")}.`;
}

/** A measure acts only in the scenarios that list it. Elsewhere, varying it draws a flat line. */
function warnIfIdle(entry) {
  entry.querySelector("[data-idle]")?.remove();
  const path = control(entry, "path").value;
  const [, holders] = Object.entries(measures).find(([start]) => path.startsWith(start)) ?? [];
  const select = control(form, "scenario");
  const ticks = [...form.querySelectorAll('[data-key="scenarios"]')];
  const chosen = select ? [select] : ticks.filter((tick) => tick.checked);
  if (!holders || chosen.some(({ value }) => holders.includes(value))) return;
  const warning = element(
    "div",
    "alert alert-warning py-2 mb-0 w-100",
    "No chosen scenario has this measure, so it would change nothing. ",
  );
  warning.dataset.idle = "";
  if (holders.length) {
    const button = Object.assign(
      element("button", "btn btn-sm btn-primary", `Use the scenario ${holders[0]}`),
      { type: "button" },
    );
    button.addEventListener("click", () => {
      if (select) select.value = holders[0];
      for (const tick of ticks) tick.checked = tick.value === holders[0];
      changed();
      entry.querySelector("input[type=number]").focus();
    });
    warning.append(button);
  } else warning.append("First add it to a scenario, under Policies.");
  entry.append(warning);
}

function changed() {
  showWhatApplies(form);
  form.querySelectorAll("[data-picked] > .entry").forEach(warnIfIdle);
  problems.hidden = true;
  estimate.textContent = "";
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  problems.hidden = true;
  estimate.textContent = "Trying it out…";
  try {
    if (event.submitter.value === "queue") {
      location.assign(`/experiments/${(await send(form, form.action, body())).id}/`);
    } else {
      estimate.textContent = inWords(await send(form, form.dataset.estimateUrl, body()));
    }
  } catch (error) {
    estimate.textContent = "";
    Object.assign(problems, { textContent: error.message, hidden: false });
  }
  form.ariaBusy = "false";
});
form.addEventListener("input", changed);
form.addEventListener("click", ({ target }) => {
  if (target.matches("[data-remove]")) target.closest(".entry").remove();
  else if (target.matches("[data-add]")) addPlain(target.previousElementSibling);
  else return;
  changed();
});

for (const list of form.querySelectorAll("[data-picked]")) {
  parameterPicker(list.nextElementSibling, form.dataset.parametersUrl, (parameter) =>
    addParameter(list, parameter),
  );
}
for (const list of form.querySelectorAll("[data-first]")) {
  for (const table of list.dataset.first.split(" ")) addPlain(list, table);
}
changed();
form.ariaBusy = "false";
