// Observed landings beside the simulated ones, on one scale, in two maps that move together.
import { colourScale } from "../colours.js";
import { GridMap } from "../map.js";
import { drawInto } from "../page.js";

const { grid, cells, maps } = JSON.parse(document.getElementById("landings").textContent);
const TITLES = { observed: "Observed", simulated: "Simulated" };
const which = document.getElementById("which");
const drawn = Object.keys(TITLES).map((side) => [side, new GridMap(document.getElementById(side), grid)]);
const whole = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 5,
  maximumFractionDigits: 1,
  roundingPriority: "lessPrecision",
});

function show() {
  const chosen = maps[which.value];
  const highest = [...chosen.observed, ...chosen.simulated].reduce((most, each) => Math.max(most, each), 0);
  const scale = colourScale(0, highest, { power: 0.5 });
  for (const [side, map] of drawn) {
    const landed = cells.map((cell, index) => [cell, chosen[side][index]]).filter(([, tonnes]) => tonnes > 0);
    map.showValues(new Map(landed), { title: "Landings", units: "t", scale });
    const total = whole.format(chosen[`${side}_tonnes`]);
    document.getElementById(`${side}-title`).textContent = `${TITLES[side]}: ${total} t`;
  }
}

let isFollowing = false;
for (const [index, [side, { leaflet, ready }]] of drawn.entries()) {
  leaflet.on("moveend", () => {
    if (isFollowing) return;
    isFollowing = true;
    drawn[1 - index][1].leaflet.setView(leaflet.getCenter(), leaflet.getZoom(), { animate: false });
    isFollowing = false;
  });
  drawInto(document.getElementById(side), () => ready);
}
which.addEventListener("change", show);
show();
