// Draw the briefing's plots, at a width that fits on paper.
import { draw } from "../plots.js";
import { byId } from "./elements.js";
import { courseFigure } from "./figures.js";

const run = JSON.parse(byId("curves").dataset.curves);
for (const element of document.querySelectorAll("[data-panels]")) {
  const width = Math.min(element.clientWidth, 680);
  const { data, layout } = courseFigure(run, element.dataset.panels, false, { width, height: 330 });
  draw(element, { data, layout: { ...layout, width } });
}
byId("print").addEventListener("click", () => print());
