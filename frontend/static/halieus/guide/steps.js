// The guide is one form, shown a step at a time.
import { drawInto } from "../page.js";
import { pickRegion } from "./region.js";

const [form, back, onward, target] = ["guide", "back", "onward", "region-map"].map((id) =>
  document.getElementById(id),
);
const steps = [...form.querySelectorAll("[data-step]")];
const links = [...document.getElementById("steps").children];
let current = 0;
let sent = false;

function show(index) {
  current = index;
  steps.forEach((step, each) => {
    step.hidden = each !== index;
    links[each].classList.toggle("active", each === index);
    links[each].setAttribute("aria-current", each === index ? "step" : "false");
  });
  back.hidden = index === 0;
  onward.textContent = index === steps.length - 1 ? "Create and run" : "Next";
  // Leaflet measures its box again when the window says so.
  if (index === 0) dispatchEvent(new Event("resize"));
}

function go(index) {
  show(index);
  steps[index].querySelector("h2").focus();
}

function followStocks() {
  for (const part of form.querySelectorAll("[data-second]"))
    part.hidden = !form.elements.second_stock.checked;
  for (const name of form.querySelectorAll("[data-name-of]"))
    name.textContent = form.elements[name.dataset.nameOf].value;
}

for (const [index, link] of links.entries()) link.addEventListener("click", () => go(index));
back.addEventListener("click", () => go(current - 1));
form.addEventListener("input", followStocks);
form.addEventListener("submit", (event) => {
  const isLast = current === steps.length - 1;
  if (!isLast || sent) event.preventDefault();
  if (isLast) sent = true;
  else go(current + 1);
});
addEventListener("pageshow", () => (sent = false));

followStocks();
// The map is measured while its step still shows.
drawInto(target, () => pickRegion(target, form));
const errors = [...form.querySelectorAll("[role=alert]")];
for (const error of errors) error.closest("details")?.setAttribute("open", "");
show(
  Math.max(
    0,
    steps.findIndex((step) => step.contains(errors[0] ?? null)),
  ),
);
