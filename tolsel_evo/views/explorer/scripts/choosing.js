// The marked plans among some rows, by the rules of choosing/rules.py.

const TIE = 1e-9;
const BEST = new Map([
  ["cost", { label: "cheapest", sign: "▼", symbol: "triangle-down" }],
  ["time", { label: "fastest", sign: "◀", symbol: "triangle-left" }],
  ["tolerance", { label: "tightest", sign: "■", symbol: "square" }],
]);

/** For each objective, each of `rows` from 0 at their best to 1 at their worst. */
function scaledPlaces(front, rows) {
  return front.objectives.map(({ values }) => {
    const [low, high] = extent(values, rows);
    const places = new Float64Array(rows.length);
    if (high > low) rows.forEach((row, at) => (places[at] = (values[row] - low) / (high - low)));
    return places;
  });
}

/** The row with the least `score(at)`. A tie goes to the one nearest the best of everything. */
function leastRow(rows, places, score, tie = 0) {
  let [least, nearest, found] = [Infinity, Infinity, null];
  for (let at = 0; at < rows.length; at++) least = Math.min(least, score(at));
  for (let at = 0; at < rows.length; at++) {
    if (score(at) > least + tie) continue;
    const distance = sum(places.map((each) => each[at] ** 2));
    if (distance < nearest) [nearest, found] = [distance, rows[at]];
  }
  return found;
}

function kneeRow(rows, places) {
  const squared = places.filter((each) => each.includes(1)).length > 2;
  const score = (at) => {
    let [total, penalty] = [0, 0];
    for (const each of places) {
      total += squared ? each[at] * each[at] : each[at];
      if (each[at] === 1) penalty = places.length;
    }
    return total + penalty;
  };
  return leastRow(rows, places, score, TIE);
}

/** The best in each leading criterion, the knee and any picked plan; null where not in `rows`. */
function marksAmong(front, rows) {
  const places = scaledPlaces(front, rows);
  const extremes = front.leading.map(({ name, values }) => ({
    ...(BEST.get(name) ?? { label: `least ${name}`, sign: "◆", symbol: "diamond" }),
    row: leastRow(rows, places, (at) => values[rows[at]]),
  }));
  const knee = { label: "knee", sign: "★", symbol: "star", row: kneeRow(rows, places) };
  if (front.picked === null) return [...extremes, knee];
  const row = rows.includes(front.picked) ? front.picked : null;
  return [...extremes, knee, { label: "picked", sign: "●", symbol: "circle", row }];
}

/** The nearest of `rows` to `from` that has less of a criterion, or null. */
function neighbourRow(front, rows, from, { values }) {
  let [nearest, found] = [Infinity, null];
  for (const row of rows) {
    if (values[row] >= values[from]) continue;
    let distance = 0;
    for (const each of front.objectives) {
      distance += ((each.values[row] - each.values[from]) / (each.high - each.low || 1)) ** 2;
    }
    if (distance < nearest) [nearest, found] = [distance, row];
  }
  return found;
}

/** The rows that no other of `rows` beats in two criteria, in order of the first. */
function pairFront(rows, [{ values: first }, { values: second }]) {
  let least = Infinity;
  const kept = [];
  for (const row of rows.slice().sort((a, b) => first[a] - first[b] || second[a] - second[b])) {
    if (second[row] < least) kept.push(row);
    least = Math.min(least, second[row]);
  }
  return kept;
}
