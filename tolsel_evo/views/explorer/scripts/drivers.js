// For the plans in view: which dimensions drive the trade-off, and which never change.

const MIX_COLOURS = ["#a9d3ec", "#f6d08a", "#a5dcc6", "#e8bdd6", "#f1b596", "#cfc8ee", "#d8dde2"];
const MOST_DRIVERS = 200;

function showDrivers(front, state) {
  const draw = () => {
    const { rows } = state;
    const title = el("h2", {}, "What drives the trade-off");
    if (rows.length < 2) {
      fill(
        byId("drivers"),
        title,
        hint("There is no trade-off with fewer than two plans in view."),
      );
      return;
    }
    const counts = front.dimensions.map((dimension) => useCounts(dimension, rows));
    const fixed = front.dimensions.filter((_, d) => counts[d].includes(rows.length));
    const chips = fixed.map((each) =>
      el("span", {}, `${each.name}: ${processOf(each, rows[0]).name}`),
    );
    fill(
      byId("drivers"),
      title,
      driversTable(front, rows, counts),
      el(
        "h3",
        {},
        `The same in every plan in view: ${grouped(fixed.length)} of ${counted(front.dimensions.length, "dimension")}`,
      ),
      el("div", { id: "fixed", class: "row chips" }, chips),
    );
  };
  draw();
  state.on(["limits"], settled(draw, PAUSE));
}

function driversTable(front, rows, counts) {
  const spreads = front.objectives
    .filter((criterion) => criterion.shared)
    .map((criterion) => ({
      name: criterion.name,
      shares: spreadShares(front, rows, counts, criterion),
    }))
    .filter(({ shares }) => shares);
  const weight = (d) =>
    spreads.length ? sum(spreads.map(({ shares }) => Math.abs(shares[d]))) : -largestOf(counts[d]);
  const changing = range(counts.length)
    .filter((d) => !counts[d].includes(rows.length))
    .sort((a, b) => weight(b) - weight(a));
  const largest = largestOf(spreads.flatMap(({ shares }) => shares));
  const line = (name, mix, shares) =>
    el(
      "tr",
      {},
      el("td", {}, name),
      el("td", {}, mix),
      shares.map((share) => shareCell(share, largest, percent(share, largest))),
    );
  const lines = changing.slice(0, MOST_DRIVERS).map((d) => {
    const { name, processes } = front.dimensions[d];
    return line(
      name,
      mixBar(processes, counts[d]),
      spreads.map(({ shares }) => shares[d]),
    );
  });
  const rest = lossParts(front, rows[0]).length ? "set-ups and quality loss" : "set-ups";
  const ofSetups = spreads.map(({ shares }) => 1 - sum(shares));
  if (ofSetups.some((share) => Math.abs(share) > 1e-6))
    lines.push(line(el("em", {}, rest), null, ofSetups));
  const order = spreads.length
    ? "Each dimension's share of the spread in each objective over the plans in view, the largest first."
    : "The dimensions that change most often over the plans in view come first.";
  return [
    hint(
      order +
        (changing.length > MOST_DRIVERS
          ? ` These are ${MOST_DRIVERS} of ${grouped(changing.length)}.`
          : ""),
    ),
    table(
      ["dimension", "processes, by how many plans use them", ...spreads.map(({ name }) => name)],
      2,
      lines,
    ),
  ];
}

function mixBar(processes, counts) {
  const total = sum(counts);
  const pieces = processes.map(({ name }, p) => {
    const style = `flex-grow: ${counts[p]}; background: ${MIX_COLOURS[p % MIX_COLOURS.length]}`;
    const title = `${name}: ${counted(counts[p], "plan")}, ${percent(counts[p] / total)}`;
    return counts[p] > 0 && el("span", { style, title }, counts[p] / total > 0.07 && name);
  });
  return el("div", { class: "mix" }, pieces);
}
