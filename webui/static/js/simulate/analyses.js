// The slower questions: what to review next, and the mildest plan.
import { call } from "../api.js";
import { draw } from "../plots.js";
import { address, byId, figures, make, notice, table } from "./elements.js";
import { changed, inTurn, onChange, scenario, write } from "./state.js";

// Fill `element` with the answer for the scenario as it now stands. An answer to an older one is dropped.
export function asking(element, waiting, question, show) {
  let shown;
  return inTurn(async () => {
    const asked = JSON.stringify(question());
    if (asked === shown) return element.classList.remove("stale");
    if (element.hasChildNodes()) element.classList.add("stale");
    else element.append(make("p", { className: "muted" }, waiting));
    shown = undefined;
    const answer = await call("POST", ...JSON.parse(asked)).catch((error) => error);
    if (asked !== JSON.stringify(question())) return element.replaceChildren();
    element.classList.remove("stale");
    for (const plot of element.querySelectorAll(".js-plotly-plot")) window.Plotly.purge(plot);
    if (answer instanceof Error) return element.replaceChildren(notice(answer.message, "bad"));
    shown = asked;
    await show(answer);
  });
}

const percent = (share) => `${Math.round(100 * share)}%`;

function shareBar({ first_order: alone, total, margin }) {
  const split = `${(100 * Math.min(alone, total)) / (total || 1)}%`;
  const bar = make("i", { style: `width: ${percent(total)}; background: linear-gradient(90deg, #3d88b8 ${split}, #b5d3e6 ${split})` });
  return make("div", { className: "share", title: `${percent(alone)} alone; ${percent(total)} ± ${percent(margin)} with interactions` }, percent(total), make("span", {}, bar));
}

export const rank = asking(byId("ranking"), "Ranking the inputs…", () => ["/simulate/sensitivity", scenario], ({ ranking, runs, priority }) => {
  if (!ranking.length) return byId("ranking").replaceChildren(make("p", {}, "Every input is pinned. Choose “Draw” beside those that you want ranked."));
  const queue = (more) => address("/review", { origin: "own", disease: scenario.literature?.disease, ...more });
  const review = ({ parameter, to_review: count }) =>
    count ? make("a", { href: queue({ parameter }) }, `${count.toLocaleString("en")} to review`) : make("span", { className: "muted" }, "None waiting");
  const name = ({ label, source }) => [`${label.split(", among")[0]} `, source === "default" && make("span", { className: "tag caution" }, "Default")];
  const margin = Math.max(...ranking.flatMap((one) => [one.deaths.margin, one.icu_peak.margin]));
  byId("ranking").replaceChildren(
    table(["Input", "Deaths", "Intensive-care peak", "Estimates"], ranking.map((one) => [name(one), shareBar(one.deaths), shareBar(one.icu_peak), review(one)])),
    make("p", { className: "note" }, `Total Sobol indices from ${runs.toLocaleString("en")} runs, to within ${Math.ceil(100 * margin)} points. The pale part is shared with other inputs, so a column can add up to more than 100%.`),
    ranking.some((one) => one.to_review)
      ? make("p", { style: "margin: .7rem 0 0" }, make("a", { className: "button primary", href: queue({ priority }) }, "Review these next"))
      : make("p", { className: "small" }, "No estimate waits for review. ", make("a", { href: address("/library", {}) }, "Add papers"), " on the first few."),
  );
});

function planQuestion() {
  const { share, earliest, strongest } = byId("goal").elements;
  // The plan takes the place of the measures, so using it leaves the answer standing.
  const rest = { ...scenario, interventions: undefined, name: undefined };
  return ["/simulate/plan", { scenario: rest, share: share.value / 100, earliest: earliest.value, strongest: strongest.value }];
}

const findPlan = asking(byId("plan"), "Searching a few hundred plans…", planQuestion, (found) => {
  const use = ({ start, duration, percent, burden }) => () => {
    write("interventions", burden ? [{ start, duration, percent }] : undefined);
    changed();
  };
  const verdict = notice(found.text, found.plan ? "good" : "bad");
  if (found.plan) verdict.append(make("button", { className: "slim", onclick: use(found.plan) }, "Use this plan"));
  const plot = make("div", { className: "plot", role: "group", ariaLabel: "Deaths against burden" });
  const words = (plan) => (plan.burden ? `${plan.percent}% from day ${plan.start} for ${plan.duration} days` : "No measure");
  const rows = found.front.map((plan) => [words(plan), figures(plan.burden), figures(Math.round(plan.deaths)), percent(plan.within), make("button", { className: "link", onclick: use(plan) }, "Use")]);
  const summary = make("summary", {}, `The fewest deaths for each burden, of ${found.tried} plans${found.screening_draws > 1 ? ` on ${found.screening_draws} draws` : ""}`);
  byId("plan").replaceChildren(verdict, ...found.warnings.map((text) => notice(text)), plot, make("details", {}, summary, table(["Plan", "Burden", "Deaths", "Within capacity", ""], rows)));
  const points = (name, plans, marker, more) => ({
    name, marker, mode: "markers", x: plans.map((plan) => plan.burden), y: plans.map((plan) => Math.max(plan.deaths, 1)),
    text: plans.map((plan) => `${words(plan)}<br>${figures(Math.round(plan.deaths))} deaths; within capacity in ${percent(plan.within)} of runs`), hoverinfo: "text", ...more,
  });
  const enough = (plan) => plan.within >= byId("goal").elements.share.value / 100;
  const data = [
    points("Overflows too often", found.front.filter((plan) => !enough(plan)), { color: "#fff", size: 7, line: { color: "#7a8590", width: 1.5 } }),
    points("Within capacity", found.front.filter(enough), { color: "#3d88b8", size: 8 }),
    points("Mildest plan", found.plan ? [found.plan] : [], { color: "#11644a", size: 13, symbol: "diamond" }),
  ];
  return draw(plot, { data, layout: { height: 290, showlegend: true, xaxis: { title: { text: "Burden" } }, yaxis: { type: "log", dtick: 1, title: { text: "Median deaths" } } } });
});

let planned;
byId("goal").addEventListener("submit", (event) => {
  event.preventDefault();
  planned = JSON.stringify(planQuestion());
  findPlan();
});
const markPlan = () => byId("plan").classList.toggle("stale", planned !== JSON.stringify(planQuestion()));
byId("goal").addEventListener("input", markPlan);
onChange(markPlan);
