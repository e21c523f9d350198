// Decide on many estimates at once.
import { call } from "../api.js";
import { askReason } from "./dialogs.js";

const byId = (id) => document.getElementById(id);
const boxes = [...document.querySelectorAll("input[name=key]")];
const chosen = () => boxes.filter((box) => box.checked);

async function send(path, body) {
  try {
    const outcomes = await call("POST", path, { curator: byId("actions").dataset.curator, ...body });
    sessionStorage.said = `${body.action ? "Decided on" : "Undid the decision on"} ${outcomes.length}.`;
    for (const box of [...boxes, byId("all")]) box.checked = false;
    location.reload();
  } catch (error) {
    Object.assign(byId("problem"), { textContent: error.message, hidden: false });
  }
}

function decide(action, reason) {
  const seen = Object.fromEntries(chosen().map((box) => [box.value, box.dataset.version]));
  return send("/decisions", { keys: Object.keys(seen), seen, action, reason });
}

document.addEventListener("change", ({ target }) => {
  if (target.id === "all") for (const box of boxes) box.checked = target.checked;
  byId("confirm").disabled = byId("reject").disabled = !chosen().length;
  byId("said").textContent = `${chosen().length} selected.`;
});
byId("confirm").onclick = () => decide("confirm");
byId("reject").onclick = () => askReason((reason) => decide("reject", reason));
byId("undo").onclick = () => send("/decisions/undo", {});
byId("said").prepend(sessionStorage.said ? `${sessionStorage.said} ` : "");
delete sessionStorage.said;
