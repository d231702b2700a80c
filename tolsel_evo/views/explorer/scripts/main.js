// Unpacks Plotly and the front, and starts each view.

/** Each pair of three objectives, or the one pair that there is, with a criterion to colour by. */
function plotAxes({ objectives, criteria }) {
  const [x, y, z] = new Set([...objectives, ...criteria]);
  if (objectives.length === 3)
    return [
      [x, y, z],
      [x, z, y],
      [y, z, x],
    ];
  return y ? [[x, y, z]] : [];
}

function showPlots(front, state) {
  const tip = byId("tip");
  const hover = (row, event) => {
    for (const plot of plots) plot.highlight(row);
    tip.hidden = row === null;
    if (row === null) return;
    const title = [planName(front, row), ...state.labelsOf(row)].join(", ");
    fill(tip, [title, ...totalsText(front, row)].join("\n"));
    tip.style.left = `${Math.min(event.clientX + 16, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
  };
  const plots = plotAxes(front).map(([x, y, z]) => new PairPlot(front, state, [x, y], z, hover));
  byId("views").hidden = !plots.length;
  fill(
    byId("plots"),
    plots.map((plot) => plot.figure),
  );
  if (plots.length === 3) showSpacePlot(front, state, byId("plots"));
  for (const plot of plots) plot.start();
}

const [front, plotlySource] = await Promise.all([
  readFront(JSON.parse(byId("data").textContent)),
  unpack(byId("plotly").textContent),
]);
document.head.append(el("script", {}, new TextDecoder().decode(plotlySource)));
document.querySelector("main").hidden = false;

const state = new State(front);
const views = [showLimits, showLayers, showPlan, showComparison, showDrivers, showTable, showPlots];
for (const show of views) show(front, state);
byId("loading").hidden = true;
