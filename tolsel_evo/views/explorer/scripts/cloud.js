// The points of one flat plot, painted on a canvas: it keeps up with a slider and needs no WebGL.

const SHADES = 24;
const OUT_OF_VIEW = [223, 227, 231];
const DENSE = 3000;

class Cloud {
  canvas = el("canvas");

  /** `shade` is the criterion that colours the points, if there is one. */
  constructor(front, shade) {
    const [low, high] = shade ? [shade.low, shade.high].map(shade.place) : [0, 0];
    this.bands = range(SHADES).map((at) => ({ colour: rampParts(at / (SHADES - 1)), rows: [] }));
    for (const row of front.rows) {
      const place = high > low ? (shade.place(shade.values[row]) - low) / (high - low) : 1 / 3;
      this.bands[Math.round(place * (SHADES - 1))].rows.push(row);
    }
    this.bands.reverse();
    this.rows = front.rows;
  }

  /** Cover the area between the axes. `x` and `y` give a row's place in it, in CSS pixels. */
  place({ left, top, width, height }, x, y) {
    const scale = (this.scale = Math.min(devicePixelRatio, 2));
    this.canvas.style.cssText = `left:${left}px; top:${top}px; width:${width}px; height:${height}px`;
    this.canvas.width = Math.max(1, width * scale);
    this.canvas.height = Math.max(1, height * scale);
    this.xs = Float32Array.from(this.rows, (row) => x(row) * scale);
    this.ys = Float32Array.from(this.rows, (row) => y(row) * scale);
    const inside = (row) => x(row) >= 0 && x(row) <= width && y(row) >= 0 && y(row) <= height;
    this.crowd = this.rows.filter(inside).length;
  }

  /** `inView` has a 1 for each row within the limits. `lines` are [x0, y0, x1, y1]. */
  paint(inView, lines) {
    const pen = this.canvas.getContext("2d");
    const groups = [
      { colour: OUT_OF_VIEW, rows: this.rows, wanted: 0 },
      ...this.bands.map((band) => ({ ...band, wanted: 1 })),
    ];
    if (this.crowd > DENSE) this.#paintPixels(pen, groups, inView);
    else this.#paintDiscs(pen, groups, inView);
    Object.assign(pen, { strokeStyle: "#5b6875", lineWidth: this.scale });
    pen.setLineDash([5 * this.scale, 4 * this.scale]);
    pen.beginPath();
    for (const [x0, y0, x1, y1] of lines.map((line) => line.map((each) => each * this.scale))) {
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
    }
    pen.stroke();
  }

  #paintDiscs(pen, groups, inView) {
    const radius = this.scale * (this.crowd > 600 ? 2 : this.crowd > 120 ? 3 : 4);
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    for (const { colour, rows, wanted } of groups) {
      pen.fillStyle = rgb(colour);
      for (const row of rows) {
        const [x, y] = [this.xs[row], this.ys[row]];
        const outside = x < 0 || y < 0 || x > this.canvas.width || y > this.canvas.height;
        if (inView[row] !== wanted || outside) continue;
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }

  #paintPixels(pen, groups, inView) {
    const { xs, ys } = this;
    const { width, height } = this.canvas;
    const image = pen.createImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const side = Math.round(this.scale * (this.crowd > 4 * DENSE ? 2 : 3));
    for (const { colour, rows, wanted } of groups) {
      const [ink] = new Uint32Array(Uint8Array.of(...colour, 255).buffer);
      for (const row of rows) {
        if (inView[row] !== wanted) continue;
        const x = Math.round(xs[row] - side / 2);
        const y = Math.round(ys[row] - side / 2);
        if (x < 0 || y < 0 || x + side > width || y + side > height) continue;
        for (let down = 0; down < side; down++) {
          for (let across = 0; across < side; across++)
            pixels[(y + down) * width + x + across] = ink;
        }
      }
    }
    pen.putImageData(image, 0, 0);
  }
}
