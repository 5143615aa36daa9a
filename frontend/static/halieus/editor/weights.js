// Maps that weigh cells, of effort or of habitat, and how far fish move between cells.
import { drawInto, element } from "../page.js";
import { button, fold, line, live, make, newId, note, placed } from "./controls.js";
import { MONTHS, classLabels, isTyped, monthsOf, page, readOnly, shown, typed } from "./draft.js";
import { importDialog } from "./transfer.js";
import { value } from "./values.js";

const ADVICE =
  "Give a table with a value for each ICES rectangle, c-square, or longitude and latitude, or a polygon " +
  "file with an attribute. The values are laid on the grid by area.";

/** What was typed as a number from 0 up, or null. "1,000" is null too, as it has two meanings. */
function amountIn(text) {
  const number = /^[1-9]\d{0,2},\d{3}$/.test(text.trim()) ? Number.NaN : Number(text.replace(",", "."));
  return text.trim() && Number.isFinite(number) && number >= 0 ? number : null;
}

const weightsOf = ({ cells = [], weights = [] } = {}) =>
  new Map(cells.map((cell, at) => [cell, weights[at]]));

/** A map of the weights that `current()` gives. A click on a cell calls `paint`. */
function drawn(label, current, paint) {
  const target = make("div", "map editor-map", { role: "group", "aria-label": `${label}: map` });
  const whole = element("div", "", target);
  drawInto(target, async () => {
    const { GridMap } = await import("../map.js");
    const map = new GridMap(target, page.grid);
    const show = () => map.showValues(weightsOf(current()), { title: label, units: "weight" });
    whole.append(live(current, show));
    map.fitCells(current()?.cells ?? []);
    const choose = (point) => map.grid.cellAt(point) !== null && paint?.(map.grid.cellAt(point));
    map.leaflet.on("click", ({ latlng }) => choose(latlng));
    map.leaflet.on(
      "keypress",
      ({ originalEvent }) => originalEvent.key === "Enter" && choose(map.leaflet.getCenter()),
    );
    await map.ready;
  });
  return whole;
}

/** The cells and weights at `slot`, which may hold other fields beside them. */
export function cellWeights(node, slot, { label }) {
  const store = ({ cells, weights }) => slot.set({ ...slot.get(), cells, weights });
  const reader = {
    title: label,
    url: page.urls.read_map,
    advice: ADVICE,
    files: "Or choose a CSV, Excel or GIS file",
    preview: ({ cells, summary }) =>
      element("p", "", `${summary} ${cells.length.toLocaleString("en")} cells get a weight.`),
    apply: store,
  };
  const brush = make("input", "form-control form-control-sm", { id: newId(), value: "1", size: 8 });
  function paint(cell) {
    const weight = amountIn(brush.value);
    brush.classList.toggle("is-invalid", weight === null);
    if (weight === null) return;
    const weights = weightsOf(slot.get());
    if (weight) weights.set(cell, weight);
    else weights.delete(cell);
    store({ cells: [...weights.keys()], weights: [...weights.values()] });
  }
  const upload = () =>
    button("Paste or upload", () => importDialog(reader), { "aria-label": `Paste or upload: ${label}` });
  return live(
    () => Boolean(slot.get()),
    () =>
      slot.get()
        ? [
            drawn(label, () => slot.get(), readOnly ? null : paint),
            line(
              upload(),
              !readOnly &&
                make("label", "control", { htmlFor: brush.id }, "A click gives a cell the weight", brush),
              node.optional && button("Remove the map", () => slot.clear(), { className: "editor-link" }),
            ),
          ]
        : line(
            note("None."),
            upload(),
            button("Paint a map", () => store({ cells: [], weights: [] })),
          ),
  );
}

function whoAndWhen(habitat) {
  const [months, labels] = [monthsOf(habitat), classLabels()];
  const ends = [shown(habitat.first_class) || 0, shown(habitat.last_class) || labels.length - 1].map(Number);
  const span = (first, last) => [...new Set([first, last])].join(" to ");
  const who =
    ends[0] === 0 && ends[1] === labels.length - 1
      ? "All classes"
      : `Classes ${span(...ends.map((end) => labels[end] ?? "?"))}`;
  return `${who}, ${months.length === 12 ? "all year" : span(MONTHS[months[0] - 1], MONTHS[months.at(-1) - 1])}`;
}

export function habitatMaps(node, slot, about) {
  const all = () => slot.get() ?? [];
  function row(_, index) {
    const own = slot.at(index);
    const title = () => own.get() && whoAndWhen(own.get());
    const remove = () => {
      slot.set(all().toSpliced(index, 1));
      more.focus();
    };
    const content = () =>
      element(
        "div",
        "editor-season-form",
        about.draw(node.entry, own, about),
        cellWeights({}, own, { label: `Habitat ${index + 1}` }),
        line(button("Remove this map", remove)),
      );
    return placed(fold("editor-season", live(title, title, "d-inline"), content), own);
  }
  const rows = live(
    () => all().length,
    () => all().map(row),
  );
  const more = button("Add a habitat map", () => {
    slot.set([...all(), { cells: [], weights: [] }]);
    rows.lastChild.unfold();
  });
  return element("div", "", rows, line(more));
}

/** Diffusion D, asked for as the distance that a fish strays in a year, whose mean square is 4 D. */
export function diffusion(node, slot, about) {
  const input = make("input", "form-control", { id: newId(), readOnly });
  const exact = live(
    () => null,
    () => value(node, slot, about),
  );
  const rate = () => (isTyped(slot.get()) ? amountIn(shown(slot.get())) : slot.get());
  input.oninput = () => {
    const km = amountIn(input.value);
    if (input.value.trim()) slot.set(km === null ? typed(input.value) : km ** 2 / 4);
    else slot.clear();
    exact.redraw();
  };
  const follow = live(rate, () => {
    input.placeholder = rate() === undefined ? "Pooled" : "See below";
    if (document.activeElement !== input)
      input.value = typeof rate() === "number" ? Number((2 * Math.sqrt(rate())).toPrecision(4)) : "";
  });
  return element(
    "div",
    "",
    make("label", "form-label", { htmlFor: input.id }, "Distance moved in a year"),
    make("div", "input-group editor-number", {}, input, element("span", "input-group-text", "km")),
    follow,
    fold("editor-advanced", "As diffusion, or by class", () => exact),
  );
}
