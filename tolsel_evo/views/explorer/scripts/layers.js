// What can be drawn over the front: the slices that two objectives see, and other fronts.

const LAYER_LOOKS = [
  { colour: "#d55e00", sign: "○", symbol: "circle-open" },
  { colour: "#009e73", sign: "◇", symbol: "diamond-open" },
  { colour: "#b5508c", sign: "□", symbol: "square-open" },
  { colour: "#8a6100", sign: "+", symbol: "cross" },
  { colour: "#6a3fb5", sign: "×", symbol: "x" },
];
const MOST_LAYER_POINTS = 1000;

/** A layer has `describe()`, and `column(criterion)`, the values of its points in view. */
function showLayers(front, state) {
  const overlays = front.overlays.map((overlay) => overlayLayer(state, overlay));
  const slices = front.slices.map((slice) => sliceLayer(front, state, slice));
  const layers = [...overlays, ...slices];
  const update = () => state.setLayers(layers.filter((layer) => layer.box.checked));
  const labels = layers.map((layer, at) => {
    Object.assign(layer, LAYER_LOOKS[at % LAYER_LOOKS.length]);
    layer.box = el("input", { type: "checkbox", checked: at < overlays.length, onchange: update });
    layer.words = el("span", { class: "hint" });
    const name = el("strong", { style: `color: ${layer.colour}` }, ` ${layer.sign} ${layer.name} `);
    return el("label", {}, layer.box, name, layer.words);
  });
  const hidden = slices.length > 0 && el("p", { id: "hidden-plans", class: "hint" });
  fill(byId("layers"), labels, hidden);
  update();

  const describe = () => {
    for (const layer of layers) fill(layer.words, layer.describe());
    if (!hidden) return;
    const seen = new Set(slices.flatMap((slice) => slice.rows())).size;
    const count = counted(state.rows.length, "plan");
    fill(
      hidden,
      `Between them, the two models hide ${grouped(state.rows.length - seen)} of the ${count} in view.`,
    );
  };
  describe();
  state.on(["limits"], settled(describe, PAUSE));
}

function sliceLayer(front, state, { name, objectives, limited, limit }) {
  const criterion = front.named(limited);
  const { values } = criterion;
  let [source, found] = [null, []];
  const bound = () => Math.min(limit ?? Infinity, state.limitOn(criterion));
  const rows = () => {
    if (source !== state.rows) {
      [source, found] = [
        state.rows,
        state.rows.filter((row) => values[row] <= (limit ?? Infinity)),
      ];
      found = pairFront(found, objectives.map(front.named));
    }
    return found;
  };
  const within = () =>
    bound() === Infinity
      ? `at any ${limited} (slide to limit it)`
      : `at ${limited} ≤ ${spelt(bound())}${bound() === limit ? ", the dissertation's limit" : ""}`;
  return {
    name,
    rows,
    column: (criterion) => sampled(rows(), MOST_LAYER_POINTS).map((row) => criterion.values[row]),
    describe: () =>
      `${objectives.join(" and ")} alone, ${within()}: ${counted(rows().length, "plan")}`,
  };
}

function overlayLayer(state, { name, count, unthinned, shared, totals }) {
  const within = (row) =>
    [...state.limits].every(([{ at }, limit]) => !(totals[at]?.[row] > limit));
  const thinned = count < unthinned ? `; ${grouped(count)} are drawn` : "";
  return {
    name,
    column: ({ at }) => totals[at]?.filter((_, row) => within(row)) ?? [],
    describe: () =>
      `${counted(unthinned, "point")}, ${grouped(shared)} of them on this front${thinned}`,
  };
}
