// Numbers for people: no float noise, and the same decimals down a column.

const EXACT_DIGITS = 6;
const ROUNDED_DIGITS = 4;

const range = (count) => Array.from({ length: count }, (_, at) => at);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const largestOf = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);

const spelt = (value, digits = 12) =>
  (value + 0).toLocaleString("en-US", {
    useGrouping: false,
    maximumSignificantDigits: Math.min(21, Math.max(digits, Math.abs(value).toFixed(0).length)),
  });

/** A number with its own decimals, for a criterion on a log scale. */
const shortNumber = (value) =>
  value && Math.abs(value) < 1e-5
    ? Number(value.toPrecision(ROUNDED_DIGITS)).toExponential()
    : spelt(value, ROUNDED_DIGITS);

const grouped = new Intl.NumberFormat("en-US").format;
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A share, with a decimal if the `largest` beside it is small. */
function percent(share, largest = 1) {
  const places = largest < 0.05 ? 1 : 0;
  return `${Number((100 * share).toFixed(places)).toFixed(places)}%`;
}

/** A function that writes numbers with the decimals of `values`, or a few if those run on. */
function columnFormat(values) {
  const largest = largestOf([0, ...values.map(Math.abs)]);
  const room = (digits) =>
    Math.min(20, Math.max(2, digits - 1 - Math.floor(Math.log10(largest || 1))));
  const fits = (places) =>
    values.every((value) => Math.abs(value - Number(value.toFixed(places))) <= largest * 1e-12);
  const places = range(room(EXACT_DIGITS) + 1).find(fits) ?? room(ROUNDED_DIGITS);
  return (value) => Number(value.toFixed(places)).toFixed(places);
}

/** The least and the greatest of `values` at `rows`. */
function extent(values, rows) {
  let [low, high] = [Infinity, -Infinity];
  for (const row of rows) {
    if (values[row] < low) low = values[row];
    if (values[row] > high) high = values[row];
  }
  return [low, high];
}

/** At most `count` of `items`, at even steps. */
function sampled(items, count) {
  if (items.length <= count) return Array.from(items);
  return range(count).map((at) => items[Math.round((at * (items.length - 1)) / (count - 1))]);
}
