// The eight sliders. Moving one pins its input; "Draw" hands it back to its distribution.
import { address, byId, figures, make, rounded } from "./elements.js";
import { changed, fill, read, scenario, start, write } from "./state.js";
import { drawUncertainty, quantileOf } from "./uncertainty.js";

const shown = {};
const NAMES = { severe_proportion: "Severe", asymptomatic_proportion: "No symptoms", latent_period: "Latent period" };

const sliders = Object.values(start.inputs).map((input) => {
  const row = byId(`input-${input.name}`);
  const [box, range, button] = ["[type=number]", "[type=range]", "button"].map((selector) => row.querySelector(selector));
  const [path, factor] = [`parameters.${input.name}`, input.unit === "fraction" ? 100 : 1];
  // A distribution that came with the scenario is what "Draw" returns to.
  const own = typeof read(path) === "object" ? read(path) : undefined;
  const pinned = () => typeof read(path) === "number";
  const set = (value) => (write(path, value), changed());
  range.addEventListener("input", () => set(range.valueAsNumber));
  box.addEventListener("input", () => box.value === "" || set(rounded(box.valueAsNumber / factor, 12)));
  button.addEventListener("click", () => set(pinned() ? own : rounded(box.valueAsNumber / factor, 12)));
  return { ...input, row, box, range, button, path, factor, pinned };
});

function place({ range, box, factor, unit }, value, digits) {
  if (value > range.max) range.max = Math.ceil(value);
  fill(range, value);
  fill(box, rounded(factor * value, digits));
  range.ariaValueText = quantity(value, unit);
}

const quantity = (value, unit) => (unit === "fraction" ? `${figures(100 * value)}%` : `${figures(value)}${unit === "days" ? " days" : ""}`);

export function showPins() {
  for (const slider of sliders) {
    slider.row.hidden = slider.name === "r0" && Boolean(scenario.rt);
    slider.row.classList.toggle("pinned-value", slider.pinned());
    slider.button.textContent = slider.pinned() ? "Draw" : "Pin";
    slider.button.ariaLabel = `${slider.button.textContent}: ${slider.label}`;
    if (slider.pinned()) place(slider, read(slider.path), 10);
  }
}

export function showEvidence(inputs) {
  for (const slider of sliders.filter(({ name }) => name in inputs)) {
    const { source, percentiles, factors, literature } = inputs[slider.name];
    const at = quantileOf(percentiles);
    const drawn = source !== "scenario" || typeof factors[0].value === "object";
    if (drawn && !slider.pinned()) place(slider, at(0.5), 3);
    const key = JSON.stringify([drawn, percentiles, scenario.literature, factors[0].unreviewed, factors[0].basis, Number(slider.range.max)]);
    if (shown[slider.name] === key) continue;
    shown[slider.name] = key;
    const scale = [slider.slider[0], Math.max(slider.slider[1], Math.ceil(at(0.995) ?? 0), drawn ? 0 : Number(slider.range.max))];
    slider.range.max = scale[1];
    const svg = slider.row.querySelector("svg");
    drawUncertainty(svg, slider.plot, percentiles, scale, scale.map((end) => quantity(end, slider.unit === "days" ? "none" : slider.unit)));
    const spread = percentiles.length ? spreadText(at, slider.unit, drawn) : "";
    svg.ariaLabel = spread || "No distribution";
    slider.row.classList.toggle("guess", source === "default");
    const sources = (drawn ? factors : literature).filter((factor) => drawn || factor.studies);
    const lines = [drawn ? spread : `Pinned. ${spread}`, ...sources.map(sourceLine)];
    byId(`about-${slider.name}`).replaceChildren(...lines.map((line) => make("span", { className: "block" }, ...[line].flat())));
  }
}

function spreadText(at, unit, drawn) {
  const between = (tail) => `${unit === "days" ? figures(at(tail)) : quantity(at(tail), unit)} to ${quantity(at(1 - tail), unit)}`;
  if (unit !== "fraction") return `${drawn ? "95% of runs" : "Literature (95%)"}: ${between(0.025)}`;
  const inHundred = (level) => rounded(100 * at(level), at(level) > 0.99 ? 3 : 2);
  return `${drawn ? "In 5 in 10 runs" : "Literature (50%)"}: ${inHundred(0.25)} to ${inHundred(0.75)}${drawn ? " people" : ""} in 100`;
}

function sourceLine({ parameter, label, source, studies, unreviewed, denominator, basis }) {
  if (source === "scenario") return `From ${basis}`;
  const { frozen, disease, spread } = scenario.literature ?? {};
  const include_unreviewed = frozen ? "" : String(source !== "confirmed");
  const href = address(`/parameters/${parameter}`, { denominator, frozen, disease, include_unreviewed });
  const tag = (kind, text) => make("span", { className: `tag ${kind}` }, text);
  if (source === "default") return [tag("caution", "Default"), " A guess: ", make("a", { href }, "no usable study")];
  const link = make("a", { href, title: `${label}: ${basis}` }, `${studies} ${studies === 1 ? "study" : "studies"}`);
  const review = unreviewed ? tag("caution", unreviewed < studies ? `${unreviewed} unreviewed` : "unreviewed") : tag("good", "confirmed");
  const usual = spread ? "variation between settings" : "uncertainty of the mean";
  return [NAMES[parameter] && `${NAMES[parameter]}: `, link, " ", review, basis !== usual && ` Drawn with ${basis}.`];
}
