// The plain fields of a scenario, each tied to its place by `data-path`.
import { byId, figures, make, rounded } from "./elements.js";
import { changed, fill, read, scenario, start, write } from "./state.js";

const controls = byId("controls");
const FIGURES = ["population", "hospital_beds", "icu_beds"];
const field = (path) => controls.querySelector(`[data-path="${path}"]`);

controls.addEventListener("input", ({ target }) => {
  const { path, option, usual, percent } = target.dataset;
  if (option) write(option, target.checked ? JSON.parse(usual) : undefined);
  else if (!path) return;
  else if (target.value === "") write(path, undefined);
  else if (target.type !== "number") write(path, target.value);
  else write(path, percent === undefined ? target.valueAsNumber : rounded(target.valueAsNumber / 100, 12));
  if (path === "country") for (const key of FIGURES) write(key, undefined);
  if (path === "literature.frozen") write("literature.disease", undefined);
  changed();
});

controls.addEventListener("click", ({ target }) => {
  if (!target.dataset.clear) return;
  const { initial_state: state } = scenario;
  if (target.dataset.clear === "initial_state" && state.S) scenario.population ??= Object.values(state).reduce((a, b) => a + b);
  write(target.dataset.clear, undefined);
  changed();
});

export function showSetting() {
  for (const input of controls.querySelectorAll("[data-path]")) {
    const value = read(input.dataset.path);
    if (input.options && value && ![...input.options].some((one) => one.value === value)) input.add(new Option(value, value));
    fill(input, value !== undefined && "percent" in input.dataset ? rounded(100 * value, 12) : value);
  }
  for (const box of controls.querySelectorAll("[data-option]")) {
    if (!box.closest(".option").querySelector(".fields").contains(document.activeElement)) box.checked = box.dataset.option in scenario;
  }
  field("literature.disease").disabled = Boolean(read("literature.frozen"));
  field("initial_exposed").disabled = Boolean(scenario.initial_state);
  field("initial_exposed").placeholder = scenario.initial_state ? "As below" : "100";
  const state = [..."SEIRHCD"].filter((key) => scenario.initial_state?.[key]).map((key) => `${key}\u00a0${figures(scenario.initial_state[key])}`);
  given("given-state", scenario.initial_state && `Day 0 is given: ${state.join(", ") || "all susceptible"}.`);
  given("given-rt", scenario.rt && `Rt follows a given schedule in place of R0. Measures apply on top of it.`);
  byId("title").textContent = scenario.name ?? "";
}

function given(id, text) {
  byId(id).hidden = !text;
  byId(id).firstChild.textContent = text ?? "";
}

export function showCountry({ population, beds }) {
  const country = start.countries[scenario.country];
  for (const key of FIGURES) {
    const [value, credit] = country?.[key] ?? [];
    field(key).placeholder = (key === "population" ? population : value)?.toLocaleString("en") ?? "";
    byId(`credit-${key}`).textContent = key in scenario ? "Your own figure" : (credit ?? "");
  }
  const people = population.toLocaleString("en", { notation: "compact", compactDisplay: "long", maximumSignificantDigits: 3 });
  const icu = beds.C === null ? "beds unknown" : `${beds.C.toLocaleString("en")} intensive-care beds `;
  const guessed = country?.icu_beds[2] && !("icu_beds" in scenario);
  byId("country-summary").replaceChildren(`${people} people, ${icu}`, guessed ? make("span", { className: "tag caution" }, "guessed") : "");
}
