// What has been drawn, with undo. It mirrors fisheryapp.zones.sketch.Sketch.

export class Sketch {
  #past = [];
  #future = [];

  /** `field` is the hidden input that carries the sketch. `onChange` is called after each finished step. */
  constructor(field, onChange) {
    Object.assign(this, { field, onChange });
    this.drawn = new Map(); // the polygons' share of each cell, as the server last gave it
    this.#load(field.value);
    field.value = this.#text();
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  get isEmpty() {
    return !this.painted.size && !this.polygons.length;
  }

  share(cell) {
    return Math.max(this.painted.get(cell) ?? 0, this.erased.has(cell) ? 0 : (this.drawn.get(cell) ?? 0));
  }

  paint(cells, adding) {
    for (const cell of cells) {
      if (adding) this.painted.set(cell, 1);
      else this.painted.delete(cell);
      if (!adding && this.drawn.has(cell)) this.erased.add(cell);
    }
  }

  add({ painted = [], polygons = [] }) {
    for (const [cell, share] of painted) this.painted.set(cell, Math.max(share, this.painted.get(cell) ?? 0));
    this.polygons.push(...polygons);
    this.commit();
  }

  clear() {
    this.#load("");
    this.commit();
  }

  /** End a step. */
  commit() {
    if (this.#text() === this.field.value) return;
    this.#past.push(this.field.value);
    this.#future = [];
    this.#publish();
  }

  /** Take the polygons as the server cut them, in place of the erased cells. That is no step of its own. */
  settle(polygons) {
    this.polygons = polygons;
    this.erased.clear();
    this.field.value = this.#text();
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.field.value);
    this.#load(from.pop());
    this.#publish();
  }

  #publish() {
    this.field.value = this.#text();
    if (!this.polygons.length) this.drawn.clear();
    this.onChange();
  }

  #text() {
    return JSON.stringify({ painted: [...this.painted], polygons: this.polygons, erased: [...this.erased] });
  }

  #load(text) {
    const { painted = [], polygons = [], erased = [] } = JSON.parse(text || "{}");
    Object.assign(this, { painted: new Map(painted), polygons, erased: new Set(erased) });
  }
}
