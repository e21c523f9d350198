// The scenario being edited. It is the same object that a scenario file and the API take.
import { byId } from "./elements.js";

export const start = JSON.parse(byId("simulator").dataset.start);
export const scenario = start.scenario;
export const read = (path) => path.split(".").reduce((part, key) => part?.[key], scenario);

// Undefined takes the key out, and with it a parent that has become empty.
export function write(path, value) {
  const [key, inner] = path.split(".");
  if (inner) {
    const part = { ...scenario[key], [inner]: value };
    if (value === undefined) delete part[inner];
    value = Object.keys(part).length ? part : undefined;
  }
  if (value === undefined) delete scenario[key];
  else scenario[key] = value;
}

export const changed = () => document.dispatchEvent(new Event("scenariochange"));
export const onChange = (listener) => document.addEventListener("scenariochange", listener);

// What is being typed in is left alone.
export function fill(input, value) {
  if (input !== document.activeElement || input.type === "range") input.value = value ?? "";
}

// Ask one question at a time, and then the newest: so no reply can overtake another, and a drag builds no queue.
export function inTurn(task) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await task(() => wanted);
      }
    } finally {
      running = false;
    }
  };
}
