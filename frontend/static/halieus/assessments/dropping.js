// Files and folders that are dropped on an element.

async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const files = [];
  for (;;) {
    // A folder gives its entries a batch at a time.
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return files;
    for (const each of batch) files.push(...(await filesIn(each)));
  }
}

/** `onDrop` gets a list of {name, files}: one for each folder, and one with no name for the loose files. */
export function takeDrops(target, onDrop) {
  target.addEventListener("dragover", (event) => {
    event.preventDefault();
    target.classList.add("over");
  });
  target.addEventListener("dragleave", () => target.classList.remove("over"));
  target.addEventListener("drop", async (event) => {
    event.preventDefault();
    target.classList.remove("over");
    const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
    const dropped = items.map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
    const groups = [{ files: dropped.filter(({ entry }) => !entry?.isDirectory).map(({ file }) => file) }];
    for (const { entry } of dropped)
      if (entry?.isDirectory) groups.push({ name: entry.name, files: await filesIn(entry) });
    onDrop(groups.filter(({ files }) => files.length));
  });
}
