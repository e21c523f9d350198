// Start a fetch or an update as a background job, and remove saved queries.
import { call } from "./api.js";

const form = document.getElementById("fetch");

async function send(button, path, body) {
  const problem = button.closest(".card").querySelector("[role=alert]");
  button.disabled = true;
  try {
    await call("POST", path, body);
    scrollTo(0, 0); // The job shows at the top.
    location.reload();
  } catch (error) {
    Object.assign(problem, { hidden: false, textContent: error.message });
  }
  button.disabled = false;
}

/** Show, and send, only the fields that the chosen service has. */
function fit() {
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = !part.dataset.for.split(" ").includes(form.elements.source.value);
    for (const field of part.querySelectorAll("[name]")) field.disabled = part.hidden;
  }
}

form.elements.source.addEventListener("change", fit);
fit();
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { full_text, save } = form.elements;
  const body = { ...Object.fromEntries(new FormData(form)), full_text: full_text.checked, save: save.checked };
  send(form.querySelector("button"), "/fetch", body);
});
for (const button of document.querySelectorAll("[data-harvest]")) {
  button.addEventListener("click", () => send(button, button.dataset.harvest, {}));
}
