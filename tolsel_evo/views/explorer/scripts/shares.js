// Where a plan's totals come from, by the rules of analysis/shares.py and choosing/reasons.py.
// For each criterion, a process has a term outside the root and a term under it.

/** A further stack has only shares: its processes' tolerances already stand under the first. */
const hasAmounts = ({ name, stackModel }) => !stackModel || name === "tolerance";

/** A row for each dimension and each set-up, with `amounts` and `shares` by criterion. */
function partsOf(front, row) {
  const chosen = front.dimensions.map((dimension) => processOf(dimension, row));
  const parts = front.dimensions.map(({ name }, d) => ({
    dimension: name,
    process: chosen[d].name,
    amounts: [],
    shares: [],
  }));
  if (!front.problem) return parts;

  for (const { at, name, values, stackModel } of front.shared) {
    const root = Math.sqrt(sum(chosen.map((process) => process.terms[at][1]))) || 1;
    const sizes = chosen.map(({ terms }) => terms[at][0] + terms[at][1] / root);
    const total = stackModel ? sum(sizes) : values[row];
    chosen.forEach((process, d) => {
      const own = name === "tolerance" ? process.tolerance : null;
      parts[d].amounts[at] = stackModel ? own : sizes[d];
      parts[d].shares[at] = total ? sizes[d] / total : 0;
    });
  }
  return [...parts, ...setupParts(front, row, chosen), ...lossParts(front, row)];
}

function setupParts(front, row, chosen) {
  const used = new Set(chosen.flatMap((process) => process.setups));
  return front.problem.setups
    .filter((setup, at) => used.has(at) && setup.values.some(Boolean))
    .map(({ machine, values }) => {
      const amountOf = (criterion) => values[criterion.at] / front.problem.batch;
      return extraPart(front, row, `set-up of ${machine}`, amountOf);
    });
}

function lossParts(front, row) {
  const loss = sum(chargesOf(front, row).map(({ amounts }) => amounts[LOSS]));
  const amountOf = ({ name }) => (name === "cost" ? loss : 0);
  return loss ? [extraPart(front, row, "quality loss", amountOf)] : [];
}

/** A part that belongs to no dimension, and so to no stack. */
function extraPart(front, row, process, amountOf) {
  const amounts = front.criteria.map((c) => (c.stackModel ? null : amountOf(c)));
  const shares = front.criteria.map((c) =>
    c.stackModel ? null : c.values[row] && amounts[c.at] / c.values[row],
  );
  return { dimension: null, process, amounts, shares };
}

/** How often each process of a dimension is used in `rows`. */
function useCounts({ processes, chosen }, rows) {
  const counts = new Uint32Array(processes.length);
  for (const row of rows) counts[chosen[row]]++;
  return Array.from(counts);
}

/**
 * Each dimension's share of the variance of a criterion over `rows`: the covariance of its part
 * with the total. The shares of a stack add to 1; what those of a column lack is due to set-ups
 * and the quality loss.
 */
function spreadShares(front, rows, counts, { at, values, stackModel }) {
  const [low, high] = extent(values, rows);
  if (low === high) return null;
  const mean = sum(rows.map((row) => values[row])) / rows.length;
  const offsets = Float64Array.from(rows, (row) => values[row] - mean);
  const squares = front.dimensions.flatMap(({ processes }, d) =>
    processes.map(({ terms }, p) => terms[at][1] * counts[d][p]),
  );
  // Near its mean, a root grows by half of what is added under it, over the root.
  const slope = 1 / (2 * Math.sqrt(sum(squares) / rows.length) || 1);
  const covariances = front.dimensions.map(({ processes, chosen }) => {
    const sizes = Float64Array.from(processes, ({ terms }) => terms[at][0] + terms[at][1] * slope);
    let total = 0;
    for (let k = 0; k < rows.length; k++) total += sizes[chosen[rows[k]]] * offsets[k];
    return total;
  });
  const variance = stackModel ? sum(covariances) : sum(offsets.map((each) => each * each));
  return covariances.map((each) => each / (variance || 1));
}
