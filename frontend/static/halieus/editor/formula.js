// A formula: numbered lines, the names that it can use, its fault at the line, and its curve from the engine.
import { element } from "../page.js";
import { plain, plot } from "../plot.js";
import { fold, follow, line, make, newId, note, select } from "./controls.js";
import { MONTHS, USUAL_YEAR, ask, draft, form, page, readOnly, slimDraft } from "./draft.js";

const YEARS = Array.from({ length: 50 }, (_, index) => index + 1);
const EXAMPLES = {
  growth: "80 * (1 - exp(-0.2 * age))",
  weight: "1e-5 * length ** 3",
  maturity: "1 if age >= 3 else 0",
  capture: "1 / (1 + exp(-(length - 25) / 2))",
  births: "spawning_share * 2 * ssb / (1 + ssb / 1e6)",
  condition: "year > 2 and month <= 6",
};

let plotly;
const loadPlotly = () =>
  (plotly ??= new Promise((onload, fail) => {
    const onerror = () => fail(new Error("The plotting library did not load."));
    document.head.append(make("script", "", { src: form.dataset.plotly, onload, onerror }));
  }));

/** `about.keys` are the names under which the formula stands, such as a stock or two zones. */
export function formula(node, slot, about) {
  const numbers = make("div", "editor-line-numbers", { "aria-hidden": true });
  const fault = make("div", "editor-error", { id: newId(), role: "status" });
  const text = make("textarea", "", {
    ...{ value: slot.get() ?? "", readOnly, wrap: "off", spellcheck: false, autocapitalize: "off" },
    ...{ placeholder: EXAMPLES[node.formula] ? `For example: ${EXAMPLES[node.formula]}` : "" },
    ...{ "aria-label": `${about.label}: formula`, "aria-describedby": fault.id },
  });
  const curve = make("div", "editor-curve", { role: "group", "aria-label": `Curve of ${about.label}` });
  const remark = note();
  let faultyLine = null;
  const time = { year: USUAL_YEAR, month: undefined };
  const season = () => (slot.location[0] === "seasons" ? draft.get().seasons?.[slot.location[1]] : undefined);
  const month = () => time.month ?? season()?.first_month ?? 1;
  const timeChoice = (name, label, options, value) => {
    const choose = (chosen) => {
      time[name] = chosen;
      update();
    };
    return element(
      "label",
      "control",
      label,
      select(options, value, choose, { disabled: false, className: "form-select form-select-sm" }),
    );
  };
  const monthChoice = timeChoice(
    "month",
    "Month",
    MONTHS.map((name, index) => [index + 1, name]),
    month(),
  );
  const moment = Object.assign(
    line(
      node.formula !== "births" && monthChoice,
      timeChoice(
        "year",
        "Year",
        YEARS.map((year) => [year, year]),
        time.year,
      ),
    ),
    { hidden: true },
  );

  function number() {
    const count = text.value.split("\n").length;
    text.rows = Math.min(Math.max(count + 1, 3), 12);
    numbers.replaceChildren(
      element(
        "div",
        "",
        ...Array.from({ length: count }, (_, index) =>
          element("div", index + 1 === faultyLine ? "faulty" : "", index + 1),
        ),
      ),
    );
    text.onscroll();
  }
  text.onscroll = () => (numbers.firstChild.style.translate = `0 ${-text.scrollTop}px`);
  text.oninput = () => {
    number();
    if (text.value || node.shape !== "formula") slot.set(text.value);
    else slot.clear();
  };
  function insert(signature) {
    const call = signature.includes("(");
    text.setRangeText(
      call ? `${signature.split("(")[0]}()` : signature,
      text.selectionStart,
      text.selectionEnd,
      "end",
    );
    if (call) text.selectionEnd -= 1;
    text.focus();
    text.oninput();
  }
  const entry = ([signature, meaning]) =>
    element(
      "li",
      "",
      make(
        "button",
        "editor-link font-monospace",
        { type: "button", disabled: readOnly, onclick: () => insert(signature) },
        signature,
      ),
      ` ${meaning}`,
    );
  const names = fold("editor-names", "Names and functions", () =>
    make(
      "ul",
      "",
      { tabIndex: 0, "aria-label": "Names and functions" },
      ...[...page.vocabularies[node.formula], ...page.vocabularies[""]].map(entry),
    ),
  );
  const whole = element(
    "div",
    "editor-formula",
    element("div", "", element("div", "editor-code", numbers, text), fault, remark, names),
    make("div", "editor-plot", { hidden: true }, curve, moment),
  );
  number();

  const question = () =>
    text.value.trim() && {
      ...{ source: text.value, kind: node.formula, keys: about.keys ?? [] },
      ...{ collection: page.collection, data: slimDraft(), step: 12 * (time.year - 1) + month() - 1 },
    };
  whole.addEventListener("failure", ({ detail }) => (remark.textContent = `Not checked. ${detail}`));
  const update = follow(whole, question, async (body, isLatest) => {
    const answer = body ? await ask(page.urls.curve, body) : {};
    if (answer.plot) await loadPlotly();
    if (!isLatest()) return;
    faultyLine = answer.line;
    number();
    fault.textContent = answer.fault ? `${answer.line ? `Line ${answer.line}: ` : ""}${answer.fault}` : "";
    remark.textContent = answer.note ? `No curve. ${answer.note}` : "";
    // While a line is half typed, the last curve stays, faded, so that the page does not jump.
    curve.classList.toggle("opacity-25", Boolean(answer.fault));
    if (!answer.fault) curve.parentElement.hidden = !answer.plot && !answer.timed;
    if (!answer.fault) [curve.hidden, moment.hidden] = [!answer.plot, !answer.timed];
    if (!answer.plot) return;
    monthChoice.lastChild.selectedIndex = month() - 1;
    const { x, lines, xTitle, yTitle = node.unit } = answer.plot;
    curve.style.height = `${13 + (lines.length > 1 ? 1.2 * lines.length : 0)}rem`; // room for the legend
    // Classes may start again from the smallest, as when males are followed by females.
    const broken = (values) =>
      values.flatMap((value, index) =>
        typeof x[index] === "number" && x[index] < x[index - 1] ? [null, value] : value,
      );
    const labels = broken(x.map((each) => (typeof each === "string" ? plain(each) : each)));
    await plot(
      curve,
      lines.map(({ name, y }) => ({ name, x: labels, y: broken(y) })),
      { xTitle, yTitle, showlegend: lines.length > 1 },
    );
  });
  return whole;
}
