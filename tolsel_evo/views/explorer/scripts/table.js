// The plans in view as a table that sorts by any column, a page at a time.

const PAGE_ROWS = 12;
const MOST_DIMENSION_COLUMNS = 100;

function showTable(front, state) {
  const columns = tableColumns(front, state);
  let [sortedBy, direction, sorted, rows, page] = [columns[0], 1, front.rows, [], 0];

  function sortBy(column) {
    [sortedBy, direction, page] = [column, column === sortedBy ? -direction : 1, 0];
    sorted = front.rows.slice().sort((a, b) => direction * (column.key(a) - column.key(b)));
    draw();
  }

  function header(column, at) {
    const order = column === sortedBy && (direction > 0 ? "ascending" : "descending");
    const sort =
      column.key && button({ id: `sort-${at}`, onclick: () => sortBy(column) }, column.heading);
    return el("th", { class: column.kind, "aria-sort": order }, sort || column.heading);
  }

  function line(row) {
    const attributes = {
      id: `row-${row}`,
      tabindex: 0,
      "aria-current": row === state.chosen,
      onclick: () => state.choose(row),
      onkeydown: ({ key }) => key === "Enter" && state.choose(row),
    };
    return el(
      "tr",
      attributes,
      columns.map(({ kind, text }) => el("td", { class: kind }, text(row))),
    );
  }

  function draw({ toChosen } = {}) {
    rows = sorted.filter((row) => state.inView[row]);
    if (toChosen) page = Math.floor(Math.max(rows.indexOf(state.chosen), 0) / PAGE_ROWS);
    const [first, end] = [page * PAGE_ROWS, Math.min((page + 1) * PAGE_ROWS, rows.length)];
    const head = el("thead", {}, el("tr", {}, columns.map(header)));
    fill(byId("table"), head, el("tbody", {}, rows.slice(first, end).map(line)));
    const cut = front.dimensions.length > MOST_DIMENSION_COLUMNS;
    fill(
      byId("page"),
      rows.length ? `${grouped(first + 1)} to ${grouped(end)} of ${grouped(rows.length)}` : "none",
      cut && `; the first ${MOST_DIMENSION_COLUMNS} dimensions`,
    );
    byId("previous").disabled = page === 0;
    byId("next").disabled = end >= rows.length;
  }

  const turn = (pages) => () => {
    page += pages;
    draw();
  };
  [byId("previous").onclick, byId("next").onclick] = [turn(-1), turn(1)];
  state.on(["chosen"], () => draw({ toChosen: true }));
  state.on(
    ["limits"],
    settled(() => draw({ toChosen: true }), PAUSE),
  );
}

function tableColumns(front, state) {
  const numbers = (heading, values, format) => ({
    heading,
    kind: "number",
    key: (row) => values[row],
    text: (row) => format(values[row]),
  });
  return [
    numbers("plan", front.numbers, String),
    ...front.criteria.map(({ heading, values, format }) => numbers(heading, values, format)),
    { heading: "mark", kind: "hint", text: (row) => state.labelsOf(row).join(", ") },
    ...front.dimensions.slice(0, MOST_DIMENSION_COLUMNS).map((dimension) => ({
      heading: dimension.name,
      kind: null,
      key: (row) => dimension.chosen[row],
      text: (row) => processOf(dimension, row).name,
    })),
  ];
}
