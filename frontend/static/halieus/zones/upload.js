// A GIS file's zones are previewed as soon as it is chosen. Saving sends the same file again.
import { GridMap } from "../map.js";
import { categoryColour } from "../colours.js";
import { drawInto, element, getJson, postForm } from "../page.js";

const MOST_LISTED = 100;
const byId = (id) => document.getElementById(id);
const [form, target, save, table] = ["upload-form", "upload-map", "save-zones", "upload-zones"].map(byId);
const alertOf = (kind, lines) =>
  lines?.length
    ? [element("div", `alert alert-${kind}`, ...lines.map((line) => element("div", "", line)))]
    : [];

function send(apply) {
  const body = new FormData(form);
  if (apply) body.set("apply", "yes");
  return postForm(form.dataset.url, body).catch((error) => ({
    errors: [`The file could not be sent. ${error.message}`],
  }));
}

function row({ name, cells, cover, areaKm2, exists }) {
  const numbers = [cells.length, cover, areaKm2].map((value) =>
    value.toLocaleString("en", { maximumFractionDigits: value === cover ? 3 : 0 }),
  );
  const taken = exists ? element("span", "tag tag-running", "Name in use") : "";
  return element(
    "tr",
    "",
    element("td", "", name, " ", taken),
    ...numbers.map((text) => element("td", "text-end", text)),
  );
}

drawInto(target, async () => {
  const map = new GridMap(target, (await getJson(target.dataset.places)).grid);
  const outlines = L.layerGroup().addTo(map.leaflet);
  let previews = 0;

  async function preview() {
    if (!form.elements.file.files.length) return;
    const turn = ++previews;
    save.disabled = true;
    const { zones = [], warnings, errors } = await send(false);
    if (turn !== previews) return;
    const more =
      zones.length > MOST_LISTED ? [`The first ${MOST_LISTED} of ${zones.length} zones are listed.`] : [];
    byId("upload-notes").replaceChildren(
      ...alertOf("danger", errors),
      ...alertOf("warning", warnings),
      ...alertOf("info", more),
    );
    table.hidden = !zones.length;
    table.tBodies[0].replaceChildren(...zones.slice(0, MOST_LISTED).map(row));
    map.showZones(zones);
    map.outlineZones([]);
    map.legend.replaceChildren();
    outlines.clearLayers();
    zones.forEach(({ polygons }, index) => {
      const style = { color: categoryColour(index), weight: 2, fill: false };
      L.geoJSON({ type: "MultiPolygon", coordinates: polygons }, { style, interactive: false }).addTo(
        outlines,
      );
    });
    map.fitCells(zones.flatMap((zone) => zone.cells));
    save.disabled = !zones.length;
    save.textContent = zones.length > 1 ? `Save ${zones.length} zones` : "Save the zone";
  }

  form.addEventListener("change", ({ target: field }) => {
    // Leaving a text field for the button must not disable the button under the pointer.
    if (!["name", "existing"].includes(field.name)) drawInto(target, preview);
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    save.disabled = true;
    const { saved, errors } = await send(true);
    if (saved) return location.assign(`${form.dataset.onward}?${new URLSearchParams({ zone: saved })}`);
    byId("upload-notes").replaceChildren(...alertOf("danger", errors));
    save.disabled = false;
  });
  await Promise.all([map.ready, preview()]);
});
