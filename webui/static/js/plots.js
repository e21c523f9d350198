// Draw a Plotly figure in the house style. Plotly is large, so only a page with a plot loads it.
let loading;

function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const src = new URL("../plotly.min.js", import.meta.url);
    const onload = () => resolve(window.Plotly);
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror: reject }));
  });
  return loading;
}

const axis = { gridcolor: "#e9edf0", zeroline: false, automargin: true, title: { standoff: 8, font: { size: 12 } } };
const template = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#404b56" },
    margin: { l: 8, r: 12, t: 10, b: 8 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: "#8d99a5", font: { color: "#1c2833" }, align: "left" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    xaxis: axis,
    yaxis: axis,
  },
};

export async function draw(element, { data, layout }) {
  const Plotly = await plotly();
  const fresh = !element.data;
  // On a phone, a finger on a plot should scroll the page.
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  await Plotly.react(element, data, { template, dragmode, ...layout }, { responsive: true, displayModeBar: false });
  if (!fresh) return;
  const link = ({ points: [{ customdata }] }) => typeof customdata === "string" && /^\/(?!\/)/.test(customdata) && customdata;
  element.on("plotly_click", (event) => link(event) && location.assign(link(event)));
  element.on("plotly_hover", (event) => element.classList.toggle("linking", Boolean(link(event))));
  element.on("plotly_unhover", () => element.classList.remove("linking"));
}
