// Add a missed value by selecting it in the paper.
import { call } from "../api.js";
import { editFields, isShortcut } from "./dialogs.js";

const button = document.getElementById("add-value");
// The server counts characters, where a JavaScript string counts UTF-16 units.
const length = (text) => [...text].length;

/** The part of the selection that lies in its first sentence. */
function selected() {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const range = selection.getRangeAt(0).cloneRange();
  for (const sentence of document.querySelectorAll(".sentence")) {
    if (!range.intersectsNode(sentence)) continue;
    const part = range.cloneRange();
    if (!sentence.contains(part.startContainer)) part.setStart(sentence, 0);
    if (!sentence.contains(part.endContainer)) part.setEnd(sentence, sentence.childNodes.length);
    const text = part.toString();
    if (!text.trim()) continue;
    part.setStart(sentence, 0);
    const end = length(part.toString().trimEnd());
    return { sentence, text: text.trim(), start: end - length(text.trim()), end };
  }
  return null;
}

async function add() {
  const { sentence, text, start, end } = selected();
  const reply = await fetch(new URL(`../../../review/suggestion?text=${encodeURIComponent(text.slice(0, 500).toWellFormed())}`, import.meta.url));
  const fields = { origin: "own", ...(reply.ok && !reply.redirected ? await reply.json() : {}) };
  async function save(changes) {
    const { paper, curator } = button.dataset;
    await call("POST", "/estimates", { paper, curator, sentence: Number(sentence.id.slice(1)), start, end, fields: changes });
    location.hash = sentence.id;
    location.reload();
  }
  editFields({ fields, known: {}, quote: sentence.textContent, save });
}

document.addEventListener("selectionchange", () => (button.hidden = !selected()));
button.addEventListener("mousedown", (event) => event.preventDefault());
button.addEventListener("click", add);
document.addEventListener("keydown", (event) => {
  if (event.key.toLowerCase() === "a" && isShortcut(event) && selected()) {
    event.preventDefault();
    add();
  }
});
