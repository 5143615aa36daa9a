// The pages of a TAC, a mesh and an effort cut: one slider, with a live answer.
import { GridMap } from "../map.js";
import { drawInto, getJson } from "../page.js";
import { Shading } from "../zones/shading.js";
import { LiveAnswer } from "./live.js";

const byId = (id) => document.getElementById(id);
const [form, target, range] = ["map-form", "effort-map", "slider"].map(byId);
const { subject, value, baseline, years } = form.elements;
let sliders = new Map();
let loads = 0;

/** Give the slider the range of the chosen population or gear. A value that is there already stays. */
function fitSlider() {
  const slider = sliders.get(subject.value);
  range.disabled = !slider;
  if (!slider) return;
  Object.assign(range, { min: slider.low, max: slider.high, step: slider.step });
  byId("present").textContent = slider.now;
  byId("unit").textContent = slider.unit;
  byId("unit").hidden = !slider.unit;
  byId("present-mark").style.setProperty("--at", (slider.present - slider.low) / (slider.high - slider.low));
  value.value ||= slider.start;
  range.value = value.value;
}

async function loadSliders() {
  const turn = ++loads;
  const asked = { kind: target.dataset.kind, baseline: baseline.value, years: years.value };
  const answer = await getJson(byId("answer").dataset.presentUrl, asked);
  if (turn !== loads) return;
  sliders = new Map(answer.sliders);
  byId("present").textContent = answer.errors
    ? `The present value is unknown. ${answer.errors.join(" ")}`
    : "";
  fitSlider();
}

drawInto(target, async () => {
  const map = new GridMap(target, (await getJson(target.dataset.places)).grid);
  const shading = new Shading(map, target.dataset.effort);
  const live = new LiveAnswer({ isReady: () => value.value, onEffort: (shift) => shading.showShift(shift) });
  const load = () =>
    Promise.all([loadSliders().then(() => live.ask()), shading.load({ baseline: baseline.value })]);
  range.addEventListener("input", () => {
    value.value = range.value;
    live.ask();
  });
  value.addEventListener("input", () => (range.value = value.value));
  subject.addEventListener("change", () => {
    value.value = "";
    fitSlider();
  });
  for (const field of [baseline, years]) field.addEventListener("change", () => drawInto(target, load));
  await Promise.all([load(), map.ready]);
  map.fitCells(shading.fished);
});
