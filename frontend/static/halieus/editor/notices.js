// What the server has to say: errors and warnings at their fields, and another person's save.
import { element } from "../page.js";
import { action, line, make, newId } from "./controls.js";
import { draft, form, page } from "./draft.js";

const notices = document.getElementById("editor-notices");
const WARNINGS_LISTED = 8;

/** The element that is nearest to a location. With `open`, whatever hides it is opened. */
function nearest(location, open) {
  let found = null;
  for (let depth = 1; depth <= location.length; depth++) {
    const at = JSON.stringify(location.slice(0, depth));
    const folded = [...form.querySelectorAll("[data-holds]")].find(({ dataset }) =>
      JSON.parse(dataset.holds).some((each) => JSON.stringify(each) === at),
    );
    if (open) folded?.unfold();
    found = form.querySelector(`[data-at="${CSS.escape(at)}"]`) ?? found;
    if (open) found?.unfold?.();
  }
  for (let each = found; open && each && each !== form; each = each.parentElement) {
    if (each.matches("details")) each.open = true;
    if (each.matches(".editor-field, .editor-advanced")) each.hidden = false;
  }
  return found;
}

function controlIn(target) {
  if (target.matches("input")) return target;
  const visible = (selector) =>
    [...target.querySelectorAll(selector)].find((each) => each.checkVisibility() && !each.disabled);
  return (
    visible("input, textarea, canvas") ??
    visible("select, summary, button") ??
    Object.assign(target, { tabIndex: -1 })
  );
}

export function goTo(location) {
  const target = nearest(location, true);
  if (!target) return;
  controlIn(target).focus({ preventScroll: true });
  target.scrollIntoView({
    block: target.offsetHeight > innerHeight / 2 ? "start" : "center",
    behavior: "instant",
  });
}

/** A location in the form's own words. */
function inWords(location) {
  let [node, data] = [page.form, draft.get()];
  const words = location.map((key) => {
    const field = node.fields?.[key];
    data = data?.[key];
    const word =
      field?.label ??
      (typeof key === "number"
        ? data?.name || (node.entry ? `row ${key + (node.shape === "records" ? 0 : 1)}` : `value ${key + 1}`)
        : key);
    node = field ?? node.entry ?? {};
    return word;
  });
  return words.join(" › ");
}

function mark({ at, message }, className, open) {
  const target = at && nearest(at, open);
  if (!target) return;
  const text = make("div", `${className} editor-mark`, { id: newId() }, message);
  (target.querySelector(":scope > .editor-holder") ?? target.closest(".editor-holder")).append(text);
  if (!open) return;
  const control = controlIn(target);
  const described = control.getAttribute("aria-describedby") ?? "";
  control.setAttribute("aria-invalid", true);
  control.setAttribute("aria-describedby", `${text.id} ${described}`);
  text.withdraw = () => {
    text.remove();
    control.removeAttribute("aria-invalid");
    control.setAttribute("aria-describedby", described);
  };
  (control === target ? control : text.parentElement).addEventListener("input", text.withdraw, {
    once: true,
  });
}

function item({ at, words, url, message }) {
  const place = at ? inWords(at) : words;
  const onclick = (event) => {
    event.preventDefault();
    goTo(at);
  };
  const link = at ? { href: "#", onclick } : { href: url, target: "_blank" };
  return make(
    "li",
    "",
    {},
    place && (at || url ? make("a", "alert-link", link, place) : place),
    place && ": ",
    message,
  );
}

export function showNotice(kind, ...children) {
  notices.replaceChildren(make("div", `alert alert-${kind}`, { role: "alert" }, ...children));
  notices.focus({ preventScroll: true });
  notices.scrollIntoView({ block: "center", behavior: "instant" });
}

export function clearNotices() {
  notices.replaceChildren();
  for (const each of document.querySelectorAll(".editor-mark, main > .alert-success"))
    (each.withdraw ?? each.remove).call(each);
}

export function showProblems(problems) {
  for (const problem of problems) mark(problem, "editor-error", true);
  showNotice(
    "danger",
    element("strong", "", "Not saved. What you typed is still here."),
    element("ul", "mb-0", ...problems.map(item)),
  );
}

export function showWarnings(warnings) {
  if (!warnings.length) return;
  for (const warning of warnings.slice(0, WARNINGS_LISTED)) mark(warning, "editor-warning", false);
  const summary = element("summary", "", `${warnings.length} warning${warnings.length > 1 ? "s" : ""}`);
  notices.replaceChildren(
    make(
      "details",
      "alert alert-warning",
      { open: warnings.length <= WARNINGS_LISTED },
      summary,
      element("ul", "mb-0", ...warnings.map(item)),
    ),
  );
}

/** `choices` are {both, mine, theirs}, the functions for the three ways out. */
export function showConflict({ who, theirs, mine, clashes }, choices) {
  const list = (texts) =>
    element("ul", "", ...(texts.length ? texts : ["Nothing."]).map((text) => element("li", "", text)));
  const side = (title, texts) => element("div", "col-md-6", element("strong", "", title), list(texts));
  showNotice(
    "warning",
    element("h3", "h6 fw-semibold", "Someone else saved this while you were editing it"),
    list(who),
    element("div", "row", side("Their changes", theirs), side("Your changes, not saved yet", mine)),
    element(
      "p",
      "mb-2",
      clashes.length
        ? `You both changed: ${clashes.map(inWords).join("; ")}. There, keeping both keeps yours.`
        : "You changed different things, so both can be kept.",
    ),
    line(
      action("Keep both", choices.both, { className: "btn btn-primary" }),
      action("Save mine over theirs", choices.mine, {
        className: "btn btn-outline-primary bg-white text-body",
      }),
      action("Take theirs and drop mine", choices.theirs, {
        className: "btn btn-outline-primary bg-white text-body",
      }),
    ),
  );
}
