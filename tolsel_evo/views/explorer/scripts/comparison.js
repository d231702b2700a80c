// Just what differs between two pinned plans, or between one and the chosen plan.

function showComparison(front, state) {
  state.on(["limits", "chosen", "pins"], () => {
    const { pins } = state;
    byId("comparison").hidden = !pins.length;
    if (!pins.length) return;
    const [a, b = state.chosen] = pins;
    const clear = button(
      { id: "unpin", class: "push", onclick: () => pins.forEach((row) => state.togglePin(row)) },
      "Clear pins",
    );
    const names = [
      `A: ${planName(front, a)}`,
      `${pins.length > 1 ? "B: " : ""}${planName(front, b)}`,
    ];
    const title = (text) => el("div", { class: "row" }, el("strong", {}, text), clear);
    if (a === b) {
      fill(
        byId("comparison"),
        title(names[0]),
        hint("Now click another plan to see what differs."),
      );
      return;
    }
    const differing = front.dimensions.filter(({ chosen }) => chosen[a] !== chosen[b]);
    const lines = [
      ...front.criteria.map((criterion) => totalDifference(criterion, a, b)),
      ...differing.map((dimension) => processDifference(dimension, a, b)),
      ...setupDifferences(front, a, b),
    ];
    fill(
      byId("comparison"),
      title(
        `They differ in ${grouped(differing.length)} of ${counted(front.dimensions.length, "dimension")}`,
      ),
      table(["", ...names, "change"], 3, lines),
    );
  });
}

function totalDifference({ heading, values, format }, a, b) {
  const change = values[b] - values[a];
  const kind = change < 0 ? "less" : change > 0 ? "more" : "";
  const cells = [heading, format(values[a]), format(values[b])].map((text) =>
    el("td", {}, el("strong", {}, text)),
  );
  return el(
    "tr",
    {},
    cells,
    numberCell(change ? `${change > 0 ? "+" : ""}${format(change)}` : "same", kind),
  );
}

function processDifference(dimension, a, b) {
  const texts = [dimension.name, processOf(dimension, a).name, processOf(dimension, b).name, ""];
  return el(
    "tr",
    { class: "differs" },
    texts.map((text) => el("td", {}, text)),
  );
}

function setupDifferences(front, a, b) {
  const [first, second] = [a, b].map((row) =>
    partsOf(front, row)
      .filter((part) => part.dimension === null)
      .map((part) => part.process),
  );
  return [...new Set([...first, ...second])]
    .filter((setup) => first.includes(setup) !== second.includes(setup))
    .map((setup) => {
      const paid = [first, second].map((setups) => (setups.includes(setup) ? "paid" : "none"));
      return el(
        "tr",
        {},
        [el("em", {}, setup), ...paid, ""].map((each) => el("td", {}, each)),
      );
    });
}
