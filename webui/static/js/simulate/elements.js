// Build elements from text, never from markup, and write numbers as the server does.
export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export const notice = (text, kind = "") => make("p", { className: `notice ${kind}` }, text);
export const swatch = (colour) => make("span", { className: "swatch", style: `background: ${colour}` });

export function table(header, rows) {
  const line = ([first, ...rest]) => make("tr", {}, make("th", { scope: "row" }, ...[first].flat()), ...rest.map((cell) => make("td", {}, ...[cell].flat())));
  const head = make("thead", {}, make("tr", {}, ...header.map((cell) => make("th", { scope: "col" }, ...[cell].flat()))));
  return make("div", { className: "scroll" }, make("table", {}, head, make("tbody", {}, ...rows.map(line))));
}

const three = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
export const figures = (value) => three.format(value);
export const rounded = (value, digits) => Number(value.toPrecision(digits));

export function address(path, parameters) {
  const url = new URL(`../../..${path}`, import.meta.url);
  for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
  return url.href;
}
