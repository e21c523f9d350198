// Send dropped or chosen files to the server, which adds them in a background job.
import { call } from "./api.js";

const form = document.getElementById("upload");
const status = form.querySelector("[role=status]");

/** The files in a dropped entry, which may be a folder. */
async function filesIn(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const files = [];
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return files;
    for (const inner of batch) if (!inner.name.startsWith(".")) files.push(...(await filesIn(inner)));
  }
}

async function send(gathering) {
  try {
    const files = await gathering;
    if (files.reduce((sum, file) => sum + file.size, 0) > Number(form.dataset.largest)) {
      throw new Error("That is more than 1 GB. Add it from a terminal with: epimine add PATH");
    }
    const body = new FormData(form);
    for (const file of files) body.append("files", file);
    Object.assign(status, { className: "small muted", textContent: `Uploading ${files.length} file(s)…` });
    await call("POST", "/uploads", body);
    location.reload();
  } catch (error) {
    Object.assign(status, { className: "notice bad", textContent: error.message });
  }
}

form.addEventListener("submit", (event) => event.preventDefault());
form.querySelector("[type=file]").addEventListener("change", ({ target }) => send([...target.files]));
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("over", type === "dragover");
    if (type !== "drop") return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const lists = items.map((item) => (item.webkitGetAsEntry() ? filesIn(item.webkitGetAsEntry()) : [item.getAsFile()]));
    send(Promise.all(lists).then((found) => found.flat()));
  });
}
