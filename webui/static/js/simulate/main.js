// The Simulate page: run the scenario whenever it changes, and keep the address in step.
import { call } from "../api.js";
import { draw } from "../plots.js";
import { rank } from "./analyses.js";
import { byId, make, notice } from "./elements.js";
import { courseFigure } from "./figures.js";
import { showEvidence, showPins } from "./inputs.js";
import { showMeasures } from "./measures.js";
import { compare, ticked } from "./saved.js";
import { showCountry, showSetting } from "./setting.js";
import { inTurn, onChange, scenario } from "./state.js";

const views = byId("views");
const options = [...views.querySelectorAll("input[name]")];
const chosen = (name) => views.querySelector(`[name=${name}]:checked`).value;
let result, settling;

const run = inTurn(async (outdated) => {
  byId("simulator").classList.add("running");
  const answer = await call("POST", "/simulate", scenario).catch((error) => error);
  byId("simulator").classList.toggle("running", outdated());
  const failed = answer instanceof Error;
  if (failed && outdated()) return;
  Object.assign(byId("problem"), { hidden: !failed, textContent: failed ? answer.message : "" });
  byId("simulator").classList.toggle("failed", failed);
  if (failed) return;
  result = answer;
  showWords(result);
  showCountry(result);
  showEvidence(result.inputs);
  await drawCourse();
  if (!outdated()) document.dispatchEvent(new Event("simulated"));
});

function showWords({ words, outcomes, draws, warnings, checks, scenario: { interventions } }) {
  const tile = ({ key, label, value, detail }) =>
    make("div", { className: key === "overflow_C" && outcomes.overflow.C >= 0.5 ? "over" : "" }, make("dt", {}, label), make("dd", { id: key }, value), make("dd", { className: "detail" }, detail));
  byId("outcomes").replaceChildren(...words.slice(0, 4).map(tile));
  byId("more").replaceChildren(...words.slice(4).map(tile));
  byId("warnings").replaceChildren(...warnings.map((text) => notice(text)));
  byId("checks").replaceChildren(...checks.filter(({ agrees }) => agrees !== false).map(({ text }) => make("p", {}, text)));
  const bands = draws > 1 ? `Medians of ${draws.toLocaleString("en")} runs, in bands of 50% and 95%. Their peaks differ in time, which flattens the median.` : "One run, so there are no bands.";
  byId("caption").textContent = `${bands}${interventions ? " Grey: measures." : ""}`;
}

function drawCourse() {
  if (!result || chosen("tab") !== "course") return;
  const size = { width: byId("course").clientWidth, height: Math.min(Math.max(innerHeight - 430, 340), 560) };
  return draw(byId("course"), courseFigure(result, chosen("view"), chosen("scale") === "log", size));
}

function link() {
  const query = `?${new URLSearchParams({ scenario: JSON.stringify(scenario) })}`;
  for (const download of document.querySelectorAll("[data-download]")) download.search = query;
  const url = new URL(query, location);
  for (const one of options) {
    if (one.type === "radio" ? one.checked && !one.defaultChecked : one.value !== one.defaultValue) url.searchParams.set(one.name, one.value);
  }
  for (const name of ticked) url.searchParams.append("compare", name);
  return url;
}

// Browsers limit how often the address may change, and the slower views wait for a drag to end.
function settle(delay) {
  clearTimeout(settling);
  settling = setTimeout(() => {
    history.replaceState(null, "", link());
    ({ ranking: rank, compare })[chosen("tab")]?.();
  }, delay);
}

function showControls() {
  showSetting();
  showMeasures();
  showPins();
}

function showTab() {
  for (const tab of views.querySelectorAll("[data-tab]")) tab.hidden = tab.dataset.tab !== chosen("tab");
  drawCourse();
}

onChange(() => {
  run();
  showControls();
  for (const id of ["ranking", "comparison"]) byId(id).classList.add("stale");
  link();
  settle(300);
});

views.addEventListener("input", ({ target }) => {
  if (target.type === "radio") showTab();
  settle(0);
});
addEventListener("resize", drawCourse);
// A field that was left empty or half typed shows again what the scenario holds.
byId("controls").addEventListener("focusout", () => setTimeout(() => (showControls(), result && showEvidence(result.inputs))));

byId("copy").addEventListener("click", async ({ target }) => {
  history.replaceState(null, "", link());
  // Only a secure page may write to the clipboard.
  const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  target.textContent = copied ? "Copied" : "Copy it from the address bar";
  setTimeout(() => (target.textContent = "Copy link"), 2500);
});

const asked = new URLSearchParams(location.search);
for (const one of options.filter(({ name }) => asked.has(name))) {
  if (one.type !== "radio") one.value = asked.get(one.name);
  else if (one.value === asked.get(one.name)) one.checked = true;
}
showControls();
showTab();
link();
run();
({ ranking: rank, compare, plan: () => byId("goal").requestSubmit() })[chosen("tab")]?.();
