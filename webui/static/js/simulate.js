// Re-run the model as a slider moves.
import { call } from "./api.js";
import { draw } from "./plots.js";

const LINES = {
  S: ["Susceptible", "#7a8590"], E: ["Exposed", "#e69f00"], I: ["Infectious", "#d55e00"], R: ["Recovered", "#009e73"],
  H: ["On a ward", "#56b4e9"], C: ["Intensive care", "#0072b2"], D: ["Dead", "#1c2833"],
};
const form = document.getElementById("inputs");
const byId = (id) => document.getElementById(id);
const people = (count) => count.toLocaleString("en", { maximumSignificantDigits: 3 });
let latest = 0;

async function run() {
  const ticket = ++latest;
  const parameters = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, Number(value)]));
  try {
    const { median } = await call("POST", "/simulate", { parameters });
    if (ticket === latest) await show(median);
  } catch (error) {
    Object.assign(byId("problem"), { textContent: error.message, hidden: false });
  }
}

function show(median) {
  byId("problem").hidden = true;
  byId("deaths").textContent = people(Math.round(median.D.at(-1)));
  byId("ward").textContent = people(Math.round(Math.max(...median.H)));
  byId("critical").textContent = people(Math.round(Math.max(...median.C)));
  const rows = median.S.map((_, day) => [day, ...Object.values(median).map((line) => line[day])]);
  byId("download").href = `data:text/csv,${encodeURIComponent([["day", ...Object.keys(median)], ...rows].join("\n"))}`;
  const data = Object.entries(LINES).map(([key, [name, color]]) => ({ y: median[key], name, line: { color } }));
  return draw(byId("course"), { data, layout: { height: 460, xaxis: { title: { text: "Day" } }, yaxis: { title: { text: "People" } } } });
}

form.addEventListener("input", ({ target }) => {
  const value = Number(target.value);
  const text = { fraction: `${people(100 * value)}%`, days: `${people(value)} days`, none: people(value) };
  form.querySelector(`output[for=${target.id}]`).textContent = text[target.dataset.unit];
  const address = new URL(location);
  address.searchParams.set(target.name, value.toPrecision(4));
  history.replaceState(null, "", address);
  run();
});
run();
