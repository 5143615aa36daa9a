// Colours that stay apart for colour-blind readers.

// Okabe and Ito's palette, with their yellow darkened to show on white.
const CATEGORIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#a89c00"];
// Five stops of viridis, from light to dark.
const RAMP = [
  [253, 231, 37],
  [94, 201, 98],
  [33, 145, 140],
  [59, 82, 139],
  [68, 1, 84],
];
// From orange (less) through white to blue (more).
const OPPOSITES = [
  [153, 52, 4],
  [241, 163, 64],
  [247, 247, 247],
  [103, 169, 207],
  [8, 69, 148],
];

// [colour, width] of two lines, one over the other, which show on any colour of any scale.
export const OUTLINE = [
  ["#ffffff", 5],
  ["#000000", 2],
];
export const CATEGORY_COUNT = CATEGORIES.length;

export function categoryColour(index) {
  return CATEGORIES[index % CATEGORY_COUNT];
}

/** `stops` are [red, green, blue]. A `power` below 1 keeps a few large values from washing out the rest. */
export function colourScale(low, high, { stops = RAMP, power = 1 } = {}) {
  const colour = (value) => {
    const share = high > low ? Math.min(1, Math.max(0, (value - low) / (high - low))) : 0;
    const position = share ** power * (stops.length - 1);
    const index = Math.min(Math.floor(position), stops.length - 2);
    const mixed = stops[index].map(
      (from, band) => from + (stops[index + 1][band] - from) * (position - index),
    );
    return `rgb(${mixed.map(Math.round)})`;
  };
  const ticks = [0, 0.5, 1].map((along) => low + (high - low) * along ** (1 / power));
  return { colour, ticks, gradient: `linear-gradient(to right, ${stops.map((stop) => `rgb(${stop})`)})` };
}

/** For differences, up to `largest` either way. Like `colourScale`, with none in the middle. */
export function differenceScale(largest, { power = 1 } = {}) {
  const { colour, gradient } = colourScale(-1, 1, { stops: OPPOSITES });
  const along = (value) => (largest > 0 ? Math.sign(value) * Math.abs(value / largest) ** power : 0);
  return { colour: (value) => colour(along(value)), ticks: [-largest, 0, largest], gradient };
}

/** A scale as Plotly takes it, for values from `low` to `high`. */
export function plotlyScale({ colour }, low, high) {
  return Array.from({ length: 33 }, (_, step) => [step / 32, colour(low + ((high - low) * step) / 32)]);
}
