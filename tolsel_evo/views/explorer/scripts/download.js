// A plan as CSV, a row a dimension. Cells follow files/csv_text.py, and results/plan_files.py reads it.

const FORMULA = /^'*(?:[\t\r\n]|\s*[-=+@＝＋－＠])/;
const NUMBER = /^[-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?$/;
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

function csvCell(value) {
  if (typeof value !== "string") return value === null ? "" : spelt(value);
  const text = FORMULA.test(value) && !NUMBER.test(value) ? `'${value}` : value;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function planCsv(front, row) {
  const { shared } = front;
  const listed = shared.filter(hasAmounts);
  const headers = [...listed.map((c) => c.heading), ...shared.map((c) => `share of ${c.name}`)];
  const lines = partsOf(front, row).map(({ dimension, process, amounts, shares }) => [
    dimension,
    process,
    ...listed.map(({ at }) => amounts[at]),
    ...shared.map(({ at }) => shares[at] && Number(shares[at].toFixed(6))),
  ]);
  return [["dimension", "process", ...headers], ...lines]
    .map((cells) => `${cells.map(csvCell).join(",")}\n`)
    .join("");
}

function downloadPlan(front, row) {
  const text = planCsv(front, row);
  // Excel takes a file for UTF-8 only if it starts with this mark.
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : "";
  const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  const stem = front.name.replace(/[^\p{L}\p{N}_]+/gu, "-");
  el("a", { href, download: `${stem}-plan-${front.numbers[row]}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
