// The start page. The files stay in the browser, and are sent with each check and with the build.
import { element, postForm } from "../page.js";
import { alertOf, redraw } from "./controls.js";
import { takeDrops } from "./dropping.js";
import { stockPanel } from "./stock.js";
import { tablesParts } from "./tables.js";

const MAX_FILES = 100; // what Django takes in one request
const byId = (id) => document.getElementById(id);
const form = byId("start");

let stocks = [];
let stocksMade = 0;
let checksSent = 0;
let chosenYear = "";
let latestYear = null;
let reports = new Map(); // of each stock, by its key
let tables = null; // what the landings and the effort were last found to hold
let choices = {}; // about those, as far as the user has made any

const hasLandings = () => byId("landings").files.length > 0;

function newStock({ name, files, ignore = [] }) {
  stocksMade += 1;
  const ownName = name || (files.length === 1 ? files[0].name.replace(/\.[^.]*$/, "") : "");
  const tables = Object.fromEntries(ignore.map((file) => [file, { quantity: "ignore" }]));
  const corrections = { tables, select: {} };
  return { key: `${stocksMade}`, name: ownName, files, corrections };
}

function nameTheUnnamed() {
  for (let number = 1; stocks.some(({ name }) => !name); number++) {
    const name = number > 1 ? `Stock ${number}` : "Stock";
    if (stocks.every((stock) => stock.name !== name)) stocks.find((stock) => !stock.name).name = name;
  }
}

function add(groups) {
  stocks.push(...groups.map(newStock));
  check();
}

function takeChosen() {
  const chooser = byId("files");
  if (chooser.files.length) add([{ files: [...chooser.files] }]);
  chooser.value = "";
}

function body(year = chosenYear) {
  if (stocks.flatMap(({ files }) => files).length > MAX_FILES)
    throw new Error(`There are over ${MAX_FILES} files. Remove a stock, and give its files as one zip.`);
  const data = new FormData(form);
  const byKey = (field) => JSON.stringify(Object.fromEntries(stocks.map((each) => [each.key, each[field]])));
  data.set("year", year);
  data.set("names", byKey("name"));
  data.set("corrections", byKey("corrections"));
  // A species that was chosen for a stock goes when the stock is renamed or removed.
  const species = Object.entries(choices.species ?? {}).filter(([of]) =>
    stocks.some(({ name }) => name === of),
  );
  if (hasLandings())
    data.set("choices", JSON.stringify({ ...choices, species: Object.fromEntries(species) }));
  for (const { key, files } of stocks) for (const file of files) data.append(`stock.${key}`, file);
  return data;
}

/** The stocks that one turned out to be, with its files that belong to none as a further one. */
function partsOf(stock, { parts }) {
  if (!parts.length || stock.isPart) return [stock];
  const rest = stock.files.filter((_, index) => !parts.some(({ uploads }) => uploads.includes(index)));
  const groups = parts.map((part) => ({ ...part, files: part.uploads.map((index) => stock.files[index]) }));
  if (rest.length) groups.push({ files: rest });
  return groups.map((group) => ({ ...newStock(group), isPart: true }));
}

function setWorking(words) {
  form.setAttribute("aria-busy", String(Boolean(words)));
  byId("working").textContent = words;
  if (words) for (const id of ["build", "build-latest", "trial"]) byId(id).disabled = true;
}

function showFailure(error) {
  // A browser refuses to send a file that has changed on the disk since it was chosen.
  const unsent = "The files could not be sent. If one has changed since you chose it, add it again.";
  const words = error instanceof TypeError ? unsent : (error?.message ?? "");
  Object.assign(byId("failure"), { hidden: !error, textContent: words });
  if (error) byId("failure").scrollIntoView({ block: "nearest" });
}

/** Landings take a while to fit, so that is done only for a `trial`. */
async function check({ trial = false } = {}) {
  nameTheUnnamed();
  checksSent += 1;
  const number = checksSent;
  setWorking(trial ? "Fitting the landings…" : "Reading the files…");
  let answer = null;
  let failure = null;
  try {
    if (stocks.length) answer = await postForm(`${form.dataset.check}?trial=${trial}`, body());
  } catch (error) {
    failure = error;
  }
  if (number !== checksSent) return;
  if (answer) {
    reports = new Map(answer.stocks.map((report) => [report.key, report]));
    const count = stocks.length;
    stocks = stocks.flatMap((stock) => partsOf(stock, reports.get(stock.key)));
    const isYearGone = chosenYear && answer.years.length && !answer.years.includes(Number(chosenYear));
    if (isYearGone) chosenYear = "";
    if (stocks.length > count || isYearGone) return check();
  }
  draw(answer);
  showFailure(failure);
  setWorking("");
}

function draw(answer) {
  const panels = stocks.map((stock) => {
    const remove = () => {
      stocks = stocks.filter((each) => each !== stock);
      check();
    };
    return stockPanel(stock, reports.get(stock.key), { changed: check, remove });
  });
  redraw(byId("stocks"), panels);
  byId("which-stock").textContent = stocks.length ? "another stock" : "a stock";
  for (const id of ["by-place", "finish"]) byId(id).hidden = !stocks.length;
  tables = answer?.tables ?? tables;
  redraw(byId("tables"), tables ? tablesParts(tables, answer?.report, choices, check) : []);
  const { years = [], year, notes = [], errors = [], ready = false } = answer ?? {};
  byId("year").replaceChildren(...years.map((each) => new Option(each, each, false, each === year)));
  const assumed = element("ul", "small text-break", ...notes.map((note) => element("li", "", note)));
  const faults = errors.length || ready ? errors : ["Mend what is shown in red above, and then build."];
  byId("verdict").replaceChildren(
    alertOf("danger", faults),
    ...(notes.length ? [element("h3", "fs-6 fw-semibold", "What is assumed"), assumed] : []),
  );
  latestYear = years.at(-1);
  byId("build").disabled = !ready;
  Object.assign(byId("trial"), { disabled: !ready, hidden: !hasLandings() || Boolean(answer?.report) });
  Object.assign(byId("build-latest"), {
    disabled: !ready,
    hidden: !ready || year === latestYear || hasLandings(),
    textContent: `Start from ${latestYear} instead, for advice`,
  });
}

async function build(year, page) {
  setWorking("Building the fishery…");
  try {
    const { fishery } = await postForm(form.dataset.build, body(year));
    location.assign(page.replace("/0/", `/${fishery.id}/`));
  } catch (error) {
    await check();
    showFailure(error);
  }
}

/** Choices name a table's columns, so those about a table go with it. */
function changeTables({ target }) {
  if (target.id === "remove-tables") byId("landings").value = "";
  if (!hasLandings()) byId("effort").value = "";
  const isKept = ([name]) => target.id === "effort" && !/^(effort|match)/.test(name);
  choices = Object.fromEntries(Object.entries(choices).filter(isKept));
  tables = null;
  if (target.id !== "effort") chosenYear = "";
  byId("effort").disabled = !hasLandings();
  byId("remove-tables").hidden = !hasLandings();
  check();
}

for (const id of ["landings", "effort"]) byId(id).addEventListener("change", changeTables);
byId("remove-tables").addEventListener("click", changeTables);
takeDrops(byId("drop"), add);
byId("files").addEventListener("change", takeChosen);
takeChosen(); // those that were chosen while this script was loading
byId("year").addEventListener("change", ({ target }) => {
  chosenYear = target.value;
  check();
});
byId("recruitment").addEventListener("change", check);
byId("trial").addEventListener("click", () => check({ trial: true }));
byId("build").addEventListener("click", () =>
  build(chosenYear, form.dataset[hasLandings() ? "maps" : "hindcast"]),
);
byId("build-latest").addEventListener("click", () => build(latestYear, form.dataset.advice));
form.addEventListener("submit", (event) => event.preventDefault());
// The Back button may bring the page back as it was left, in the middle of a build.
addEventListener("pageshow", ({ persisted }) => persisted && check());
