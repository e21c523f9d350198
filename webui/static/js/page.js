// What every page does: draw its plots, keep its address tidy, and answer the "/" key.
import { draw } from "./plots.js";

for (const element of document.querySelectorAll("[data-figure]")) {
  draw(element, JSON.parse(element.dataset.figure));
}

for (const form of document.querySelectorAll("form[data-tidy]")) {
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
  });
}

document.addEventListener("keydown", (event) => {
  const box = document.querySelector("[data-slash]");
  if (box && event.key === "/" && !event.target.closest("input, select, textarea")) {
    event.preventDefault();
    box.select();
    box.focus();
  }
});
