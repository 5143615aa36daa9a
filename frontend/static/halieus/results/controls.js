// Controls whose values live in the address, so that a view can be sent to a colleague.
import { drawInto, element } from "../page.js";

const FRAME_MILLISECONDS = 450;
const state = new URLSearchParams(location.search);
let saving;

/** Set keys to a value, a list, or null for their default. */
export function remember(changes) {
  for (const [key, value] of Object.entries(changes)) {
    state.delete(key);
    for (const each of [value ?? []].flat()) state.append(key, each);
  }
  const save = () => history.replaceState(null, "", `?${state}${location.hash}`);
  clearTimeout(saving);
  try {
    save();
  } catch {
    saving = setTimeout(save, 2000); // Safari limits how often the address can change
  }
}

/** A section of the page. `draw(section)` declares its controls, and is called again when one changes. */
export class Section {
  #controls = new Map();
  #used = new Set();
  #queue = Promise.resolve();
  #turn = 0;

  constructor(root, draw) {
    this.root = root;
    this.bar = root.querySelector(".controls");
    this.target = root.querySelector(".drawing");
    this.draw = draw;
  }

  /** Drawings take turns, and one that a later choice has overtaken is skipped. */
  redraw() {
    const turn = ++this.#turn;
    this.target.setAttribute("aria-busy", "true");
    this.#queue = this.#queue.then(async () => {
      if (turn !== this.#turn) return;
      await drawInto(this.target, () => this.#attempt());
      if (turn !== this.#turn) this.target.setAttribute("aria-busy", "true");
    });
    return this.#queue;
  }

  async #attempt() {
    this.#used.clear();
    const drawing = this.draw(this); // declares its controls before it first waits
    for (const [key, { box }] of this.#controls) box.hidden ||= !this.#used.has(key);
    this.target.classList.remove("stale");
    try {
      await drawing;
    } catch (error) {
      this.target.classList.add("stale"); // the last drawing must not pass for this one
      throw error;
    }
  }

  #control(key, make) {
    if (!this.#controls.has(key)) {
      this.#controls.set(key, make());
      this.bar.append(this.#controls.get(key).box);
    }
    this.#used.add(key);
    return this.#controls.get(key);
  }

  /** The chosen one of `options`, each [value, text]. With nothing to choose between, it is hidden. */
  select(key, label, options, fallback) {
    const { box, input } = this.#control(key, () => {
      const input = Object.assign(element("select", "form-select form-select-sm"), { id: `choose-${key}` });
      input.addEventListener("change", () => {
        remember({ [key]: input.value });
        this.redraw();
      });
      const caption = Object.assign(element("label", "", label), { htmlFor: input.id });
      return { box: element("div", "control", caption, input), input };
    });
    const values = options.map(([value]) => String(value));
    const signature = JSON.stringify(options);
    if (input.signature !== signature)
      input.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    input.signature = signature;
    const chosen =
      [state.get(key), String(fallback)].find((each) => values.includes(each)) ?? values[0] ?? "";
    input.value = chosen;
    box.hidden = options.length < 2;
    return chosen;
  }

  /** The ticked ones of `names`, which are never none. */
  ticks(key, label, names, fallback) {
    const { box, inputs } = this.#control(key, () => {
      const inputs = names.map((value) =>
        Object.assign(element("input", "form-check-input mt-0"), { type: "checkbox", value }),
      );
      const box = element(
        "div",
        "ticks",
        ...inputs.map((input) => element("label", "control", input, input.value)),
      );
      box.setAttribute("role", "group");
      box.setAttribute("aria-label", label);
      box.addEventListener("change", ({ target }) => {
        if (!inputs.some((input) => input.checked)) target.checked = true;
        remember({ [key]: inputs.filter((input) => input.checked).map((input) => input.value) });
        this.redraw();
      });
      return { box, inputs };
    });
    const asked = names.filter((name) => state.getAll(key).includes(name));
    const chosen = asked.length ? asked : fallback;
    for (const input of inputs) input.checked = chosen.includes(input.value);
    box.hidden = names.length < 2;
    return chosen;
  }

  /** The frame, from 0, that a slider with a play button stands at. It starts at the last. */
  frame(key, count) {
    const { box, slider } = this.#control(key, () => this.#player(key));
    const asked = Number(state.get(key) ?? count);
    slider.max = count;
    slider.value = Number.isInteger(asked) ? Math.max(1, Math.min(asked, count)) : count;
    box.hidden = count < 2;
    return slider.valueAsNumber - 1;
  }

  nameFrame(key, name) {
    const { slider, caption } = this.#controls.get(key);
    slider.setAttribute("aria-valuetext", name);
    caption.textContent = name;
  }

  #player(key) {
    const slider = Object.assign(element("input", "form-range"), {
      type: "range",
      min: 1,
      ariaLabel: "Time",
    });
    const button = Object.assign(element("button", "btn btn-sm btn-outline-primary", "Play"), {
      type: "button",
    });
    const caption = element("span", "");
    let playing = null;
    const go = (frame) => {
      remember({ [key]: frame });
      return this.redraw();
    };
    const stop = () => {
      playing = null;
      button.textContent = "Play";
    };
    slider.addEventListener("input", () => {
      stop();
      go(slider.value);
    });
    button.addEventListener("click", async () => {
      if (playing) return stop();
      const turn = Symbol();
      playing = turn;
      button.textContent = "Pause";
      let frame = slider.value === slider.max ? 0 : slider.valueAsNumber;
      while (playing === turn && frame < Number(slider.max) && !this.target.matches(".stale")) {
        await Promise.all([go(++frame), new Promise((wake) => setTimeout(wake, FRAME_MILLISECONDS))]);
      }
      if (playing === turn) stop();
    });
    return { box: element("div", "control player", button, slider, caption), slider, caption };
  }

  /** Notes under the drawing. */
  say(notes) {
    this.root.querySelector(".notes").replaceChildren(...notes.map((note) => element("p", "mb-0", note)));
  }

  /** Point the section's download links at a query. GeoJSON is offered only for cells. */
  offer(url, parameters) {
    for (const link of this.root.querySelectorAll("a[data-as]")) {
      const pairs = Object.entries({ ...parameters, as: link.dataset.as });
      link.href = `${url}?${new URLSearchParams(pairs.flatMap(([key, value]) => [value].flat().map((each) => [key, each])))}`;
      link.hidden = link.dataset.as === "geojson" && !parameters.by.includes("cell");
    }
  }
}

/** Names as a select's options. */
export const asOptions = (names) => names.map((name) => [name, String(name)]);

/** The scenario that the page's first screen is about, which other sections open with. */
export const answered = ({ scenarios }) =>
  scenarios.slice(1).find((name) => name === state.get("answer")) ?? scenarios[1];

/** What pages call a label of a dimension. */
export const shownName = ({ names }, dimension, label) =>
  Object.hasOwn(names[dimension] ?? {}, label) ? names[dimension][label] : String(label);

/** A dimension's labels as a select's options, by their display names. */
export const namedOptions = (contents, dimension, labels) =>
  labels.map((label) => [label, shownName(contents, dimension, label)]);

/** A year of the run, as "2017" or as "year 3". */
export const yearName = (year, { start_year: start }) => (start ? String(start + year - 1) : `year ${year}`);
