// The Fit tab: start a fit, import contacts, and upload regional factors.
import { call } from "./api.js";

async function attempt(form, task) {
  const alert = form.querySelector("[role=alert]");
  alert.hidden = true;
  try {
    await task();
  } catch (error) {
    Object.assign(alert, { textContent: error.message, hidden: false });
  }
}

function filesOf(input) {
  const body = new FormData();
  for (const file of input.files) body.append("files", file);
  input.value = "";
  return body;
}

const fit = document.querySelector("[data-fit]");
fit?.addEventListener("submit", (event) => {
  event.preventDefault();
  const asked = Object.fromEntries([...new FormData(fit)].filter(([, value]) => value !== ""));
  attempt(fit, async () => location.assign((await call("POST", "/fits", asked)).arguments.link));
});

const measures = document.querySelector("[data-measures]");
// One field for each column keeps the address short, and whole in the page's links.
measures?.addEventListener("formdata", ({ formData }) => {
  for (const { name } of measures.querySelectorAll("tbody tr:first-child input")) {
    formData.set(name, formData.getAll(name).join("~"));
  }
  for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
});
measures?.querySelector("[data-contacts]").addEventListener("change", ({ target }) =>
  attempt(measures, async () => {
    const { contacts, notes } = await call("POST", "/fits/contacts", filesOf(target));
    const body = measures.querySelector("tbody");
    const rows = [...contacts, {}].map((group) => {
      const row = body.rows[0].cloneNode(true);
      for (const input of row.querySelectorAll("input")) input.value = group[input.name] ?? "";
      return row;
    });
    body.replaceChildren(...rows);
    measures.querySelector("[role=status]").textContent = [`Imported ${contacts.length} age groups.`, ...notes].join(" ");
  }),
);

const factors = document.querySelector("[data-factors]");
factors?.addEventListener("change", ({ target }) =>
  attempt(factors, async () => {
    await call("POST", `/series/${encodeURIComponent(factors.dataset.factors)}/factors`, filesOf(target));
    location.reload();
  }),
);
