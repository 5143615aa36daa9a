// The fishing that a drawing holds.
import { element } from "../page.js";

const FIRST_ROWS = 5;
const DAYS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

function percent(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  return `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`;
}

function row({ metier, gear, days_inside, days_in_months, days_in_year }) {
  const bar = element("span", "share-bar");
  bar.style.width = `${(100 * days_inside) / days_in_months}%`;
  return element(
    "tr",
    "",
    element("td", "", metier, " ", element("span", "text-body-secondary", gear)),
    element("td", "text-end text-nowrap", DAYS.format(days_inside)),
    element("td", "text-end share", bar, percent(days_inside / days_in_months)),
    element("td", "text-end", percent(days_inside / days_in_year)),
  );
}

/** Fill the panel of zones/effort.html from the server's survey. */
export function showEffort(panel, { cells, metiers = [], daysInYear, effortError }) {
  const [summary, table, more] = ["[role=status]", "table", "button"].map((part) =>
    panel.querySelector(part),
  );
  const days = metiers.reduce((sum, each) => sum + each.days_inside, 0);
  if (effortError) summary.textContent = `The usual effort could not be worked out. ${effortError}`;
  else if (!cells) summary.textContent = "Paint on the map to see who fishes there.";
  else if (!metiers.length)
    summary.textContent = `No métier fishes here${document.querySelector("[name=first_month]") ? " in these months with these gears" : ""}.`;
  else {
    const who = `${metiers.length} métier${metiers.length > 1 ? "s" : ""}`;
    summary.replaceChildren(
      "It touches ",
      element("strong", "", who),
      " and ",
      element("strong", "", percent(days / daysInYear)),
      " of the fishery's days at sea in a year.",
    );
  }
  table.parentElement.hidden = !metiers.length;
  table.tBodies[0].replaceChildren(...metiers.slice(0, FIRST_ROWS).map(row));
  more.hidden = metiers.length <= FIRST_ROWS;
  more.textContent = `Show all ${metiers.length}`;
  more.onclick = () => {
    table.tBodies[0].replaceChildren(...metiers.map(row));
    more.hidden = true;
  };
}
