// The page of a run, or of a comparison: whichever of these sections it has.
import { drawInto, getJson } from "../page.js";
import { Section } from "../results/controls.js";
import { drawCharts, drawFilm } from "../results/exhibits.js";
import { addShortcuts, explore, headline } from "../results/explore.js";
import { drawRatios, drawTradeOff, drawWinners } from "../results/judge.js";
import { drawMap } from "../results/maps.js";
import { drawPlaces } from "../results/places.js";
import { drawQuotas } from "../results/quotas.js";
import { drawStatus } from "../results/status.js";

const contents = JSON.parse(document.getElementById("contents").textContent);
const more = document.getElementById("more");
// An address that holds a view was sent to show that view.
if (more && [...new URLSearchParams(location.search).keys()].some((key) => key !== "answer"))
  more.open = true;

function start(id, draw) {
  const root = document.getElementById(id);
  const section = root && new Section(root, async (itself) => draw(itself, contents));
  // A plot takes its size from its box, which has none while it is folded away.
  if (root && more?.contains(root) && !more.open) {
    section.target.setAttribute("aria-busy", "false");
    more.addEventListener("toggle", () => section.redraw(), { once: true });
  } else section?.redraw();
  return section;
}

for (const target of document.querySelectorAll("[data-headline]")) {
  drawInto(target, () => headline(target, target.dataset.headline, contents));
}
addShortcuts(start("explore", explore), contents);
start("status", drawStatus);
start("places", drawPlaces);
start("trade-off", drawTradeOff);
start("winners", drawWinners);
start("ratios", drawRatios);
start("quotas", drawQuotas);
start("maps", drawMap);
start("charts", async (section) => {
  const { charts, films } = await getJson(`${contents.api}exhibits/`);
  section.root.hidden = !charts.length;
  if (films.length) {
    document.getElementById("films").hidden = false;
    start("films", (itself) => drawFilm(itself, films, contents.api));
  }
  await drawCharts(section.target, charts);
});
