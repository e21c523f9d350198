// The Regions tab: start a long fit, upload boundaries, and bring the forecast to life.
import { call } from "../api.js";
import { start } from "./outlook.js";

const about = JSON.parse(document.querySelector("[data-about]")?.dataset.about ?? "null");
const root = document.getElementById("outlook");
if (root) start(root, about);

function send(form, button) {
  const path = `/series/${encodeURIComponent(about.series)}`;
  if (form.dataset.action === "fit") return call("POST", `${path}/regions/fit`, about.choice);
  const boundaries = `${path}/boundaries?${new URLSearchParams(about.choice)}`;
  return button.name === "remove" ? call("DELETE", boundaries) : call("POST", boundaries, new FormData(form));
}

for (const form of document.querySelectorAll("form[data-action]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = event.submitter;
    button.disabled = true;
    try {
      await send(form, button);
      location.reload();
    } catch (error) {
      Object.assign(form.querySelector("[role=alert]"), { hidden: false, textContent: error.message });
      button.disabled = false;
    }
  });
}
