import { GridMap } from "../map.js";
import { drawInto, getJson } from "../page.js";

const target = document.getElementById("zone-map");
const choice = document.getElementById("zone-choice");

drawInto(target, async () => {
  const { grid, zones, groups } = await getJson(target.dataset.url);
  const cellsOf = new Map(zones);
  const views = [];
  for (const [label, sets] of [["Together", groups], ["One zone", zones.map(([name]) => [name, [name]])]]) {
    const group = Object.assign(document.createElement("optgroup"), { label });
    group.append(...sets.map(([title]) => new Option(title)));
    choice.append(group);
    views.push(...sets.map(([, names]) => names));
  }
  const map = new GridMap(target, grid);
  function show() {
    const shown = (views[choice.selectedIndex] ?? []).map((name) => ({ name, cells: cellsOf.get(name) }));
    map.showZones(shown);
    map.fitCells(shown.flatMap((zone) => zone.cells));
  }
  choice.addEventListener("change", show);
  show();
  await map.ready;
});
