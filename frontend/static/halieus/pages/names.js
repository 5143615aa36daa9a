// Filling many display names at once.

const form = document.getElementById("names");
const inputs = [...form.querySelectorAll("[name=shown]")];
const named = new Map(inputs.map((input) => [input.dataset.name, input]));

document.getElementById("tidy-names")?.addEventListener("click", () => {
  for (const [name, input] of named) {
    if (!input.value && name.includes("_")) input.value = name.replaceAll(/_+/g, " ").trim();
  }
});

// One column fills the fields from this one down. With two, the first says whose name the second is.
form.addEventListener("paste", (event) => {
  const lines = event.clipboardData
    .getData("text")
    .replace(/[\r\n]+$/, "")
    .split(/\r\n|\r|\n/);
  const rows = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
  const first = inputs.indexOf(event.target);
  if (first < 0 || rows.flat().length < 2) return;
  event.preventDefault();
  const byName = rows.some((row) => row.length > 1);
  const leftOut = [];
  rows.forEach((row, offset) => {
    const input = byName ? named.get(row[0]) : inputs[first + offset];
    if (input) input.value = row[Number(byName)] ?? "";
    else if (row[0]) leftOut.push(row[0]);
  });
  const note = document.getElementById("paste-note");
  note.textContent = leftOut.length ? `These pasted rows match no field: ${leftOut.join(", ")}.` : "";
  if (leftOut.length) note.scrollIntoView({ block: "nearest" });
});
