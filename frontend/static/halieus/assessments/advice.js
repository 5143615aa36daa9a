// Draws the equilibrium curves over F, each with its reference points marked.
import { categoryColour } from "../colours.js";
import { drawInto } from "../page.js";
import { plot } from "../plot.js";

const curves = JSON.parse(document.getElementById("curves").textContent);
const MARKS = { status_quo_f: "Status quo", f01: "F0.1", fmax: "Fmax", fmsy: "Highest yield" };
const SYMBOLS = ["circle", "diamond", "square", "triangle-up"];
const CURVES = {
  yield_per_recruit_kg: ["Yield per recruit (kg)", ["status_quo_f", "f01", "fmax"]],
  ssb_per_recruit_kg: ["SSB per recruit (kg)", ["status_quo_f", "f01", "fmax"]],
  yield_tonnes: ["Lasting yield (t)", ["status_quo_f", "fmsy"]],
  ssb_tonnes: ["SSB (t)", ["status_quo_f", "fmsy"]],
};

/** The curve's height at an F between its points. A peak can stand on a cliff, so its own value is used. */
function heightAt(name, mark) {
  const exact = mark === "fmsy" && { yield_tonnes: curves.msy_tonnes, ssb_tonnes: curves.bmsy_tonnes }[name];
  const position = curves[mark] / curves.f[1];
  const [before, after] = curves[name].slice(Math.floor(position));
  return exact || before + (after - before) * (position % 1);
}

function draw(target, name) {
  const [yTitle, marks] = CURVES[name];
  const points = marks
    .filter((mark) => curves[mark] !== null)
    .map((mark) => {
      const index = Object.keys(MARKS).indexOf(mark);
      const marker = { color: categoryColour(index + 1), symbol: SYMBOLS[index], size: 10 };
      return { name: MARKS[mark], x: [curves[mark]], y: [heightAt(name, mark)], mode: "markers", marker };
    });
  const line = { name: yTitle, x: curves.f, y: curves[name], showlegend: false };
  const margin = { t: 10, r: 10, b: 75, l: 50 };
  return plot(target, [line, ...points], { xTitle: "Mean F", yTitle, hovermode: "closest", margin });
}

for (const target of document.querySelectorAll("[data-curve]"))
  drawInto(target, () => draw(target, target.dataset.curve));
