// Painting cells with the mouse and the keyboard. Cells count from 0 at the bottom left, row by row.
import { element } from "./page.js";

export const ARROWS = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const clamp = (value, count) => Math.min(Math.max(value, 0), count - 1);

/** The cells under a square brush dragged from one [row, column] to another, so a quick stroke has no gaps. */
export function cellsAlong({ rows, columns }, from, to, brush = 1) {
  const steps = Math.max(Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]), 1);
  const cells = new Set();
  for (let step = 0; step <= steps; step++) {
    const [bottom, left] = from.map(
      (start, axis) => Math.round(start + ((to[axis] - start) * step) / steps) - (brush >> 1),
    );
    for (let row = Math.max(bottom, 0); row < Math.min(bottom + brush, rows); row++) {
      for (let column = Math.max(left, 0); column < Math.min(left + brush, columns); column++)
        cells.add(row * columns + column);
    }
  }
  return cells;
}

/** [row, column] after an arrow key, kept on the grid. Ctrl takes ten steps. */
export function stepped({ rows, columns }, [row, column], { key, ctrlKey }) {
  const [up, right] = ARROWS[key].map((step) => step * (ctrlKey ? 10 : 1));
  return [clamp(row + up, rows), clamp(column + right, columns)];
}

/** A plain grid to paint, inside `target`. `onChange` gets the chosen cells, sorted, after each stroke. */
export function paintCells(target, { rows, columns, cells, onChange, label }) {
  const grid = { rows, columns };
  const side = Math.max(1, Math.floor(600 / Math.max(rows, columns)));
  const canvas = Object.assign(element("canvas", "painter"), {
    width: columns * side,
    height: rows * side,
    tabIndex: 0,
  });
  const help =
    "Drag to paint, or start on a painted cell to erase. Arrow keys move, Space paints or erases, and Shift with an arrow paints on.";
  canvas.setAttribute("role", "application");
  canvas.setAttribute("aria-label", `${label}. ${help}`);
  const status = element("span", "small text-body-secondary");
  status.setAttribute("role", "status");
  const brush = element("select", "form-select form-select-sm w-auto");
  brush.append(...[1, 3, 5, 11].map((size) => new Option(`${size} × ${size}`, size)));
  const button = (text, onclick) =>
    Object.assign(element("button", "btn btn-sm btn-outline-primary", text), { type: "button", onclick });

  let chosen = new Set(cells);
  let cursor = [rows >> 1, columns >> 1];
  let adding = true;
  const past = [];

  function draw() {
    const pen = canvas.getContext("2d");
    const box = (row, column) => [column * side, (rows - 1 - row) * side];
    const gap = side >= 5 ? 1 : 0;
    pen.clearRect(0, 0, canvas.width, canvas.height);
    for (let cell = 0; cell < rows * columns; cell++) {
      pen.fillStyle = chosen.has(cell) ? "#d55e00" : "#e2eff1";
      pen.fillRect(...box(Math.floor(cell / columns), cell % columns), side - gap, side - gap);
    }
    const focused = document.activeElement === canvas;
    pen.lineWidth = 2;
    if (focused) pen.strokeRect(...box(...cursor), side, side);
    const here = `Row ${cursor[0] + 1}, column ${cursor[1] + 1}, ${chosen.has(cursor[0] * columns + cursor[1]) ? "" : "not "}painted. `;
    status.textContent = `${focused ? here : ""}${chosen.size} of ${rows * columns} cells (${Math.round((100 * chosen.size) / (rows * columns))}%)`;
  }
  function start(at) {
    past.push(new Set(chosen));
    cursor = at;
    adding = !chosen.has(at[0] * columns + at[1]);
  }
  function stroke(to) {
    for (const cell of cellsAlong(grid, cursor, to, Number(brush.value)))
      chosen[adding ? "add" : "delete"](cell);
    cursor = to;
    draw();
  }
  function report() {
    draw();
    onChange([...chosen].sort((a, b) => a - b));
  }
  const under = ({ offsetX, offsetY }) => [
    clamp(Math.floor((1 - offsetY / canvas.clientHeight) * rows), rows),
    clamp(Math.floor((offsetX / canvas.clientWidth) * columns), columns),
  ];

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    start(under(event));
    stroke(cursor);
  };
  canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && stroke(under(event));
  canvas.onlostpointercapture = report;
  canvas.onfocus = canvas.onblur = draw;
  canvas.onkeydown = (event) => {
    if (event.key === " ") {
      start(cursor);
      stroke(cursor);
      report();
    } else if (event.key in ARROWS && event.shiftKey) {
      past.push(new Set(chosen));
      stroke(stepped(grid, cursor, event));
      report();
    } else if (event.key in ARROWS) {
      cursor = stepped(grid, cursor, event);
      draw();
    } else return;
    event.preventDefault();
  };
  const undo = button("Undo", () => {
    chosen = past.pop() ?? chosen;
    report();
  });
  const clear = button("Clear", () => {
    past.push(chosen);
    chosen = new Set();
    report();
  });
  const tools = element(
    "div",
    "d-flex flex-wrap align-items-center gap-2 mb-2",
    element("label", "control", "Brush", brush),
    undo,
    clear,
    status,
  );
  target.replaceChildren(tools, canvas, element("div", "form-text", help));
  draw();
}
