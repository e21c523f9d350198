// Plotly figures of a run. They are redrawn as a slider moves, so margins are fixed and traces few.
const LINES = {
  S: ["Susceptible", "#7a8590"], E: ["Exposed", "#c98a00"], I: ["Infectious", "#d55e00"], R: ["Recovered", "#009e73"],
  H: ["On a ward", "#3a9bd0"], C: ["In intensive care", "#0b4f8a"], D: ["Dead", "#1c2833"], rt: ["Rt, before immunity", "#a2558a"],
};
const VIEWS = { hospital: [["C"], ["H"], ["D"], ["rt"]], infection: [["S"], ["E"], ["I"], ["R"]], all: [[..."SEIRHCD"]] };
const DAY = 86_400_000;
const LIMIT = "#9c2a1c";
const tint = (colour, alpha) => `rgba(${colour.match(/\w\w/g).map((part) => parseInt(part, 16))},${alpha})`;
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%\u200b{");

function timeAxis(scenario, days) {
  const origin = scenario.start_date && Date.parse(scenario.start_date);
  const dated = Boolean(scenario.start_date);
  const at = (day) => (dated ? origin + day * DAY : day);
  const style = dated ? { type: "date", hoverformat: "%-d %b %Y", tickformat: days > 150 ? "%b\n%Y" : "%-d %b\n%Y" } : { type: "linear", tickprefix: "Day ", showtickprefix: "first" };
  return { at, when: dated ? "%{x}" : "Day %{x:d}", axis: { ...style, range: [at(0), at(days)], showgrid: false, ticks: "outside", ticklen: 3, tickcolor: "#c9d1d8", tickangle: 0, nticks: 6 } };
}

// `panels` is a list of { title, traces, limit, y }, laid out in two columns where there is room.
function grid(panels, time, { width, height }, shaded = []) {
  const columns = width > 520 && panels.length > 1 ? 2 : 1;
  const rows = Math.ceil(panels.length / columns);
  if (rows > 2) height = 150 * rows;
  const [across, down] = [60 / (width - 54), 58 / (height - 54)];
  const layout = { height, margin: { l: 46, r: 10, t: 28, b: 26 }, showlegend: false, annotations: [], shapes: [] };
  if (time.axis.type === "date") layout.margin.b = 38;
  const data = panels.flatMap(({ title, traces, limit, y }, n) => {
    const id = n ? n + 1 : "";
    const span = (place, count, gap) => [(place * (1 + gap)) / count, Math.min(((place + 1) * (1 + gap)) / count - gap, 1)];
    const [xs, ys] = [span(n % columns, columns, across), span(rows - 1 - Math.floor(n / columns), rows, time.axis.type === "date" ? 1.15 * down : down)];
    const fixed = { automargin: false, zeroline: false, gridcolor: "#e9edf0", tickfont: { size: 11 } };
    layout[`xaxis${id}`] = { ...fixed, ...time.axis, domain: xs, anchor: `y${id}` };
    layout[`yaxis${id}`] = { ...fixed, nticks: 6, ticklabelstandoff: 3, ...y, domain: ys, anchor: `x${id}` };
    const text = `<b>${title}</b>${limit?.label ? `<span style="color:${LIMIT}">  ┄ ${limit.label}</span>` : ""}`;
    if (title) layout.annotations.push({ text, xref: "paper", yref: "paper", x: xs[0], y: ys[1], xanchor: "left", yanchor: "bottom", showarrow: false });
    for (const [from, to] of shaded) {
      layout.shapes.push({ type: "rect", layer: "below", xref: `x${id}`, yref: "paper", x0: time.at(from), x1: time.at(to), y0: ys[0], y1: ys[1], fillcolor: "#1c28330d", line: { width: 0 } });
    }
    const level = limit && { x: time.axis.range, y: [limit.value, limit.value], mode: "lines", hoverinfo: "skip", showlegend: false, line: { color: limit.label ? LIMIT : "#7a8590", width: 1.2, dash: "dot" } };
    return [...traces, ...(level ? [level] : [])].map((trace) => ({ ...trace, xaxis: `x${id}`, yaxis: `y${id}` }));
  });
  return { data, layout };
}

function curve(run, key, time, log, { name, colour, bands }) {
  const median = key === "rt" ? run.rt : run.median[key];
  const x = median.map((_, day) => time.at(day));
  // A log axis has no place for zero, where a band would break.
  const floored = (values) => (log && key !== "rt" ? values.map((value) => Math.max(value, 0.5)) : values);
  // A band needs no more points than its panel has room for.
  const stride = Math.max(Math.floor(x.length / 180), 1);
  const thin = (values) => values.filter((_, day) => day % stride === 0 || day === x.length - 1);
  const outline = (upper, lower) => [...thin(upper), ...thin(lower).reverse()];
  const band = ([level, alpha]) => ({
    x: outline(x, x), y: floored(outline(run.bands[key][`upper${level}`], run.bands[key][`lower${level}`])),
    mode: "none", fill: "toself", fillcolor: tint(colour, alpha), hoverinfo: "skip", showlegend: false, legendgroup: name,
  });
  const hovertemplate = `${time.when}<br>${name}: %{y:${key === "rt" ? ".2f" : ",.0f"}}<extra></extra>`;
  const line = { x, y: floored(median), name, mode: "lines", line: { color: colour, width: 2, simplify: false }, hovertemplate, legendgroup: name };
  return [...(run.bands[key] ? bands.map(band) : []), line];
}

function panel(key, traces, beds, log) {
  const capacity = beds[key] ?? undefined;
  const limit = key === "rt" ? { value: 1 } : capacity !== undefined && { value: capacity, label: `${capacity.toLocaleString("en")} beds` };
  const top = Math.max(1, limit?.value ?? 0, ...traces.map(({ y }) => Math.max(...y)));
  const y = log && key !== "rt" ? { type: "log", range: [0, Math.log10(top) + 0.3], dtick: Math.ceil(Math.log10(top + 1) / 4) } : { type: "linear", range: [0, 1.06 * top] };
  return { title: LINES[key][0], traces, limit, y };
}

export function courseFigure(run, view, log, size) {
  const days = run.rt.length - 1;
  const time = timeAxis(run.scenario, days);
  const bands = view === "all" ? [[95, 0.08], [50, 0.14]] : [[95, 0.14], [50, 0.25]];
  const name = (key) => (key === "R" && run.scenario.vaccination ? "Recovered or vaccinated" : LINES[key][0]);
  const traces = (key) => curve(run, key, time, log, { name: name(key), colour: LINES[key][1], bands });
  const panels = VIEWS[view].map((keys) => ({ ...panel(keys[0], keys.flatMap(traces), run.beds, log), title: keys.length > 1 ? "" : name(keys[0]) }));
  const shaded = (run.scenario.interventions ?? []).map(({ start, duration, after }) => [start, after ? days : Math.min(start + (duration ?? days), days)]);
  const figure = grid(panels, time, size, shaded.filter(([from, to]) => from < to).slice(0, 12));
  figure.layout.showlegend = view === "all";
  return figure;
}

export function comparisonFigure(scenarios, colours, width) {
  const [{ simulation: first }] = scenarios;
  const sameStart = scenarios.every(({ simulation }) => simulation.scenario.start_date === first.scenario.start_date);
  const sameBeds = scenarios.every(({ simulation }) => simulation.beds.C === first.beds.C);
  const time = timeAxis(sameStart ? first.scenario : {}, Math.max(...scenarios.map(({ simulation }) => simulation.rt.length - 1)));
  const traces = (key) => scenarios.flatMap(({ name, simulation }, n) => curve(simulation, key, time, false, { name: plain(name), colour: colours[n], bands: [[50, 0.15]] }));
  return grid(["C", "D"].map((key) => panel(key, traces(key), sameBeds ? first.beds : {}, false)), time, { width, height: width > 520 ? 220 : 380 });
}
