// The sea, shaded by its usual fishing or by what a measure changes in it. See zones/legend.html.
import { colourScale, differenceScale } from "../colours.js";
import { getJson } from "../page.js";

const BLUES = [
  [214, 230, 245],
  [165, 203, 230],
  [112, 166, 212],
  [66, 124, 186],
];
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export class Shading {
  fished = [];
  #days = [];
  #shift = null;
  #loads = 0;

  constructor(map, url) {
    Object.assign(this, { map, url, choice: document.getElementById("shift-choice") });
    document.getElementById("map-legend").append(map.legend);
    this.choice.addEventListener("change", () => this.#show());
  }

  /** The usual fishing in a scope of months, gears and baseline. Only the latest answer counts. */
  async load(scope) {
    const turn = ++this.#loads;
    const { cells = [], days = [] } = await getJson(this.url, scope);
    if (turn !== this.#loads) return;
    [this.fished, this.#days] = [cells, days];
    this.#show();
  }

  /** A preview's `effort`, or null for none. */
  showShift(shift) {
    this.#shift = shift?.cells.length ? shift : null;
    this.choice.hidden = !this.#shift;
    this.#show();
  }

  #show() {
    const byCell = (cells, values) => new Map(cells.map((cell, index) => [cell, values[index]]));
    if (this.#shift && this.choice.control.checked) {
      const { cells, changes } = this.#shift;
      // What leaves a few cells is spread thinly over many, and must still show.
      const scale = differenceScale(largest(changes), { power: 0.4 });
      this.map.showValues(byCell(cells, changes), { title: "Change", units: "standard days a year", scale });
      return;
    }
    const scale = colourScale(0, largest(this.#days), { stops: BLUES, power: 0.5 });
    this.map.showValues(byCell(this.fished, this.#days), {
      title: "Usual fishing",
      units: "days at sea",
      scale,
    });
    if (!this.fished.length) this.map.legend.replaceChildren();
  }
}
