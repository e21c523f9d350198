// The list of measures, each on its own timeline.
import { byId, rounded } from "./elements.js";
import { changed, fill, scenario, start, write } from "./state.js";

const list = byId("measures");
const TERMS = ["transmission", "contacts", "strictness"];
const measures = () => scenario.interventions ?? [];
const horizon = () => scenario.days ?? 365;
const endless = (measure) => measure.after === "hold" || measure.duration === undefined;
const placeOf = (element) => [...list.children].indexOf(element.closest("li"));

function cutOf({ preset, percent, reduction, transmission, contacts, strictness }) {
  if (preset) return 100 * start.presets[preset].reduction;
  return percent ?? 100 * (reduction ?? (1 - transmission) ** (contacts * strictness));
}

function setStrength(measure, kind) {
  const [cut, terms] = [Math.round(cutOf(measure)) || 0, start.presets[measure.preset] ?? start.presets.firm];
  for (const key of ["preset", "percent", "reduction", ...TERMS]) delete measure[key];
  if (kind === "percent") measure.percent = cut;
  else if (kind === "own") for (const key of TERMS) measure[key] = terms[key];
  else measure.preset = kind;
}

list.addEventListener("input", ({ target }) => {
  const measure = measures()[placeOf(target)];
  const { name, valueAsNumber: value } = target;
  if (name === "strength") setStrength(measure, target.value);
  else if (name === "from") measure.start = value;
  else if (name === "until") measure.duration = Math.max(value - measure.start, 1);
  else if (name === "hold") Object.assign(measure, { after: target.checked ? "hold" : undefined, duration: measure.duration ?? 60 });
  else if (Number.isNaN(value)) return;
  else {
    if (name === "percent") setStrength(measure, name);
    measure[name] = value;
  }
  changed();
});

list.addEventListener("click", ({ target }) => {
  if (target.name !== "remove") return;
  const rest = measures().toSpliced(placeOf(target), 1);
  write("interventions", rest.length ? rest : undefined);
  byId("add-measure").focus();
  changed();
});

byId("add-measure").addEventListener("click", () => {
  const last = measures().at(-1);
  const day = Math.min(last ? last.start + (last.duration ?? 30) : 30, Math.max(horizon() - 14, 0));
  write("interventions", [...measures(), { start: day, duration: 60, preset: last ? "firm" : "lockdown" }]);
  changed();
  list.lastElementChild.querySelector("select").focus();
});

export function showMeasures() {
  while (list.children.length > measures().length) list.lastElementChild.remove();
  while (list.children.length < measures().length) list.append(byId("measure").content.firstElementChild.cloneNode(true));
  byId("measures-note").textContent = measures().length ? "Changes take 14 days, and overlaps multiply." : "None yet. Add one, or find the mildest plan.";
  measures().forEach((measure, place) => {
    const row = list.children[place];
    const field = (name) => row.querySelector(`[name=${name}]`);
    const kind = measure.preset ?? ("transmission" in measure ? "own" : "percent");
    const end = Math.min(endless(measure) ? Infinity : measure.start + measure.duration, horizon());
    field("strength").value = kind;
    field("strength").title = measure.name ?? field("strength").selectedOptions[0].text;
    field("from").max = field("until").max = horizon();
    const values = { ...measure, from: measure.start, until: end, percent: rounded(cutOf(measure), kind === "percent" ? 6 : 3) };
    for (const name of ["from", "until", "start", "duration", "percent", ...TERMS]) fill(field(name), values[name]);
    field("hold").checked = field("duration").disabled = field("until").hidden = endless(measure);
    for (const label of row.querySelectorAll("[data-own]")) label.hidden = kind !== "own";
    const share = (days) => `${(100 * Math.min(Math.max(days, 0), horizon())) / horizon()}%`;
    Object.assign(row.querySelector(".timeline span").style, { marginLeft: share(measure.start), width: share(end - measure.start) });
  });
}
