// One criterion against another. Plotly draws the axes, marks and layers, and does the zooming.
// The points are painted on a canvas behind it, which takes 50,000 a frame and needs no WebGL.

const MARGIN = { l: 56, r: 6, t: 6, b: 36, pad: 0, autoexpand: false };
const SHADES = 24;
const REACH = 18;
const TOUCH = matchMedia("(pointer: coarse)").matches;

class PairPlot {
  /** `hover` is told the row under the pointer, or null, and the event. */
  constructor(front, state, axes, shade, hover) {
    Object.assign(this, { front, state, axes, shade, hover });
    this.canvas = el("canvas");
    this.plot = el("div", { class: "plot" });
    this.halo = el("div", { class: "halo", hidden: true });
    this.stage = el("div", { class: "stage" }, this.canvas, this.plot, this.halo);
    const label = `${axes[1].heading} against ${axes[0].heading}`;
    this.figure = el(
      "figure",
      { class: "pair", "aria-label": label },
      rampCaption(shade),
      this.stage,
    );
    this.home = axes.map((criterion) => axisOf(front, criterion));
    this.ranges = this.home.map((axis) => axis.range);
    this.shaded = range(SHADES).map(() => []);
    for (const row of front.rows) this.shaded[this.#shadeOf(row)].push(row);
  }

  /** Call it once the figure is on the page. */
  start() {
    this.state.on(["limits", "chosen", "pins", "layers"], () => this.#draw());
    this.state.on(["limits"], () => this.#paint());
    this.plot.on("plotly_relayout", () => {
      this.ranges = [this.plot.layout.xaxis.range, this.plot.layout.yaxis.range];
      this.#redraw();
    });
    this.plot.on("plotly_doubleclick", () => {
      this.ranges = this.home.map((axis) => axis.range);
      this.#redraw();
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
    Object.assign(this.halo.style, { left: `${x(row)}px`, top: `${y(row)}px` });
  }

  #shadeOf(row) {
    const { values, low, high } = this.shade ?? {};
    return high > low
      ? Math.round(((values[row] - low) / (high - low)) * (SHADES - 1))
      : SHADES / 3;
  }

  /** The area inside the axes: left, top, width and height. */
  #area() {
    const { l, r, t, b } = MARGIN;
    return [l, t, this.stage.clientWidth - l - r, this.stage.clientHeight - t - b];
  }

  /** Two functions, from a row to its x and its y on the stage. */
  #pixels() {
    const [left, top, width, height] = this.#area();
    const [[x0, x1], [y0, y1]] = this.ranges;
    const [xs, ys] = this.axes.map((criterion) => criterion.values);
    return [
      (row) => left + ((xs[row] - x0) / (x1 - x0)) * width,
      (row) => top + ((y1 - ys[row]) / (y1 - y0)) * height,
    ];
  }

  /** The nearest point in view. A mark is drawn larger, so it wins when the pointer is on it. */
  #rowAt(event) {
    const { left, top } = this.stage.getBoundingClientRect();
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

  #redraw() {
    this.#draw();
    this.#paint();
  }

  #paint() {
    const { canvas, stage, state, front } = this;
    const scale = Math.min(devicePixelRatio, 2);
    [canvas.width, canvas.height] = [stage.clientWidth * scale, stage.clientHeight * scale];
    const pen = canvas.getContext("2d");
    pen.scale(scale, scale);
    pen.rect(...this.#area());
    pen.clip();
    const [x, y] = this.#pixels();
    const radius = this.#radius();
    const dots = (rows, colour, inView) => {
      pen.fillStyle = colour;
      for (const row of rows) {
        if (state.inView[row] !== inView) continue;
        if (radius < 2) pen.fillRect(x(row) - radius, y(row) - radius, 2 * radius, 2 * radius);
        else {
          pen.beginPath();
          pen.arc(x(row), y(row), radius, 0, 2 * Math.PI);
          pen.fill();
        }
      }
    };
    dots(front.rows, "#dfe3e7", 0);
    for (let at = SHADES - 1; at >= 0; at--)
      dots(this.shaded[at], rampColour(at / (SHADES - 1)), 1);
  }

  /** The fewer points there are between the axes, the larger each is. */
  #radius() {
    const [[x0, x1], [y0, y1]] = this.ranges;
    const [xs, ys] = this.axes.map((criterion) => criterion.values);
    const inside = (row) => xs[row] >= x0 && xs[row] <= x1 && ys[row] >= y0 && ys[row] <= y1;
    const count = this.front.rows.filter(inside).length;
    return count > 3000 ? 1 : count > 600 ? 2 : count > 120 ? 3 : 4;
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
      shapes: this.#limitLines(),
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

  #limitLines() {
    return this.axes.flatMap((criterion, at) => {
      const limit = this.state.limits.get(criterion);
      if (limit === undefined) return [];
      const [along, across] = at ? "yx" : "xy";
      return {
        type: "line",
        line: { color: "#5b6875", width: 1, dash: "dash" },
        [`${along}0`]: limit,
        [`${along}1`]: limit,
        [`${across}ref`]: "paper",
        [`${across}0`]: 0,
        [`${across}1`]: 1,
      };
    });
  }
}
