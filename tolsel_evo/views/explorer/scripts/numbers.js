// Numbers for people: no float noise, and the same decimals down a column.

const DIGITS = 7;

const range = (count) => Array.from({ length: count }, (_, at) => at);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const largestOf = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);

const spelt = (value, digits = DIGITS) =>
  (value + 0).toLocaleString("en-US", {
    useGrouping: false,
    maximumSignificantDigits: Math.min(21, Math.max(digits, Math.abs(value).toFixed(0).length)),
  });

const grouped = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => `${Math.round(100 * share) + 0}%`;

/** A function that writes numbers with the decimals that `values` need. */
function columnFormat(values) {
  const largest = largestOf([0, ...values.map(Math.abs)]);
  const room = Math.min(20, Math.max(2, DIGITS - 1 - Math.floor(Math.log10(largest || 1))));
  const fits = (places) => (value) =>
    Math.abs(value - Number(value.toFixed(places))) <= largest * 1e-12;
  const places = range(room).find((each) => values.every(fits(each))) ?? room;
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
