// Keep the map, the charts, the downloads and the address in step with the controls.
import { draw } from "../plots.js";
import { atlas } from "./atlas.js";

const byId = (id) => document.getElementById(id);
const PROBABILITIES = ["infection", "curing"];

export function start(root, about) {
  const [form, slider] = [byId("what-if"), byId("day")];
  const fields = form.elements;
  let state = JSON.parse(root.dataset.state);
  let kept = state.changes.slice(0, state.kept);
  let date = new URLSearchParams(location.search).get("day");
  const showRates = atlas(about, (region) => set({ region }));

  function query() {
    const changes = kept.length ? JSON.stringify(kept.map(({ change }) => change)) : "";
    const all = { series: about.series, ...about.choice, ...Object.fromEntries(new FormData(form)), changes, day: date };
    return new URLSearchParams(Object.entries(all).filter(([name, value]) => value && !(PROBABILITIES.includes(name) && value === "0")));
  }

  // Browsers refuse a new address for every step of a dragged slider.
  let addressing;
  function remember() {
    clearTimeout(addressing);
    addressing = setTimeout(() => remark.dataset.failed || history.replaceState(null, "", `?${query()}`), 150);
  }

  function showDay() {
    const day = slider.valueAsNumber;
    const predicted = day >= state.observed;
    const kind = predicted ? "Predicted" : state.interpolated.includes(day) ? "Observed, partly interpolated" : "Observed";
    byId("day-text").textContent = state.dates[day];
    Object.assign(byId("day-kind"), { textContent: kind, className: predicted ? "tag caution" : "tag" });
    slider.setAttribute("aria-valuetext", `${state.dates[day]}, ${kind}`);
    showRates(state, day);
  }

  const remark = byId("remark");
  function say(text, failed) {
    Object.assign(remark, { hidden: !text, textContent: text, className: failed ? "notice bad" : "notice" });
    remark.dataset.failed = failed ? "yes" : "";
  }

  function showControls() {
    for (const name of PROBABILITIES) {
      const percent = fields[name].valueAsNumber;
      form.querySelector(`output[for=${name}]`).textContent = percent ? `${percent > 0 ? "+" : "−"}${Math.abs(percent)}%` : "unchanged";
    }
    fields.keep.disabled = true;
    byId("kept").replaceChildren(...kept.map((one) => {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "slim", textContent: "Remove" });
      button.onclick = () => ((kept = kept.filter((other) => other !== one)), refresh());
      const item = document.createElement("li");
      item.append(one.text, button);
      return item;
    }));
  }

  function show() {
    slider.max = state.dates.length - 1;
    const day = state.dates.indexOf(date);
    slider.value = day >= 0 ? day : date > state.dates.at(-1) ? slider.max : state.observed - 1;
    root.style.setProperty("--observed", state.observed);
    root.style.setProperty("--predicted", state.dates.length - state.observed);
    showDay();
    for (const [id, { name, figure }] of Object.entries(state.charts)) {
      byId(`${id}-name`).textContent = name;
      draw(byId(id), figure);
    }
    byId("by-day").innerHTML = state.table; // Escaped by the server's template.
    byId("effect").textContent = state.effect;
    say(state.idle.join(" "), false);
    for (const link of root.querySelectorAll("[data-download]")) link.search = state.query;
    fields.keep.disabled = state.changes.length === state.kept;
  }

  // One request at a time: a slider that has moved on meanwhile asks again.
  let busy, again;
  async function refresh() {
    showControls();
    again = true;
    if (busy) return;
    busy = true;
    while (again) {
      again = false;
      try {
        const response = await fetch(`${about.address}?${query()}`);
        const answer = await response.json();
        if (!response.ok) throw new Error(answer.problem);
        state = answer;
        show();
      } catch (error) {
        say(`${error.name === "Error" ? error.message : "The server gave no answer. Reload the page."} The earlier results are still shown.`, true);
      }
    }
    busy = false;
    remember();
  }

  function set(values) {
    for (const [name, value] of Object.entries(values)) fields[name].value = value;
    refresh();
  }

  const blank = { infection: 0, curing: 0, target: "", source: "", start: "", end: "" };
  fields.keep.onclick = () => ((kept = state.changes), set(blank));
  fields.clear.onclick = () => ((kept = []), set(blank));
  form.onsubmit = (event) => event.preventDefault();
  root.addEventListener("input", ({ target }) => target.form === form && refresh());
  slider.oninput = () => ((date = state.dates[slider.value]), showDay(), remember());
  for (const button of root.querySelectorAll("[data-source]")) {
    const { source, target } = button.dataset;
    button.onclick = () => (set({ source, target, region: target }), fields.infection.focus());
  }
  showControls();
  show();
}
