// Upload a case series, map its columns, set its populations, or remove it.
import { call } from "../api.js";

function open(name) {
  location.assign(location.pathname + (name ? `?${new URLSearchParams({ series: name })}` : ""));
}

function onSubmit(selector, send) {
  for (const form of document.querySelectorAll(selector)) {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const [alert, button] = [form.querySelector("[role=alert]"), form.querySelector("button")];
      alert.hidden = button.disabled = true;
      try {
        await send(form);
      } catch (error) {
        Object.assign(alert, { hidden: false, textContent: error.message });
        // The message names the command line's option; here, the same choice is in this part of the form.
        if (/ --[a-z]/.test(error.message)) form.querySelector("[data-mapping]")?.setAttribute("open", "");
      }
      button.disabled = false;
    });
  }
}

const path = (name) => `/series/${encodeURIComponent(name)}`;

onSubmit("[data-series-upload]", async (form) => open((await call("POST", "/series", new FormData(form))).name));
onSubmit("[data-series-population]", async (form) => {
  await call("POST", `${path(form.dataset.seriesPopulation)}/population`, new FormData(form));
  open(form.dataset.seriesPopulation);
});
onSubmit("[data-series-remove]", async ({ dataset: { seriesRemove: name } }) => {
  if (!confirm(`Remove “${name}”, with its populations and the results kept with it?`)) return;
  await call("DELETE", path(name));
  open();
});

const upload = document.querySelector("[data-series-upload]");
upload?.elements.files.addEventListener("change", async ({ target }) => {
  const heads = new FormData();
  // A workbook is a zip file, which cannot be read from its first bytes alone.
  for (const file of target.files) heads.append("files", /\.xlsx$/i.test(file.name) ? file : file.slice(0, 65536), file.name);
  // Without headers there is nothing to map, and the upload itself will say what is wrong.
  const { columns } = await call("POST", "/series-columns", heads).catch(() => ({ columns: [] }));
  for (const select of upload.querySelectorAll("[data-role]")) {
    const { role } = select.dataset;
    const options = columns.slice(0, 200).map((column) => new Option(column, `${role}=${column}`));
    select.replaceChildren(select.options[0], ...options, new Option("Not used", `${role}=`));
  }
});
