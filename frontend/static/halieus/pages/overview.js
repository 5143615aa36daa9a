import { GridMap } from "../map.js";
import { drawInto, getJson } from "../page.js";

const target = document.getElementById("zone-map");
const choice = document.getElementById("zone-choice");
const open = document.getElementById("open-zone");

drawInto(target, async () => {
  const { grid, zones, titles, groups } = await getJson(target.dataset.url);
  const cellsOf = new Map(zones);
  const titleOf = new Map(titles);
  const views = [];
  for (const [label, sets] of [
    ["Together", groups],
    ["One zone", zones.map(([name]) => [titleOf.get(name) ?? name, [name]])],
  ]) {
    const group = Object.assign(document.createElement("optgroup"), { label });
    group.append(...sets.map(([title]) => new Option(title)));
    choice.append(group);
    views.push(...sets.map(([, names]) => names));
  }
  const map = new GridMap(target, grid);
  function show() {
    const shown = (views[choice.selectedIndex] ?? []).map((name) => ({ name, cells: cellsOf.get(name) }));
    map.showZones(shown.map(({ name, cells }) => ({ name: titleOf.get(name) ?? name, cells })));
    map.fitCells(shown.flatMap((zone) => zone.cells));
    open.hidden = shown.length !== 1;
    open.search = new URLSearchParams({ zone: shown[0]?.name });
  }
  const asked = zones.findIndex(([name]) => name === new URLSearchParams(location.search).get("zone"));
  if (asked >= 0) choice.selectedIndex = groups.length + asked;
  choice.addEventListener("change", show);
  show();
  await map.ready;
});
