// An input's distribution, drawn on its slider's scale. `at(level)` is its quantile, and `x` places a value.
const [WIDTH, HEIGHT] = [320, 34];
const MIDDLE = 19;
const PEOPLE_HEADROOM = 12;

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

const bar = (from, to, height, opacity = 1) => shape("rect", { x: from, width: Math.max(to - from, 1.5), y: MIDDLE - height / 2, height, opacity });

// The density is the share of the distribution between two quantiles, over their distance.
function violin(at, x) {
  const levels = [0.005, 0.01, 0.025, ...Array.from({ length: 19 }, (_, n) => (n + 1) / 20), 0.975, 0.99, 0.995];
  const points = levels.slice(1).map((high, n) => {
    const [from, to] = [at(levels[n]), at(high)];
    return [x((from + to) / 2), (high - levels[n]) / Math.max(to - from, 1e-12)];
  });
  const tallest = Math.max(...points.map(([, density]) => density));
  const side = (sign) => points.map(([place, density]) => `${place},${MIDDLE + (sign * 13 * density) / tallest}`);
  const outline = [`${x(at(0.005))},${MIDDLE}`, ...side(-1), `${x(at(0.995))},${MIDDLE}`, ...side(1).reverse()];
  return [shape("polygon", { points: outline.join(" "), opacity: 0.45 }), bar(x(at(0.25)), x(at(0.75)), 3)];
}

// The faint ends are the unlikely values, which a plain error bar would present as impossible.
function bars(at, x) {
  const central = (tail, height, opacity) => bar(x(at(tail)), x(at(1 - tail)), height, opacity);
  const cap = (level, height) => bar(x(at(level)) - 0.75, 0, height);
  return [central(0.005, 3, 0.3), central(0.025, 3, 0.7), central(0.25, 9, 0.8), cap(0.025, 11), cap(0.975, 11), cap(0.5, 19)];
}

// Ten people, each a tenth of the runs, stacked where they would overlap.
function people(at, x) {
  const stacks = [];
  for (let n = 0; n < 10; n++) {
    const place = x(at((n + 0.5) / 10));
    if (stacks.length && place - stacks.at(-1)[0] < 8) stacks.at(-1).push(place);
    else stacks.push([place]);
  }
  const room = HEIGHT + PEOPLE_HEADROOM;
  const scale = Math.max(Math.min(1.4, room / 11 / Math.max(...stacks.map((stack) => stack.length))), 0.75);
  const person = "M0-10.5a1.7 1.7 0 1 0 .01 0zM-2.6-6.6h5.2v3.6h-1.1v3h-3v-3h-1.1z";
  return stacks.flatMap((stack) => {
    const centre = (stack[0] + stack.at(-1)) / 2;
    const rise = Math.min(11 * scale, (room - 11 * scale) / Math.max(stack.length - 1, 1));
    return stack.map((_, n) => shape("path", { d: person, transform: `translate(${centre} ${HEIGHT + 3 - n * rise}) scale(${scale})` }));
  });
}

export const quantileOf = (percentiles) => (level) => percentiles[Math.round(200 * level) - 1];

export function drawUncertainty(svg, kind, percentiles, [low, high], ends) {
  const x = (value) => (WIDTH * (value - low)) / (high - low);
  const marks = percentiles.length ? { violin, bars, people }[kind](quantileOf(percentiles), x) : [];
  const labels = [shape("text", { x: -7, y: HEIGHT + 4 }, ends[0]), shape("text", { x: WIDTH + 7, y: HEIGHT + 4, "text-anchor": "end" }, ends[1])];
  const [first, last] = [0.05, 0.95].map((level) => x(quantileOf(percentiles)(level)));
  const covered = [first < 16, last > WIDTH - 26];
  svg.replaceChildren(...labels.filter((_, n) => !covered[n]), ...marks);
}
