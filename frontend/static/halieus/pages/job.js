// Follows a queued or running job, and reloads the page once it has ended.
import { getJson } from "../page.js";

const POLL_MILLISECONDS = 700;
const panel = document.getElementById("job");
const heading = document.getElementById("job-state");
const tag = document.getElementById("job-tag");

async function poll() {
  let state;
  try {
    const job = await getJson(panel.dataset.statusUrl);
    if (job.status !== "queued" && job.status !== "running") return location.reload();
    state = job.status === "queued" ? "Waiting its turn" : "Running";
    if (tag)
      Object.assign(tag, {
        className: `tag tag-${job.status}`,
        textContent: job.status === "queued" ? "Queued" : "Running",
      });
    panel.querySelector("progress").value = job.progress;
  } catch (error) {
    if (error.status < 500) return location.reload(); // signed out, or the job was deleted
    state = "The server does not answer; trying again";
  }
  if (heading.textContent !== state) heading.textContent = state;
  setTimeout(poll, POLL_MILLISECONDS);
}

poll();
