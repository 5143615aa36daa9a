// A grid of numbers that works as a spreadsheet does. It is one stop for the Tab key; the arrows move within it.
import { element } from "../page.js";
import { make, paged, plainTable } from "./controls.js";
import { changed, page, readOnly, shown, typed } from "./draft.js";
import { importDialog, transferButtons } from "./transfer.js";

const CELLS_SHOWN = 1500;
const PREVIEWED = 40;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/**
 * A grid is {title, heading, rows, columns, get(row, column), put(row, column, value), locate(row, column)}.
 * `classes` lists which of "rows" and "columns" are a stock's classes.
 * It may have `blanks` (empty cells are allowed), `moreRows` or `anyLength` with `replace(answer)`, and
 * `rowEnd(row)`, which makes a button for the row.
 */
export function readerOf(grid, done, corner = null) {
  const { title, rows, columns, moreRows, blanks, anyLength, classes } = grid;
  const few = (labels) =>
    labels.length > 4 ? `${labels.slice(0, 3).join(", ")} … ${labels.at(-1)}` : labels.join(", ");
  const axes = [
    !anyLength && rows.length > 1 && `Rows: ${few(rows)}.`,
    columns.length > 1 && `Columns: ${few(columns)}.`,
  ];
  return {
    title,
    url: page.urls.read_table,
    fields: {
      grid: JSON.stringify({
        rows: anyLength && !corner ? null : rows,
        columns,
        moreRows,
        blanks,
        classes,
        corner,
      }),
    },
    advice: [
      ...axes.filter(Boolean),
      "Labels are matched by name, in any order. A table without labels is read in order.",
    ].join(" "),
    preview(answer) {
      const body = answer.values
        .slice(0, PREVIEWED)
        .map((row, index) => [answer.rows[index], ...row.slice(0, PREVIEWED).map(shown)]);
      const size = `${answer.rows.length} × ${answer.columns.length} values`;
      const cut =
        Math.max(answer.rows.length, answer.columns.length) > PREVIEWED
          ? ", of which the first are shown"
          : "";
      return element(
        "div",
        "",
        element("div", "small mb-1", size + cut),
        plainTable("Preview", [grid.heading ?? "", ...answer.columns.slice(0, PREVIEWED)], body),
      );
    },
    apply(answer) {
      if (grid.replace && !answer.partial) grid.replace(answer);
      else {
        const [top, left] = answer.partial ? corner : [0, 0];
        for (const [down, row] of answer.values.entries()) {
          for (const [across, value] of row.entries()) grid.put(top + down, left + across, value);
        }
      }
      changed();
      done();
    },
  };
}

export function sheet(grid, ...buttons) {
  const { title, heading = "", rows, columns } = grid;
  const body = element("div", "");
  const inputs = () => [...body.querySelectorAll("input")];
  const refill = () => {
    for (const input of inputs()) input.value = shown(grid.get(...input.spot));
  };

  function cell(row, column) {
    const input = make("input", "", {
      ...{ type: "text", readOnly, tabIndex: -1, value: shown(grid.get(row, column)), spot: [row, column] },
      "aria-label": `${title}, ${rows[row]}, ${columns[column]}`,
      "data-at": JSON.stringify(grid.locate(row, column)),
    });
    return element("td", "", input);
  }
  function table(first, end) {
    const head = (text, scope) =>
      make(text ? "th" : "td", "", { scope, title: text.length > 25 ? text : undefined }, text);
    const lines = rows
      .slice(first, end)
      .map((label, offset) =>
        make(
          "tr",
          "",
          {},
          head(label, "row"),
          ...columns.map((_, column) => cell(first + offset, column)),
          grid.rowEnd && element("td", "editor-row-end", grid.rowEnd(first + offset)),
        ),
      );
    const top = make(
      "tr",
      "",
      {},
      head(heading, "col"),
      ...columns.map((label) => head(label, "col")),
      grid.rowEnd && element("td", ""),
    );
    const made = make(
      "div",
      "editor-sheet",
      {},
      make("table", "", { "aria-label": title }, element("thead", "", top), element("tbody", "", ...lines)),
    );
    made.querySelector("input")?.setAttribute("tabindex", 0);
    return made;
  }
  body.append(paged(rows.length, Math.max(10, Math.floor(CELLS_SHOWN / columns.length)), "Rows", table));

  const inCell = (type, handle) =>
    body.addEventListener(type, (event) => event.target.spot && handle(event, event.target));
  inCell("focusin", (_, input) => {
    for (const other of body.querySelectorAll('input[tabindex="0"]')) other.tabIndex = -1;
    input.tabIndex = 0;
    input.select();
  });
  inCell("input", (_, input) => {
    grid.put(...input.spot, grid.blanks && !input.value.trim() ? null : typed(input.value));
    changed();
  });
  inCell("keydown", (event, input) => {
    if (!Object.hasOwn(STEPS, event.key) || event.shiftKey) return;
    const [down, across] = event.key === "Enter" && rows.length === 1 ? [0, 1] : STEPS[event.key];
    const leaves = across < 0 ? input.selectionStart === 0 : input.selectionEnd === input.value.length;
    if (across && !leaves && event.key !== "Enter") return;
    event.preventDefault();
    inputs()
      .find(({ spot }) => spot[0] === input.spot[0] + down && spot[1] === input.spot[1] + across)
      ?.focus();
  });
  inCell("paste", (event, input) => {
    const text = event.clipboardData.getData("text/plain");
    if (readOnly || !/[\t\n;]/.test(text.trim())) return;
    event.preventDefault();
    importDialog(
      readerOf(grid, refill, grid.anyLength && input.spot.join() === "0,0" ? null : input.spot),
      text,
    );
  });

  const numbered = (values, label) => (grid.anyLength ? values : [label, ...values]);
  const everything = () => [
    numbered(columns, heading),
    ...rows.map((label, row) =>
      numbered(
        columns.map((_, column) => grid.get(row, column) ?? null),
        label,
      ),
    ),
  ];
  return element(
    "div",
    "",
    body,
    transferButtons(() => readerOf(grid, refill), everything, ...buttons),
  );
}
