// The Policies tab: start training, and fill in the costs from a file.
import { call } from "../api.js";

async function reporting(form, work) {
  const alert = form.querySelector("[role=alert]");
  const button = form.querySelector("button");
  alert.hidden = button.disabled = true;
  try {
    await work();
  } catch (error) {
    alert.textContent = error.message;
    alert.hidden = false;
  } finally {
    button.disabled = false;
  }
}

const training = document.querySelector("[data-train]");
training?.addEventListener("submit", (event) => {
  event.preventDefault();
  reporting(training, async () => {
    const asked = { series: training.dataset.train, ...Object.fromEntries(new FormData(training)) };
    await call("POST", "/policies/train", asked);
    location.assign(`${location.pathname}?${new URLSearchParams(asked)}`);
  });
});

document.querySelector("[data-costs]")?.addEventListener("change", ({ target }) => {
  const { form } = target;
  const [file] = target.files;
  if (!file) return;
  reporting(form, async () => {
    const body = new FormData();
    body.append("file", file);
    target.value = ""; // So that the same file can be chosen again, for another region.
    if (!form.elements.region.value) throw new Error("Choose the region first.");
    const query = new URLSearchParams(["series", "cutoff", "predictor", "region"].map((name) => [name, form.elements[name].value]));
    const costs = await call("POST", `/policies/costs?${query}`, body);
    for (const [code, cost] of Object.entries(costs)) form.elements[`cost_${code}`].value = cost;
  });
});
