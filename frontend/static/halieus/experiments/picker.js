// A search among a fishery's parameters. The server searches, as there can be tens of thousands.
import { element, getJson } from "../page.js";

const TYPING_MILLISECONDS = 150;

export function describe({ count, value }) {
  if (count) return `${count} parameters`;
  return value === null ? "not one number" : `now ${Number(value.toPrecision(6))}`;
}

/** `pick` is given {path, words, value, minimum, maximum}, or {path, words, count} for a pattern. */
export function parameterPicker(target, url, pick) {
  const [input, list] = [target.querySelector("input"), target.querySelector(".list-group")];
  const remark = (text) => element("div", "list-group-item text-body-secondary", text);
  let latest = 0;

  function close() {
    latest++;
    list.replaceChildren();
  }

  function option(parameter) {
    const about = element("span", "text-body-secondary text-nowrap", describe(parameter));
    const button = element("button", "list-group-item list-group-item-action", parameter.words, " ", about);
    Object.assign(button, { type: "button", title: parameter.path });
    button.addEventListener("click", () => {
      input.value = "";
      close();
      pick(parameter);
    });
    return button;
  }

  async function search() {
    const turn = ++latest;
    await new Promise((resume) => setTimeout(resume, TYPING_MILLISECONDS));
    if (turn !== latest) return;
    if (!list.firstChild) list.append(remark("Searching…"));
    const found = await getJson(url, { search: input.value }).catch((error) => ({ error }));
    if (turn !== latest) return;
    if (found.error) return list.replaceChildren(remark(found.error.message));
    const more = found.count - found.results.length;
    list.replaceChildren(...[...found.groups, ...found.results].map(option));
    if (more) list.append(remark(`And ${more.toLocaleString("en")} more: add a word to narrow them down.`));
    if (!found.count) list.append(remark("No parameter has all these words in its name."));
  }

  input.addEventListener("input", search);
  input.addEventListener("click", search);
  if (input.value) search(); // typed before this script arrived
  target.addEventListener("keydown", (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: event.target === input ? 1 : 0 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Escape") {
      input.focus();
      close();
    }
  });
}
