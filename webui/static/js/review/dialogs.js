// The two dialogs: a reason for rejecting, and an estimate's fields.

function open(dialog) {
  for (const button of dialog.querySelectorAll("[data-close]")) button.onclick = () => dialog.close();
  dialog.showModal();
}

/** Calls `chosen` with the reason, in the same event, so that the next key acts on the next estimate. */
export function askReason(chosen) {
  const dialog = document.getElementById("reasons");
  const other = dialog.querySelector("input");
  other.value = "";
  dialog.onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    chosen(event.submitter?.value || other.value.trim());
  };
  dialog.onkeydown = ({ key, target }) => {
    if (target !== other && /^\d$/.test(key)) dialog.querySelector(`[data-digit="${key}"]`)?.click();
  };
  open(dialog);
}

const tidy = (number) => Number(number.toPrecision(12));
const unitOf = (form) => form.elements.parameter.selectedOptions[0]?.dataset.unit;

/** People write shares as percentages; the library holds fractions. */
function scale(input, unit) {
  return input.dataset.number === "percent" || (input.dataset.number === "measured" && unit === "fraction") ? 100 : 1;
}

function written(input, value, unit) {
  if (value === null || value === undefined) return "";
  if (input.name === "distribution") return [value.family, ...Object.entries(value.parameters).map((pair) => pair.join("="))].join(" ");
  return String(input.dataset.number ? tidy(value * scale(input, unit)) : value);
}

function read(input, unit) {
  const text = input.value.trim();
  if (!text) return null;
  if (input.name === "distribution") {
    const [family, ...pairs] = text.replace(/\s*=\s*/g, "=").split(/\s+/);
    return { family, parameters: Object.fromEntries(pairs.map((pair) => pair.split("=").concat("").slice(0, 2))) };
  }
  if (!input.dataset.number) return text;
  const isCount = input.dataset.number === "count";
  const plain = isCount ? text.replace(/[,.\s](?=\d{3}\b)/g, "") : text.replace(/[,·]/, ".");
  if (!/^-?(\d+\.?\d*|\.\d+)(e-?\d+)?$/.test(plain)) throw new Error(`${input.name}: “${text}” is not a number`);
  return tidy(Number(plain) / scale(input, unit));
}

/** Shows the fields. `save` gets those that differ from `known`, and the dialog stays open if it throws. */
export function editFields({ fields, known, quote, save }) {
  const dialog = document.getElementById("editor");
  const form = dialog.querySelector("form");
  const problem = form.querySelector("[role=alert]");
  const inputs = [...form.querySelectorAll("[name]")];
  form.elements.parameter.value = fields.parameter ?? "";
  const firstUnit = unitOf(form) ?? fields.unit;
  for (const input of inputs) input.value = written(input, fields[input.name], firstUnit);
  form.querySelector("[data-quote]").textContent = quote;
  problem.hidden = true;
  form.elements.parameter.onchange = () => {
    const label = { days: "(days)", fraction: "(%)" }[unitOf(form) ?? firstUnit] ?? "";
    for (const hint of form.querySelectorAll("span[data-unit]")) hint.textContent = label;
  };
  form.elements.parameter.onchange();
  form.elements.interval.onchange = ({ target: { value } }) => {
    form.elements.spread.value = value && (value === "ci" ? "uncertainty" : "variation");
    form.elements.interval_level.value = "";
  };
  let saving = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (saving) return;
    saving = true;
    try {
      const unit = unitOf(form);
      const differs = (input) => input.value.trim() !== written(input, known[input.name], unit);
      // With another kind of bounds, the server would reset these two if they were not sent.
      const along = differs(form.elements.interval) ? ["spread", "interval_level"] : [];
      const differing = inputs.filter((input) => differs(input) || along.includes(input.name));
      await save(Object.fromEntries(differing.map((input) => [input.name, read(input, unit)])), () => dialog.close());
    } catch (error) {
      Object.assign(problem, { textContent: error.message, hidden: false });
    }
    saving = false;
  };
  open(dialog);
  if (fields.parameter) form.elements.value.select();
  else form.elements.parameter.focus();
}

/** Whether a key press is meant as a shortcut, and not as typing. */
export function isShortcut(event) {
  const typing = event.target.closest("input, select, textarea, dialog") || document.querySelector("dialog[open]");
  return !(typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey);
}
