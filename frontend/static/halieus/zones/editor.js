// The map editor of zones/editor.html: for a closure, a zone or the land.
import { colourScale } from "../colours.js";
import { GridMap } from "../map.js";
import { drawInto, element, getJson, postForm } from "../page.js";
import { Brush } from "./brush.js";
import { showEffort } from "./effort.js";
import { offerOverlays } from "./overlays.js";
import { Polygons } from "./polygons.js";
import { Sketch } from "./sketch.js";

const HINTS = {
  paint: "Click or drag over cells to add them.",
  erase: "Click or drag over cells to take them out.",
  polygon: "Click each corner, then the first one again to finish.",
  reshape: "Drag a corner or a midpoint. Click a corner to remove it.",
  remove: "Click a polygon to remove it.",
  move: "Drag to move the map.",
};
const BLUES = [
  [214, 230, 245],
  [165, 203, 230],
  [112, 166, 212],
  [66, 124, 186],
];
const SCOPE = ["first_month", "last_month", "gears", "baseline"];

const byId = (id) => document.getElementById(id);
const [form, target, effortPanel] = ["map-form", "editor-map", "effort"].map(byId);
const urls = target.dataset;

function tell(lines, kind = "warning") {
  const alert = element(
    "div",
    `alert alert-${kind} py-2 mt-2 mb-0`,
    ...lines.map((line) => element("div", "", line)),
  );
  byId("map-notes").replaceChildren(...(lines.length ? [alert] : []));
}

/** The server's answer, or null once its errors are shown. */
async function asked(request) {
  const answer = await request.catch((error) => ({ errors: [`That did not work. ${error.message}`] }));
  if (answer.errors) tell(answer.errors, "danger");
  return answer.errors ? null : answer;
}

function withToken(name, value) {
  const body = new FormData();
  body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
  body.set(name, value);
  return body;
}

class Editor {
  #surveys = 0;
  #shadings = 0;

  constructor(places) {
    const isLand = "land" in urls;
    this.ink = isLand ? "138 109 59" : "230 97 0";
    this.map = new GridMap(target, isLand ? { ...places.grid, land: [] } : places.grid);
    byId("map-legend").append(this.map.legend); // on the map it would hide cells
    this.layer = this.map.addCellLayer();
    this.sketch = new Sketch(form.elements.sketch, () => this.#changed());
    this.brush = new Brush(this.map, this.sketch, {
      redraw: () => this.#paint(),
      announce: (text) => (byId("map-cursor").textContent = text),
    });
    this.polygons = new Polygons(this.map.leaflet, this.sketch, {
      onDrawn: () => setTimeout(() => this.use("reshape")),
      warn: (text) => tell([text]),
    });
    offerOverlays(this.map, [...document.querySelectorAll("[data-overlay]")], places);
    const theirs = JSON.parse(byId("their-cells").textContent);
    if (theirs) this.map.outlineZones([{ cells: theirs, colour: "#111" }]);
    this.#listen();
    this.use("paint");
  }

  use(tool) {
    const { leaflet } = this.map;
    this.brush.tool = ["paint", "erase"].includes(tool) ? tool : null;
    leaflet.dragging[this.brush.tool ? "disable" : "enable"]();
    leaflet.doubleClickZoom[tool === "move" ? "enable" : "disable"]();
    target.classList.toggle("painting", Boolean(this.brush.tool));
    this.polygons.use(tool);
    for (const button of document.querySelectorAll("[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    byId("tool-hint").textContent = HINTS[tool];
  }

  /** Show the sketch, and ask the server what it holds. Only the latest answer counts. */
  async refresh() {
    const { sketch } = this;
    const turn = ++this.#surveys;
    this.#paint();
    this.polygons.show();
    byId("undo").disabled = !sketch.canUndo;
    byId("redo").disabled = !sketch.canRedo;
    byId("map-size").setAttribute("aria-busy", "true");
    const survey = await asked(postForm(urls.survey, new FormData(form)));
    if (turn !== this.#surveys) return;
    byId("map-size").setAttribute("aria-busy", "false");
    if (!survey) return;
    sketch.drawn = new Map(survey.drawn);
    if (survey.polygons && !this.brush.isBusy) {
      sketch.settle(survey.polygons);
      this.polygons.show();
    }
    this.#paint();
    const area = `${survey.cells.toLocaleString("en")} cell${survey.cells === 1 ? "" : "s"}, ${Math.round(survey.areaKm2).toLocaleString("en")} km²`;
    byId("map-size").textContent = survey.cells ? area : "Nothing is chosen yet";
    byId("ices-touched").textContent = survey.ices.join(" ") || "none";
    if (effortPanel) showEffort(effortPanel, survey);
  }

  /** Shade the sea by its fishing, so that one sees where a closure would bite. */
  async shade() {
    if (!effortPanel) return;
    const turn = ++this.#shadings;
    const data = new FormData(form);
    const { cells = [], days = [] } = await getJson(
      urls.effort,
      Object.fromEntries(SCOPE.map((name) => [name, data.getAll(name)])),
    );
    if (turn !== this.#shadings) return;
    const scale = colourScale(
      0,
      days.reduce((a, b) => Math.max(a, b), 0),
      { stops: BLUES, power: 0.5 },
    );
    const values = new Map(cells.map((cell, index) => [cell, days[index]]));
    this.map.showValues(values, { title: "Usual fishing", units: "days at sea", scale });
    this.fished = cells;
    if (!cells.length) this.map.legend.replaceChildren();
  }

  fit() {
    const cells = [...this.sketch.painted.keys(), ...this.sketch.drawn.keys()];
    this.map.fitCells(cells.length ? cells : (this.fished ?? []));
  }

  #paint() {
    this.layer.paint((cell) => {
      const share = this.sketch.share(cell);
      return share ? `rgb(${this.ink} / ${0.2 + 0.6 * share})` : null;
    });
  }

  #changed() {
    this.unsaved = true;
    tell([]);
    this.refreshed = this.refresh();
  }

  async #take(request) {
    const shape = await asked(request);
    if (!shape) return;
    this.sketch.add(shape);
    tell(shape.warnings);
    await this.refreshed;
    this.fit();
  }

  #listen() {
    const { sketch } = this;
    const on = (id, type, act) => byId(id)?.addEventListener(type, act);
    for (const button of document.querySelectorAll("[data-tool]"))
      button.onclick = () => this.use(button.dataset.tool);
    on("undo", "click", () => sketch.undo());
    on("redo", "click", () => sketch.redo());
    on("clear", "click", () => sketch.clear());
    on("brush-size", "change", (event) => (this.brush.size = Number(event.target.value)));
    on("from-coast", "click", () => this.#take(getJson(urls.coast)));
    on("add-ices", "click", () =>
      this.#take(postForm(urls.shape, withToken("codes", byId("ices-codes").value))),
    );
    on("shape-file", "change", async ({ target: input }) => {
      if (input.files.length) await this.#take(postForm(urls.shape, withToken("file", input.files[0])));
      input.value = "";
    });
    document.addEventListener("keydown", (event) => {
      const key = event.key?.toLowerCase();
      if (
        !(event.ctrlKey || event.metaKey) ||
        !["z", "y"].includes(key) ||
        event.target.matches("input, textarea")
      )
        return;
      event.preventDefault();
      sketch[key === "y" || event.shiftKey ? "redo" : "undo"]();
    });
    form.addEventListener("change", ({ target: field }) => {
      if (SCOPE.includes(field.name))
        drawInto(effortPanel, () => Promise.all([this.refresh(), this.shade()]));
    });
    form.addEventListener("submit", (event) => {
      // A second click would save a second copy.
      if (this.sent) event.preventDefault();
      this.sent = true;
    });
    addEventListener("pageshow", () => (this.sent = false));
    addEventListener("beforeunload", (event) => this.unsaved && !this.sent && event.preventDefault());
  }
}

drawInto(target, async () => {
  const editor = new Editor(await getJson(urls.places));
  await Promise.all([editor.refresh(), editor.shade(), editor.map.ready]);
  if (!editor.unsaved) editor.fit();
});
