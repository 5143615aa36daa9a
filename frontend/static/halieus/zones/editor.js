// The map editor of zones/map_panel.html: for a closure, a zone or the land.
import { GridMap } from "../map.js";
import { drawInto, element, getJson, postForm } from "../page.js";
import { Brush } from "./brush.js";
import { showEffort } from "./effort.js";
import { offerOverlays } from "./overlays.js";
import { Polygons } from "./polygons.js";
import { Rectangles } from "./rectangles.js";
import { Shading } from "./shading.js";
import { Sketch } from "./sketch.js";

const HINTS = {
  rectangle: "Drag from one corner to the opposite one.",
  paint: "Click or drag over cells to add them.",
  erase: "Click or drag over cells to take them out.",
  polygon: "Click each corner, then the first one again to finish.",
  reshape: "Drag a corner or a midpoint. Click a corner to remove it.",
  remove: "Click a polygon to remove it.",
  move: "Drag to move the map.",
};
const SCOPE = ["first_month", "last_month", "gears", "baseline"];

const byId = (id) => document.getElementById(id);
const [form, target, effortPanel] = ["map-form", "editor-map", "effort"].map(byId);
const urls = target.dataset;

function tell(lines, kind = "warning") {
  const alert = element(
    "div",
    `alert alert-${kind} py-2 mb-2`,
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

  constructor(places, { tool = "paint", onChange = () => {} }) {
    this.onChange = onChange;
    const isLand = "land" in urls;
    this.ink = isLand ? "138 109 59" : "230 97 0";
    this.map = new GridMap(target, isLand ? { ...places.grid, land: [] } : places.grid);
    this.shading = new Shading(this.map, urls.effort);
    this.layer = this.map.addCellLayer();
    this.sketch = new Sketch(form.elements.sketch, () => this.#changed());
    this.brush = new Brush(this.map, this.sketch, {
      redraw: () => this.#paint(),
      announce: (text) => (byId("map-cursor").textContent = text),
    });
    const snaps = () => byId("snap").checked;
    this.rectangles = new Rectangles(this.map, this.sketch, snaps);
    this.polygons = new Polygons(this.map, this.sketch, {
      snaps,
      onDrawn: () => setTimeout(() => this.use("reshape")),
      warn: (text) => tell([text]),
    });
    offerOverlays(this.map, [...document.querySelectorAll("[data-overlay]")], places);
    const theirs = JSON.parse(byId("their-cells").textContent);
    if (theirs) this.map.outlineZones([{ cells: theirs, colour: "#111" }]);
    this.#listen();
    this.use(tool);
  }

  use(tool) {
    const { leaflet } = this.map;
    this.brush.tool = ["paint", "erase"].includes(tool) ? tool : null;
    this.rectangles.isInHand = tool === "rectangle";
    const drags = Boolean(this.brush.tool) || this.rectangles.isInHand;
    leaflet.dragging[drags ? "disable" : "enable"]();
    leaflet.doubleClickZoom[tool === "move" ? "enable" : "disable"]();
    target.classList.toggle("painting", drags);
    this.polygons.use(tool);
    for (const button of document.querySelectorAll("[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    for (const option of document.querySelectorAll("[data-for-tools]")) {
      option.hidden = !option.dataset.forTools.split(" ").includes(tool);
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
    const data = new FormData(form);
    await this.shading.load(Object.fromEntries(SCOPE.map((name) => [name, data.getAll(name)])));
  }

  fit() {
    const cells = [...this.sketch.painted.keys(), ...this.sketch.drawn.keys()];
    this.map.fitCells(cells.length ? cells : this.shading.fished);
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
    this.onChange();
  }

  /** Add the shape that the server gives, and say whether it gave one. */
  async #take(request) {
    const shape = await asked(request);
    if (!shape) return false;
    this.sketch.add(shape);
    tell(shape.warnings);
    await this.refreshed;
    this.fit();
    return true;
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
    on("type-corners", "click", ({ target: button }) => {
      button.setAttribute("aria-expanded", !byId("corner-form").toggleAttribute("hidden"));
      byId("corners").focus();
    });
    on("add-corners", "click", async () => {
      if (await this.#take(postForm(urls.shape, withToken("corners", byId("corners").value))))
        byId("type-corners").click();
    });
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

/** Options are the first `tool`, and `onChange` for each finished step. `onOpen` is given the editor. */
export function openEditor({ onOpen = () => {}, ...options } = {}) {
  return drawInto(target, async () => {
    const editor = new Editor(await getJson(urls.places), options);
    onOpen(editor);
    await Promise.all([editor.refresh(), editor.shade(), editor.map.ready]);
    if (!editor.unsaved) editor.fit();
  });
}
