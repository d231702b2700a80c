// The three objectives in 3-D. It is the slowest view, so it waits until the user pauses.

const MOST_SPACE_POINTS = 3000;

function showSpacePlot(front, state, parent) {
  const stage = el("div", { class: "stage" });
  const caption = el("figcaption", { class: "hint" });
  parent.append(el("figure", { id: "space", "aria-label": "3-D view" }, caption, stage));
  if (!el("canvas").getContext("webgl")) {
    fill(
      stage,
      hint(
        "The 3-D view needs WebGL, which this browser has turned off. The other plots show the same plans.",
      ),
    );
    return;
  }
  const plot = stage.appendChild(el("div", { class: "plot" }));
  const draw = async () => {
    const rows = sampled(state.rows, MOST_SPACE_POINTS);
    const part =
      rows.length < state.rows.length ? `; ${grouped(rows.length)} of the plans in view` : "";
    fill(caption, `Drag to turn${part}`);
    const first = !plot.data;
    const config = { displayModeBar: false, responsive: true, scrollZoom: false };
    await Plotly.react(plot, spaceTraces(front, state, rows), spaceLayout(front), config);
    if (first) chooseOnClick(plot, state);
  };
  state.on(["limits", "chosen", "layers"], settled(draw, 3 * PAUSE));
}

/** Plotly's own 3-D click also fires as a drag starts, and again on every redraw. */
function chooseOnClick(plot, state) {
  let [under, pressed] = [null, null];
  plot.on("plotly_hover", ({ points }) => (under = points[0].customdata ?? null));
  plot.on("plotly_unhover", () => (under = null));
  plot.addEventListener("pointerdown", (event) => (pressed = event));
  plot.addEventListener("pointerup", ({ clientX, clientY }) => {
    const still = pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) < 5;
    if (still && under !== null) state.choose(under);
  });
}

function spaceTraces(front, state, rows) {
  const axes = front.objectives;
  const marks = [...new Set(state.marks.map((mark) => mark.row))].filter((row) => row !== null);
  const points = (shown, marker) => ({
    ...atRows(axes, shown),
    customdata: shown,
    hovertext: shown.map((row) =>
      [planName(front, row), ...totalsText(front, row)].map(plotlyText).join("<br>"),
    ),
    hoverinfo: "text",
    mode: "markers",
    marker,
  });
  const cloud = points(rows, {
    size: rows.length > 600 ? 2 : 3.5,
    color: rows.map((row) => axes[2].place(axes[2].values[row])),
    cmin: axes[2].place(axes[2].low),
    cmax: axes[2].place(axes[2].high),
    colorscale: RAMP.map((parts, at) => [at / (RAMP.length - 1), rgb(parts)]),
  });
  return [
    cloud,
    ...layerTraces(state, axes, 5),
    {
      ...points(marks, { size: 4, color: GOLD, symbol: "diamond", line: { color: INK, width: 1 } }),
      mode: "markers+text",
      text: marks.map((row) => plotlyText(state.labelsOf(row).join(", "))),
    },
    points([state.chosen], { size: 8, color: RED }),
  ].map((trace) => ({ ...trace, type: "scatter3d" }));
}

function spaceLayout(front) {
  const [xaxis, yaxis, zaxis] = front.objectives.map((criterion) => ({
    ...axisOf(front, criterion),
    gridcolor: "#d5dbe1",
    nticks: 5,
    showspikes: false,
  }));
  const camera = { eye: { x: 1.35, y: 1.6, z: 0.75 }, center: { x: 0, y: 0, z: -0.22 } };
  return {
    scene: { xaxis, yaxis, zaxis, camera, aspectmode: "cube" },
    margin: { l: 0, r: 0, t: 0, b: 0 },
    font: { ...FONT, size: 10 },
    hoverlabel: { bgcolor: INK, font: { color: "white" } },
    showlegend: false,
    uirevision: "keep the camera",
  };
}
