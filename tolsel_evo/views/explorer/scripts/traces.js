// What the flat plots and the 3-D view share: the colour ramp, and the traces over the points.

const INK = "#1b2733";
const GOLD = "#f5b800";
const RED = "#d1242f";
const FONT = { family: "system-ui, sans-serif", size: 11, color: INK };
const RAMP = [
  [16, 42, 110],
  [22, 108, 178],
  [62, 168, 200],
  [150, 214, 190],
];

const rgb = (parts) => `rgb(${parts.join(",")})`;

/** The red, green and blue of a place from 0 to 1. */
function rampParts(place) {
  const scaled = place * (RAMP.length - 1);
  const at = Math.min(Math.floor(scaled), RAMP.length - 2);
  return RAMP[at].map((part, k) => Math.round(part + (RAMP[at + 1][k] - part) * (scaled - at)));
}

function rampCaption(criterion) {
  const stops = RAMP.map(rgb).join(",");
  const varies = criterion && criterion.low < criterion.high;
  const words = (value) => (criterion.isLog ? shortNumber(value) : spelt(value, 4));
  return el(
    "figcaption",
    { class: "hint" },
    varies && [
      `${criterion.heading} ${words(criterion.low)}`,
      el("span", { class: "ramp", style: `background: linear-gradient(to right, ${stops})` }),
      words(criterion.high),
    ],
  );
}

/** An axis that holds the front and every overlay, so that it stays still while limits move. */
function axisOf(front, { at, axisLabel, low, high, isLog, place }) {
  for (const value of front.overlays.flatMap((overlay) => overlay.totals[at] ?? [])) {
    [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  [low, high] = [place(low), place(high)];
  const room = 0.07 * (high - low || Math.abs(high) || 1);
  return {
    title: { text: plotlyText(axisLabel), standoff: 6 },
    type: isLog ? "log" : "linear",
    range: [low - room, high + room],
    gridcolor: "rgba(27,39,51,0.09)",
    zeroline: false,
    exponentformat: isLog ? "e" : "none",
    ...(isLog && { minexponent: 5, minorloglabels: "complete" }),
  };
}

/** `{x, y}` or `{x, y, z}`, from a function that gives a criterion's values. */
const coordinates = (axes, column) =>
  Object.fromEntries(
    axes.map((criterion, at) => ["xyz"[at], column(criterion).map(criterion.drawn)]),
  );

const atRows = (axes, rows) => coordinates(axes, ({ values }) => rows.map((row) => values[row]));

function layerTraces(state, axes, size) {
  return state.layers.map(({ column, colour, symbol }) => {
    const points = coordinates(axes, column);
    const marker = {
      color: colour,
      symbol,
      size: points.x.length > 60 ? 0.55 * size : size,
      line: { color: colour, width: symbol.endsWith("open") ? 1.5 : 0 },
    };
    return { ...points, mode: "markers", marker, hoverinfo: "skip" };
  });
}
