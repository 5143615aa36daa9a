// Tables in and out. The server reads them; a preview is shown, and a table is taken whole or not at all.
import { element } from "../page.js";
import { action, button, line, make, newId, note, select } from "./controls.js";
import { ask, page, post } from "./draft.js";

const OPTIONS = {
  decimal: [
    "Decimal mark",
    [
      [".", "Point (1.5)"],
      [",", "Comma (1,5)"],
    ],
  ],
  separator: [
    "Separator",
    [
      [";", "Semicolon"],
      [",", "Comma"],
      ["\t", "Tab"],
    ],
  ],
  encoding: [
    "Encoding",
    [
      ["utf-8", "UTF-8"],
      ["cp1252", "Western"],
      ["cp1250", "Central European"],
      ["cp1251", "Cyrillic"],
      ["cp1253", "Greek"],
    ],
  ],
};

/**
 * `reader` is {title, url, fields, advice, files, preview(answer), apply(answer)}. With `text`, which was pasted
 * into a cell, the preview starts at once.
 */
export function importDialog(reader, text = "") {
  const heading = make("h2", "", { id: newId() }, `${reader.title}: paste or upload`);
  const pasted = make("textarea", "form-control font-monospace", {
    id: newId(),
    rows: 5,
    value: text,
    wrap: "off",
  });
  const file = make("input", "form-control", { id: newId(), type: "file" });
  const worksheet = make("input", "form-control form-control-sm", { type: "text", placeholder: "Its name" });
  const result = make("div", "my-3", { "aria-live": "polite" });
  const use = make("button", "btn btn-primary", { type: "button", disabled: true }, "Use this table");
  const options = {};
  let [turn, timer] = [0, undefined];

  function outdated() {
    clearTimeout(timer);
    use.disabled = true;
    return ++turn;
  }
  async function read(choice = "", question = null) {
    const mine = outdated();
    if (!file.files.length && !pasted.value.trim()) return result.replaceChildren();
    const body = new FormData();
    const source = file.files.length ? { file: file.files[0] } : { text: pasted.value };
    for (const entry of Object.entries({
      ...reader.fields,
      ...source,
      ...options,
      choice,
      worksheet: worksheet.value,
    }))
      body.append(...entry);
    result.setAttribute("aria-busy", "true");
    const answer = await ask(reader.url, body).catch((error) => ({ problems: [error.message] }));
    if (mine !== turn) return;
    result.setAttribute("aria-busy", "false");
    for (const child of [...result.children]) if (child !== question) child.remove();
    if (answer.question) {
      const label = element("label", "form-label d-block", answer.question);
      label.append(select([["", "Choose…"], ...answer.choices], "", (value) => read(value, label)));
      result.replaceChildren(label);
    } else if (answer.problems) {
      const lines = answer.problems.map((problem) => element("div", "", problem));
      result.append(
        make(
          "div",
          "alert alert-danger",
          { role: "alert" },
          element("strong", "", "Nothing was taken from this table."),
          ...lines,
        ),
      );
    } else {
      result.append(
        ...answer.notes.map((each) => element("div", "alert alert-warning py-1 small mb-2", each)),
        reader.preview(answer),
      );
      use.disabled = false;
      use.onclick = () => {
        dialog.close();
        reader.apply(answer);
      };
      if (text && turn === 1) use.focus();
    }
  }
  pasted.oninput = () => {
    outdated();
    file.value = "";
    timer = setTimeout(read, 300);
  };
  file.onchange = worksheet.onchange = () => read();
  const settings = Object.entries(OPTIONS).map(([name, [label, choices]]) =>
    element(
      "label",
      "control",
      label,
      select(
        [["", "Find out"], ...choices],
        "",
        (value) => {
          options[name] = value;
          read();
        },
        { className: "form-select form-select-sm" },
      ),
    ),
  );
  const labelled = (control, words) =>
    element("div", "mb-2", make("label", "form-label", { htmlFor: control.id }, words), control);
  const dialog = make(
    "dialog",
    "editor-dialog",
    { "aria-labelledby": heading.id, onclose: () => dialog.remove() },
    heading,
    element("p", "small text-body-secondary", reader.advice),
    labelled(pasted, "Paste from a spreadsheet"),
    labelled(file, reader.files ?? "Or choose a CSV or Excel file"),
    element(
      "details",
      "editor-advanced text-nowrap",
      element("summary", "", "How to read it"),
      line(...settings, element("label", "control", "Worksheet", worksheet)),
    ),
    result,
    line(
      use,
      action("Cancel", () => dialog.close(), { className: "btn btn-outline-primary" }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  read();
}

/** The buttons under a table. `rows()` gives what to download, and may be absent. */
export function transferButtons(reader, rows, ...more) {
  const { title } = reader();
  const failure = note();
  const download = (text, format) =>
    action(
      text,
      async () => {
        try {
          const response = await post(page.urls.write_table, { title, format, rows: rows() });
          const href = URL.createObjectURL(await response.blob());
          make("a", "", {
            href,
            download: response.headers.get("Content-Disposition").match(/filename="(.*)"/)[1],
          }).click();
          setTimeout(() => URL.revokeObjectURL(href), 60_000);
        } catch (error) {
          failure.textContent = error.message;
        }
      },
      { "aria-label": `${text}: ${title}`, className: "editor-link" },
    );
  return line(
    button("Paste or upload", () => importDialog(reader()), { "aria-label": `Paste or upload: ${title}` }),
    ...more,
    rows && download("Download CSV", "csv"),
    rows && download("Download Excel", "xlsx"),
    failure,
  );
}
