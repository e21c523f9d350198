// One day's rates: on the map or, with no boundaries, in a heat map; and in the table beside it.
import { draw } from "../plots.js";

const figures = new Intl.NumberFormat("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 1 });
const written = (rate) => (rate < 0.05 ? small : figures).format(rate);

export function atlas({ names, labels, limits, shades }, select) {
  const [map, heat, table] = ["map", "heat", "rates"].map((id) => document.getElementById(id));
  const classOf = (rate) => limits.filter((limit) => rate >= limit).length;
  for (const element of [map, table]) {
    element?.addEventListener("click", ({ target }) => {
      const at = target.closest("[data-at]")?.dataset.at;
      if (at) select(names[at]);
    });
  }

  let heatData, heatState, listening;
  async function drawHeat(state, day, selected) {
    if (heatState !== state) {
      heatState = state;
      const colorscale = shades.flatMap((shade, at) => [at, at + 1].map((edge) => [edge / shades.length, shade]));
      const z = state.rates.map((row) => row.map(classOf));
      const hovertemplate = "%{y}, %{x|%Y-%m-%d}: %{customdata}<extra></extra>";
      heatData = [{ type: "heatmap", x: state.dates, y: labels, z, customdata: state.rates, zmin: -0.5, zmax: shades.length - 0.5, colorscale, showscale: false, hovertemplate }];
    }
    const upright = (x, line) => ({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line });
    const cutoff = `${state.dates[state.observed - 1]} 12:00`;
    const shapes = [
      upright(cutoff, { color: "#1c2833", width: 1, dash: "dash" }),
      upright(state.dates[day], { color: "#0b5c8a", width: 2 }),
      { type: "rect", xref: "paper", x0: 0, x1: 1, y0: selected - 0.5, y1: selected + 0.5, line: { color: "#0b5c8a", width: 1.5 } },
    ];
    const height = Math.min(430, 120 + 26 * names.length);
    await draw(heat, { data: heatData, layout: { height, shapes, xaxis: { type: "date" }, yaxis: { type: "category", autorange: "reversed" } } });
    listening ??= heat.on("plotly_click", ({ points: [{ pointNumber }] }) => select(names[pointNumber[0]])) ?? true;
  }

  return function show(state, day) {
    const selected = names.indexOf(state.region);
    for (const row of table.tBodies[0].rows) {
      row.cells[1].textContent = written(state.rates[row.dataset.at][day]);
      row.querySelector("button").setAttribute("aria-pressed", Number(row.dataset.at) === selected);
    }
    if (!map) return drawHeat(state, day, selected);
    map.classList.toggle("predicted", day >= state.observed);
    for (const path of map.querySelectorAll("[data-at]")) {
      const rate = state.rates[path.dataset.at][day];
      path.setAttribute("fill", shades[classOf(rate)]);
      path.firstChild.textContent = `${names[path.dataset.at]}: ${written(rate)}`;
    }
    map.getElementById("outline").setAttribute("d", map.querySelector(`[data-at="${selected}"]`)?.getAttribute("d") ?? "");
  };
}
