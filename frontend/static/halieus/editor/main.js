// Draws the form and saves it. The page stays as it is until a save succeeds, so no typing is lost.
import { element } from "../page.js";
import { action, make } from "./controls.js";
import { ask, draft, form, page, readOnly } from "./draft.js";
import { sections } from "./fields.js";
import { clearNotices, goTo, showConflict, showNotice, showProblems, showWarnings } from "./notices.js";

const state = document.getElementById("editor-state");
let opened = JSON.stringify(draft.get());
let address = location.href;
const isChanged = () => JSON.stringify(draft.get()) !== opened;

function draw() {
  const panels = sections(page.form, draft);
  document.getElementById("editor-fields").replaceChildren(...panels);
  const links = panels.map(({ firstChild: heading }) =>
    make("a", "", { href: `#${heading.id}` }, heading.textContent),
  );
  document.getElementById("editor-contents").replaceChildren(...(links.length > 2 ? links : []));
}

function leaveFor(url) {
  opened = JSON.stringify(draft.get());
  location.assign(url);
}

function resolve(conflict) {
  const saveOver = (data) => () => {
    Object.assign(page, { version: conflict.version, name: conflict.name });
    draft.data = data;
    draw();
    save();
  };
  // Typing may go on while the notice shows, and then the merge must be worked out again.
  const sent = JSON.stringify(draft.get());
  showConflict(conflict, {
    both: () => (JSON.stringify(draft.get()) === sent ? saveOver(conflict.both)() : save()),
    mine: () => saveOver(draft.get())(),
    theirs: () => leaveFor(location.pathname),
  });
}

function offerAsNew(url) {
  const again = () => {
    address = url;
    save();
  };
  showNotice(
    "warning",
    element("p", "", "Someone has deleted this while you were editing it. What you typed is still here."),
    action("Save it as new", again, { className: "btn btn-primary" }),
  );
}

async function save() {
  if (readOnly || form.getAttribute("aria-busy") === "true") return;
  form.setAttribute("aria-busy", "true");
  state.textContent = "Saving…";
  const answer = await ask(address, { data: draft.get(), version: page.version, name: page.name }).catch(
    (error) => ({ problems: [{ message: error.message }] }),
  );
  if (answer.saved) return leaveFor(answer.saved);
  form.setAttribute("aria-busy", "false");
  state.textContent = "Not saved";
  clearNotices();
  if (answer.conflict) resolve(answer.conflict);
  else if (answer.deleted) offerAsNew(answer.deleted);
  else showProblems(answer.problems);
}

form.onsubmit = (event) => {
  event.preventDefault();
  save();
};
form.addEventListener("draft-change", () => {
  if (state) state.textContent = "Changes not saved yet";
});
addEventListener("beforeunload", (event) => isChanged() && event.preventDefault());
// The browser's Back button would bring back a form that is still "saving", at a version that has passed.
addEventListener("pageshow", ({ persisted }) => persisted && !isChanged() && location.reload());

draw();
showWarnings(page.warnings);
form.setAttribute("aria-busy", "false");
if (!readOnly) document.getElementById("editor-save").disabled = false;
if (page.focus) goTo(page.focus);
