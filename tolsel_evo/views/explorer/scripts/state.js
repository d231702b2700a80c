// What the user has set, and who is told when it changes.

class State {
  /** Criterion → the most that is allowed. */
  limits = new Map();
  /** The rows within the limits, and a 1 for each of them by row. */
  rows = [];
  inView = new Uint8Array();
  marks = [];
  chosen = null;
  /** The label of the mark that `chosen` stays on while the limits move. */
  following = null;
  pins = [];
  /** The slices and overlays that are drawn. */
  layers = [];

  #listeners = [];
  #changed = new Set();

  constructor(front) {
    this.front = front;
    this.following = front.picked === null ? "knee" : "picked";
    this.#filter();
  }

  /** Call `listener` now, and at most once a frame when one of `topics` has changed. */
  on(topics, listener) {
    this.#listeners.push({ topics, listener });
    listener();
  }

  /** The problem's own limit or the user's, whichever is tighter. */
  limitOn(criterion) {
    return Math.min(criterion.limit ?? Infinity, this.limits.get(criterion) ?? Infinity);
  }

  setLimit(criterion, limit) {
    if (limit === null) this.limits.delete(criterion);
    else this.limits.set(criterion, limit);
    this.#announce("limits");
  }

  choose(row, following = null) {
    [this.chosen, this.following] = [row, following];
    this.#announce("chosen");
  }

  /** Pin a plan or let it go. A third takes the place of the second. */
  togglePin(row) {
    const others = this.pins.filter((each) => each !== row);
    this.pins = others.length < this.pins.length ? others : [...others.slice(0, 1), row];
    this.#announce("pins");
  }

  setLayers(layers) {
    this.layers = layers;
    this.#announce("layers");
  }

  labelsOf(row) {
    return this.marks.filter((mark) => mark.row === row).map((mark) => mark.label);
  }

  #filter() {
    this.rows = this.front.rows;
    for (const [{ values }, limit] of this.limits) {
      this.rows = this.rows.filter((row) => values[row] <= limit);
    }
    this.inView = new Uint8Array(this.front.count);
    for (const row of this.rows) this.inView[row] = 1;
    this.marks = marksAmong(this.front, this.rows);
    this.chosen = this.marks.find((mark) => mark.label === this.following)?.row ?? this.chosen;
  }

  #announce(topic) {
    if (!this.#changed.size) requestAnimationFrame(() => this.#tell());
    this.#changed.add(topic);
  }

  #tell() {
    const changed = this.#changed;
    this.#changed = new Set();
    if (changed.has("limits")) this.#filter();
    for (const { topics, listener } of this.#listeners) {
      if (topics.some((topic) => changed.has(topic))) listener();
    }
  }
}
