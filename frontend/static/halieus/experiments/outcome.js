import { drawInto, element, formatNumber, getJson } from "../page.js";
import { drawChart } from "./charts.js";

const summary = JSON.parse(document.getElementById("summary").textContent);
const { tableUrl } = document.getElementById("outcome").dataset;
const precise = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });

function cellText(value) {
  if (typeof value !== "number") return value ?? "";
  if (Number.isInteger(value) && Math.abs(value) < 1e7) return value.toLocaleString("en");
  return Math.abs(value) < 1e-3 || Math.abs(value) >= 1e12 ? value.toExponential(3) : precise.format(value);
}

async function drawTable(target, name) {
  const { headings, rows, whole } = await getJson(location.pathname, { table: name });
  const line = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const body = rows.map((row) => line("td", row.map(cellText)));
  const table = element(
    "table",
    "table table-sm mb-0",
    element("thead", "", line("th", headings)),
    element("tbody", "", ...body),
  );
  if (!whole) table.createCaption().append("The download has the rest.");
  target.replaceChildren(table);
}

document.getElementById("key-figures").append(
  ...summary.key_figures.map(({ label, value, unit }) => {
    const text =
      typeof value === "string" ? value : Math.abs(value) >= 1e6 ? formatNumber(value) : cellText(value);
    return element("li", "", element("strong", "", `${text}${unit}`), label);
  }),
);

summary.charts.forEach((chart, index) => {
  const target = document.getElementById(`chart-${index}`);
  drawInto(target, async () => {
    if (index || !summary.grid) return drawChart(target, chart);
    const { drawFront } = await import("./front.js"); // it needs Leaflet, which only this kind loads
    return drawFront(target, chart, summary.grid, tableUrl);
  });
});

for (const section of document.querySelectorAll("[data-table]")) {
  const target = section.querySelector(".rows");
  const fill = () =>
    section.open && !target.ariaBusy && drawInto(target, () => drawTable(target, section.dataset.table));
  section.addEventListener("toggle", fill);
  fill();
}
