// The front of a closure search that is still at work.
import { drawInto, getJson } from "../page.js";
import { drawChart } from "./charts.js";

const POLL_MILLISECONDS = 2000;
const panel = document.getElementById("so-far");
let drawn = "null";

async function follow() {
  // The job's own panel says when the server does not answer.
  const { chart = null } = await getJson(panel.dataset.url).catch(() => ({}));
  if (chart && JSON.stringify(chart) !== drawn) {
    drawn = JSON.stringify(chart);
    panel.hidden = false;
    const target = panel.querySelector(".plot");
    await drawInto(target, () => drawChart(target, chart));
  }
  setTimeout(follow, POLL_MILLISECONDS);
}

follow();
