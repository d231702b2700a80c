// The chosen plan: its totals and slack, its neighbours, and each dimension's process and shares.

function showPlan(front, state) {
  state.on(["limits", "chosen", "pins"], () => {
    const row = state.chosen;
    fill(
      byId("plan-head"),
      planTitle(front, state),
      !state.inView[row] && el("p", { class: "notice" }, "This plan breaks your limits."),
      totalTiles(unfolded(front, front.criteria), state),
      front.folded.length > 0 && foldedTotals(front, state),
      front.count > 1 && neighbourButtons(front, state),
    );
    const totals = front.objectives.map(
      ({ name, values, format }) => `${name} ${format(values[row])}`,
    );
    fill(byId("to-plan"), `${planName(front, row)}: ${totals.join(", ")}`);
  });
  byId("to-plan").onclick = () => byId("plan-head").scrollIntoView({ behavior: "smooth" });

  let shown = null;
  const showParts = () => {
    if (shown === state.chosen) return;
    shown = state.chosen;
    fill(byId("plan"), partsTable(front, shown));
    fill(byId("costs"), costTables(front, shown));
  };
  state.on(["chosen"], showParts);
  state.on(["limits"], front.dimensions.length > 50 ? settled(showParts, PAUSE) : showParts);
}

function planTitle(front, state) {
  const row = state.chosen;
  const pinned = state.pins.includes(row);
  return el(
    "div",
    { class: "row" },
    el("h2", {}, planName(front, row)),
    el(
      "span",
      { id: "plan-marks", class: "hint" },
      front.count > 1 && state.labelsOf(row).join(", "),
    ),
    el("span", { class: "push" }),
    front.count > 1 &&
      button(
        {
          id: "pin",
          title: "Pin two plans to see what differs",
          onclick: () => state.togglePin(row),
        },
        pinned ? "Unpin" : "Pin",
      ),
    button(
      { id: "download", class: "primary", onclick: () => downloadPlan(front, row) },
      "Download CSV",
    ),
  );
}

const unfolded = (front, criteria) => criteria.filter((each) => !front.folded.includes(each));

function totalTiles(criteria, state) {
  const tiles = criteria.map((each) => totalTile(each, state));
  return el("div", { class: "totals" }, tiles);
}

/** The further totals, under a line that names those over their limits. It stays as it was left. */
function foldedTotals(front, state) {
  const over = front.folded.filter((each) => each.values[state.chosen] > state.limitOn(each));
  const verdict = over.length
    ? `over the limit in ${over.map((each) => each.name).join(", ")}`
    : "none is over a limit";
  const summary = `${counted(front.folded.length, "more total")}: ${verdict}`;
  return el(
    "details",
    { id: "more-totals", open: byId("more-totals")?.open ?? false },
    el("summary", { id: "more-totals-summary", class: over.length > 0 && "more" }, summary),
    totalTiles(front.folded, state),
  );
}

function totalTile(criterion, state) {
  const total = criterion.values[state.chosen];
  const limit = state.limitOn(criterion);
  const format = () => (criterion.isLog ? shortNumber : columnFormat([limit, total]));
  const slack = () => `${total > limit ? "over" : "slack"} ${format()(Math.abs(limit - total))}`;
  return el(
    "div",
    { class: total > limit && "broken" },
    el("span", { class: "hint" }, criterion.heading),
    el("strong", {}, criterion.format(total)),
    limit < Infinity && [hint(`limit ${spelt(limit)}`), hint(slack())],
  );
}

function neighbourButtons(front, state) {
  const buttons = front.objectives.map((criterion) => {
    const row = neighbourRow(front, state.rows, state.chosen, criterion);
    const attributes = {
      id: `less-${criterion.at}`,
      disabled: row === null,
      onclick: () => state.choose(row),
    };
    return button(attributes, criterion.name);
  });
  return el("div", { class: "row" }, el("span", { class: "hint" }, "Step to less"), buttons);
}

function partsTable(front, row) {
  const parts = partsOf(front, row);
  const criteria = unfolded(front, front.shared);
  const stacks = front.folded.filter((each) => each.shared);
  const columns = criteria.map((criterion) => partCells(parts, criterion));
  if (stacks.length) columns.push(parts.map((part) => stackShares(part, stacks)));
  const lines = parts.map(({ dimension, process }, at) =>
    el(
      "tr",
      {},
      dimension === null
        ? el("td", { colspan: 2 }, el("em", {}, process))
        : [el("td", {}, dimension), el("td", {}, process)],
      columns.map((cells) => cells[at]),
    ),
  );
  const model = front.named("tolerance")?.stackModel;
  return [
    el("h3", {}, front.problem ? "Processes, and each one's share" : "Processes"),
    table(
      [
        "dimension",
        "process",
        ...criteria.map((each) => (hasAmounts(each) ? each.heading : each.name)),
        ...(stacks.length ? ["other stacks"] : []),
      ],
      2,
      lines,
    ),
    model && hint(`Each tolerance is the process's own ±, beside its share of the ${model} stack.`),
    !front.problem &&
      hint("This result was saved without its processes' values, so it has no shares."),
  ];
}

function partCells(parts, { at }) {
  const format = columnFormat(parts.map((part) => part.amounts[at] ?? 0));
  const largest = largestOf(parts.map((part) => part.shares[at] ?? 0));
  return parts.map(({ amounts, shares }) =>
    shares[at] === null
      ? el("td")
      : shareCell(
          shares[at],
          largest,
          amounts[at] !== null && format(amounts[at]),
          el("small", {}, percent(shares[at], largest)),
        ),
  );
}

/** A part's share of each of the stacks that it is in. */
function stackShares({ shares }, stacks) {
  const own = stacks.filter(({ at }) => shares[at]);
  const lines = own.map(({ at, name }) => el("div", {}, `${name}: ${percent(shares[at])}`));
  return el("td", { class: "number" }, lines);
}
