// The data that a form edits. It holds only what was given, so a field that nobody touches stays as it was.
import { unlessSignedOut } from "../page.js";

export const page = JSON.parse(document.getElementById("editor-description").textContent);
export const form = document.getElementById("editor");
export const readOnly = "readOnly" in form.dataset;

/** A number as it was typed. Only the server reads numbers, so that there is one rule for decimal commas. */
export const typed = (text) => ({ $typed: text });
export const isTyped = (value) => typeof value?.$typed === "string";
export const shown = (value) => (isTyped(value) ? value.$typed : String(value ?? ""));
export const isTable = (value) => value instanceof Object && !Array.isArray(value) && !isTyped(value);

export function changed() {
  for (const each of form.querySelectorAll("[data-live]")) each.refresh();
  form.dispatchEvent(new Event("draft-change"));
}

// Names are the users' own, and may be such as "constructor".
const read = (holder, key) =>
  holder instanceof Object && Object.hasOwn(holder, key) ? holder[key] : undefined;
const write = (holder, key, value) =>
  Object.defineProperty(holder, key, { value, writable: true, enumerable: true, configurable: true });

/** One place in the draft. `fallback` is its default. A slot that is `kept` cannot be left out. */
export class Slot {
  constructor(parent, key, { fallback, kept = false } = {}) {
    Object.assign(this, { parent, key, fallback, kept });
  }

  get location() {
    return [...this.parent.location, this.key];
  }

  get given() {
    return read(this.parent.get(), this.key);
  }

  get() {
    return this.given ?? this.fallback;
  }

  at(key, options) {
    return new Slot(this, key, options);
  }

  /** The list or table here, to change in place. A default is first copied into the draft. */
  own() {
    const holder = this.parent.own();
    if ((read(holder, this.key) ?? null) === null)
      write(holder, this.key, structuredClone(this.fallback ?? {}));
    return holder[this.key];
  }

  put(value) {
    write(this.parent.own(), this.key, value);
  }

  set(value) {
    this.put(value);
    changed();
  }

  /** Back to the default, or to nothing. */
  clear() {
    if (this.kept) return this.set(null);
    if (this.given !== undefined) delete this.parent.own()[this.key];
    changed();
  }
}

export class Root extends Slot {
  constructor(data) {
    super();
    this.data = data;
  }

  get location() {
    return [];
  }

  get() {
    return this.data;
  }

  own() {
    return this.data;
  }
}

export const draft = new Root(page.data);

/** POST to this server: JSON, or a FormData as it is. */
export async function post(url, body) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? form.dataset.token },
    body: body instanceof FormData ? body : JSON.stringify(body),
  }).catch(() => Promise.reject(new Error("The server cannot be reached.")));
  if (unlessSignedOut(response).status === 403) throw new Error("You may not change this fishery.");
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  return response;
}

export const ask = async (url, body) => (await post(url, body)).json();

/** The population being edited, or else the one named. */
const population = (name) =>
  page.collection === "populations" ? draft.get() : (read(page.classes, name) ?? {});

export function classLabels(name) {
  const stock = population(name);
  const number = (value) => shown(value).replace(",", ".");
  const lengths = stock.length_classes?.map((bounds) => bounds.map(number).join(" to "));
  const labels =
    { stage: stock.stages, length: lengths, age: stock.ages?.map(number) }[stock.structure ?? "age"] ?? [];
  // Males and females may have classes of the same lengths.
  return new Set(labels).size < labels.length ? labels.map((label, index) => `${index}: ${label}`) : labels;
}

export const classHeading = (name) =>
  ({ stage: "Stage", length: "Length" })[population(name).structure] ?? "Age";

/** The draft without its bulky tables, for the server to work out curves from. */
export function slimDraft() {
  const { seasons = [], description, ...rest } = draft.get();
  return {
    ...rest,
    seasons: seasons.map(({ first_month, last_month, spawning }) => ({ first_month, last_month, spawning })),
  };
}

// The year that curves and arrows show: formulas often treat the first as a special case.
export const USUAL_YEAR = 2;

export const MONTHS =
  "January February March April May June July August September October November December".split(" ");
export const SHORT_MONTHS = MONTHS.map((month) => month.slice(0, 3));

/** From 1, and wrapping past December. */
export function monthsOf({ first_month: first = 1, last_month: last = 12 }) {
  return Array.from(
    { length: ((last - first + 12) % 12) + 1 },
    (_, offset) => ((first - 1 + offset) % 12) + 1,
  );
}
