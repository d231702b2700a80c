// One criterion against another. Plotly draws the axes, marks and layers, and does the zooming.
// The points are a `Cloud` behind it.

const MARGIN = { l: 62, r: 6, t: 6, b: 36, pad: 0, autoexpand: false };
const REACH = 18;
const TOUCH = matchMedia("(pointer: coarse)").matches;

class PairPlot {
  /** `hover` is told the row under the pointer, or null, and the event. */
  constructor(front, state, axes, shade, hover) {
    Object.assign(this, { state, axes, hover });
    this.cloud = new Cloud(front, shade);
    this.plot = el("div", { class: "plot" });
    this.halo = el("div", { class: "halo", hidden: true });
    this.stage = el("div", { class: "stage" }, this.cloud.canvas, this.plot, this.halo);
    const label = `${axes[1].heading} against ${axes[0].heading}`;
    this.figure = el(
      "figure",
      { class: "pair", "aria-label": label },
      rampCaption(shade),
      this.stage,
    );
    this.home = axes.map((criterion) => axisOf(front, criterion));
    this.ranges = this.home.map((axis) => axis.range);
  }

  /** Call it once the figure is on the page. */
  start() {
    this.#redraw();
    this.state.on(["chosen", "pins", "layers"], () => this.#draw());
    this.state.on(["limits"], () => this.#paint());
    this.state.on(
      ["limits"],
      settled(() => this.#draw(), PAUSE),
    );
    this.plot.on("plotly_relayout", () => {
      this.ranges = [this.plot.layout.xaxis.range, this.plot.layout.yaxis.range];
      this.#redraw();
    });
    // Plotly's own double click would fit the axes to the marks alone.
    this.stage.addEventListener("mousedown", (event) => {
      if (event.detail === 2) this.#zoomOut();
    });
    new ResizeObserver(() => this.#redraw()).observe(this.stage);
    this.stage.addEventListener("click", (event) => {
      const row = this.#rowAt(event);
      if (row !== null) this.state.choose(row);
    });
    this.stage.addEventListener("pointermove", (event) => {
      if (event.pointerType === "mouse")
        this.hover(event.buttons ? null : this.#rowAt(event), event);
    });
    this.stage.addEventListener("pointerleave", () => this.hover(null));
  }

  /** Ring the point that the pointer is on, in this plot or another. */
  highlight(row) {
    this.halo.hidden = row === null;
    this.stage.classList.toggle("pointing", row !== null);
    if (row === null) return;
    const [x, y] = this.#pixels();
    this.halo.style.left = `${MARGIN.l + x(row)}px`;
    this.halo.style.top = `${MARGIN.t + y(row)}px`;
  }

  /** The area between the axes. */
  #area() {
    const { l, r, t, b } = MARGIN;
    const { clientWidth, clientHeight } = this.stage;
    return { left: l, top: t, width: clientWidth - l - r, height: clientHeight - t - b };
  }

  /** Two functions, from a value to its x and its y in that area. */
  #scales() {
    const { width, height } = this.area;
    const [[x0, x1], [y0, y1]] = this.ranges;
    const [across, up] = this.axes.map((criterion) => criterion.place);
    return [
      (x) => ((across(x) - x0) / (x1 - x0)) * width,
      (y) => ((y1 - up(y)) / (y1 - y0)) * height,
    ];
  }

  /** The same from a row. */
  #pixels() {
    return this.#scales().map((scale, at) => (row) => scale(this.axes[at].values[row]));
  }

  /** The nearest point in view. A mark is drawn larger, so it wins when the pointer is on it. */
  #rowAt(event) {
    const { left, top } = this.cloud.canvas.getBoundingClientRect();
    const [px, py] = [event.clientX - left, event.clientY - top];
    const [x, y] = this.#pixels();
    const nearest = (rows, reach) => {
      let [least, found] = [reach * reach, null];
      for (const row of rows) {
        const distance = (x(row) - px) ** 2 + (y(row) - py) ** 2;
        if (distance < least) [least, found] = [distance, row];
      }
      return found;
    };
    return (
      nearest(
        this.#marks().map((mark) => mark.row),
        5,
      ) ?? nearest(this.state.rows, REACH)
    );
  }

  #marks() {
    return this.state.marks.filter((mark) => mark.row !== null);
  }

  #zoomOut() {
    this.ranges = this.home.map((axis) => axis.range);
    this.#redraw();
  }

  #redraw() {
    this.area = this.#area();
    this.cloud.place(this.area, ...this.#pixels());
    this.#paint();
    this.#draw();
  }

  #paint() {
    const { width, height } = this.area;
    const [x, y] = this.#scales().map((scale, at) => scale(this.state.limits.get(this.axes[at])));
    const lines = [
      [x, 0, x, height],
      [0, y, width, y],
    ].filter((line) => line.every(Number.isFinite));
    this.cloud.paint(this.state.inView, lines);
  }

  #draw() {
    const [xaxis, yaxis] = this.home.map((axis, at) => ({
      ...structuredClone(axis),
      range: [...this.ranges[at]],
      fixedrange: TOUCH,
      showline: true,
      linecolor: "#b9c4ce",
    }));
    const layout = {
      width: this.stage.clientWidth,
      height: this.stage.clientHeight,
      margin: { ...MARGIN },
      xaxis,
      yaxis,
      font: FONT,
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      showlegend: false,
      hovermode: false,
      dragmode: TOUCH ? false : "zoom",
    };
    const config = {
      displayModeBar: false,
      doubleClick: false,
      showTips: false,
      showAxisDragHandles: false,
    };
    Plotly.react(this.plot, this.#traces(), layout, config);
  }

  #traces() {
    const { state, axes } = this;
    const marks = this.#marks();
    const outlined = { color: GOLD, line: { color: INK, width: 1 } };
    return [
      ...layerTraces(state, axes, 11),
      {
        ...atRows(
          axes,
          marks.map((mark) => mark.row),
        ),
        mode: "markers",
        marker: {
          ...outlined,
          symbol: marks.map((mark) => mark.symbol),
          size: marks.map((mark) => ({ star: 14, square: 8 })[mark.symbol] ?? 11),
          opacity: 1,
        },
      },
      {
        ...atRows(axes, state.pins),
        mode: "markers+text",
        text: state.pins.map((_, at) => "AB"[at]),
        textfont: { color: "white", size: 10, weight: 700 },
        marker: { color: INK, size: 15 },
      },
      {
        ...atRows(axes, [state.chosen]),
        mode: "markers",
        marker: { symbol: "circle-open", color: RED, size: 20, line: { width: 2.5 } },
      },
    ];
  }
}
