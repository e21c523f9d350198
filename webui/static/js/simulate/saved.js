// Save scenarios, and set them beside the one being edited.
import { call } from "../api.js";
import { draw } from "../plots.js";
import { asking } from "./analyses.js";
import { address, byId, make, notice, swatch, table } from "./elements.js";
import { comparisonFigure } from "./figures.js";
import { changed, scenario, start } from "./state.js";

const COLOURS = ["#0b4f8a", "#d55e00", "#009e73", "#a2558a", "#c98a00"];
const form = byId("saving");
let saved = start.saved;
export const ticked = new Set(new URLSearchParams(location.search).getAll("compare"));
const rivals = () => saved.filter(({ name }) => ticked.has(name)).map((one) => one.scenario);

const ask = asking(byId("comparison"), "Running each on the same draws…", () => ["/simulate/compare", { scenarios: [{ ...scenario, name: "As set now" }, ...rivals()] }], ({ scenarios, warnings }) => {
  const cell = (one) => (one ? [one.value, make("span", { className: "detail" }, one.detail)] : "");
  const said = scenarios.map(({ simulation: { words: [deaths, ...rest] }, difference }) => [deaths, difference, ...rest]);
  const rows = said[0].map(({ key, label }) => [label, ...said.map((words) => cell(words.find((one) => one.key === key)))]);
  const plot = make("div", { className: "plot", role: "group", ariaLabel: "Intensive care and deaths in each scenario" });
  const note = make("p", { className: "note" }, "All run on the same draws. Bands hold 50% of runs.");
  byId("comparison").replaceChildren(...warnings.map((text) => notice(text, "small")), plot, note, table(["", ...scenarios.map(({ name }, n) => [swatch(COLOURS[n]), name])], rows));
  return draw(plot, comparisonFigure(scenarios, COLOURS, plot.clientWidth));
});

export function compare() {
  byId("comparison").hidden = !rivals().length;
  if (rivals().length) ask();
}

function tell(...words) {
  byId("saving-status").replaceChildren(...words);
  byId("saving-status").hidden = false;
}

async function change(...request) {
  try {
    await call(...request);
    saved = await call("GET", "/scenarios");
  } catch (error) {
    tell(error.message);
    return false;
  }
  showSaved();
  return true;
}

async function remove(name, kept) {
  if (!(await change("DELETE", `/scenarios?${new URLSearchParams({ name })}`))) return;
  const restore = async () => (await change("POST", "/scenarios", { name, scenario: kept })) && tell(`Restored “${name}”.`);
  tell(`Deleted “${name}”. `, make("button", { className: "link", onclick: restore }, "Undo"));
  compare();
}

function showSaved() {
  const rows = saved.map(({ name, at, by, scenario: kept }) => {
    const box = make("input", { type: "checkbox", checked: ticked.has(name), oninput: () => (box.checked ? ticked.add(name) : ticked.delete(name)) });
    const open = make("a", { href: address("/simulate", { scenario: JSON.stringify(kept) }), ariaLabel: `Open ${name}` }, "Open");
    const bin = form && make("button", { className: "link", ariaLabel: `Delete ${name}`, onclick: () => remove(name, kept) }, "Delete");
    return make("li", {}, make("label", { className: "check", title: `Saved by ${by} on ${at.slice(0, 10)}` }, box, " ", name), open, bin);
  });
  const hint = saved.length ? "Tick saved scenarios to compare them with the one that is set now." : "Nothing is saved yet. Save this scenario, change it, and compare the two here.";
  byId("saved").replaceChildren(make("li", { className: "muted" }, hint), ...rows);
}

const replacing = () => saved.some(({ name }) => name === byId("name").value.trim());
const label = () => (form.querySelector("button").textContent = replacing() ? "Replace" : "Save");
form?.addEventListener("input", label);
form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const name = byId("name").value.trim();
  if (!(await change("POST", "/scenarios", { name, scenario, replace: replacing() }))) return;
  scenario.name = name;
  tell(`Saved “${name}”.`);
  label();
  changed();
});
showSaved();
