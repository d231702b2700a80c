// Where a plan's cost goes and how busy each machine is, by the rules of choosing/breakdown.py.

const KINDS = ["processing", "set-up", "scrap", "quality loss"];
const LOSS = 3;
const NOISE = 1e-7;

/** The places of the machines that a plan uses. */
const usedMachines = (chosen) => [...new Set(chosen.flatMap((p) => p.loads.map(([at]) => at)))];

/** Charges that add up to the cost. Each has a `dimension` or null, a `machine` or -1, `amounts`. */
function chargesOf(front, row) {
  const cost = front.named("cost");
  if (!cost?.shared) return [];
  const chosen = front.dimensions.map((dimension) => processOf(dimension, row));
  const charges = chosen.flatMap(({ charges }, dimension) =>
    charges.map(([machine, ...amounts]) => ({ dimension, machine, amounts })),
  );
  for (const machine of usedMachines(chosen)) {
    const { setupCost } = front.problem.shop.machines[machine];
    if (setupCost) charges.push({ dimension: null, machine, amounts: [0, setupCost, 0, 0] });
  }
  const rest = cost.values[row] - sum(charges.map(({ amounts }) => sum(amounts)));
  if (front.problem.shop.hasLoss && Math.abs(rest) > NOISE * Math.abs(cost.values[row]))
    charges.push({ dimension: null, machine: -1, amounts: [0, 0, 0, rest] });
  return charges;
}

/** The place of each machine that a plan uses → its load. */
function loadsOf(front, row) {
  const { machines } = front.problem.shop;
  const loads = new Map();
  for (const dimension of front.dimensions) {
    for (const [at, time] of processOf(dimension, row).loads) {
      loads.set(at, (loads.get(at) ?? machines[at].setupLoad) + time / machines[at].count);
    }
  }
  return loads;
}

function costTables(front, row) {
  if (!front.problem) return [];
  const charges = chargesOf(front, row);
  const kinds = range(KINDS.length).filter((k) => charges.some(({ amounts }) => amounts[k]));
  const amountsOf = (own) => {
    const amounts = kinds.map((k) => sum(own.map((charge) => charge.amounts[k])));
    return kinds.length > 1 ? [...amounts, sum(amounts)] : amounts;
  };
  const format = columnFormat([...charges.flatMap((each) => each.amounts), ...amountsOf(charges)]);
  const costs = {
    headers: [
      ...(kinds.length > 1 ? kinds.map((k) => KINDS[k]) : []),
      ...(kinds.length ? [front.named("cost").heading] : []),
    ],
    cells: (own) => amountsOf(own).map((amount) => numberCell(amount ? format(amount) : "–")),
  };
  return [
    kinds.length > 1 && dimensionCosts(front, charges, costs),
    machineTable(front, row, charges, costs),
  ];
}

function dimensionCosts(front, charges, costs) {
  const line = (name, own, kind = null) =>
    el("tr", { class: kind }, el("td", {}, name), costs.cells(own));
  const owned = front.dimensions.map(() => []);
  for (const charge of charges) owned[charge.dimension]?.push(charge);
  const ownerOf = ({ machine }) =>
    machine < 0 ? "off target" : `set-up of ${front.problem.shop.machines[machine].name}`;
  const lines = [
    ...front.dimensions.map(({ name }, d) => line(name, owned[d])),
    ...charges
      .filter(({ dimension }) => dimension === null)
      .map((charge) => line(el("em", {}, ownerOf(charge)), [charge])),
    line("total", charges, "total"),
  ];
  return el(
    "div",
    { id: "cost-by-dimension" },
    el("h3", {}, "Where the cost goes"),
    table(["dimension", ...costs.headers], 1, lines),
  );
}

function machineTable(front, row, charges, costs) {
  const { machines, hasLoads } = front.problem.shop;
  const loads = loadsOf(front, row);
  if (!loads.size || !(hasLoads || charges.length)) return null;
  const [most, format] = [largestOf([...loads.values()]), columnFormat([...loads.values()])];
  const isBusiest = (load) => hasLoads && load > 0 && load >= most * (1 - 1e-12);
  const on = (at) => costs.cells(charges.filter(({ machine }) => machine === at));
  const sorted = [...loads].sort((a, b) => (hasLoads ? b[1] - a[1] : 0) || a[0] - b[0]);
  const lines = sorted.map(([at, load]) => {
    const { name, count, capacity } = machines[at];
    const limit = capacity !== null && el("small", {}, `of ${spelt(capacity)}`);
    return el(
      "tr",
      { class: isBusiest(load) && "busiest" },
      el("td", {}, count > 1 ? `${name} × ${count}` : name),
      on(at),
      hasLoads && shareCell(load, most, format(load), limit),
    );
  });
  if (charges.some(({ machine, amounts }) => machine < 0 && sum(amounts)))
    lines.push(el("tr", {}, el("td", {}, el("em", {}, "no machine")), on(-1), hasLoads && el("td")));
  const unit = front.named("time")?.heading.slice("time".length) ?? "";
  return el(
    "div",
    { id: "machines" },
    el("h3", {}, "On each machine"),
    table(["machine", ...costs.headers, ...(hasLoads ? [`load${unit}`] : [])], 1, lines),
    hasLoads &&
      hint("A load is the time of one such machine for one assembly. The largest is the bottleneck."),
  );
}
