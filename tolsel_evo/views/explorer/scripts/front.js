// The front, unpacked from the data that payload.py wrote. A plan is known by its row.

const USUAL = ["cost", "time", "tolerance"];

/** With more criteria than this, the further stacks and machines start folded away. */
const MOST_UNFOLDED = 8;

async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}

async function readFront(data) {
  const { count, problem } = data;
  const column = (numbers, at) => numbers.subarray(at * count, (at + 1) * count);
  const totals = new Float64Array(await unpack(data.totals));
  const plans = new (data.planBytes === 1 ? Uint8Array : Uint32Array)(await unpack(data.plans));
  const rows = range(count);

  const criteria = data.criteria.map((name, at) => {
    const values = column(totals, at);
    const [low, high] = extent(values, rows);
    const unit = problem?.units[at];
    const { label, floor } = data.scales[at];
    const isLog = floor !== null;
    return {
      at,
      name,
      values,
      low,
      high,
      heading: unit ? `${name} (${unit})` : name,
      limit: problem?.limits[at] ?? null,
      stackModel: problem?.stacks[at] ?? null,
      /** Whether it is a sum of parts. A user's function and the bottleneck are not. */
      shared: problem?.shared[at] ?? false,
      format: isLog ? shortNumber : columnFormat([low, high, ...sampled(values, 500)]),
      isLog,
      axisLabel: label,
      /** A value as it is drawn, and its place along an axis, by the rules of views/scales.py. */
      drawn: isLog ? (value) => Math.max(value, floor) : (value) => value,
      place: isLog ? (value) => Math.log10(Math.max(value, floor)) : (value) => value,
    };
  });
  const named = (name) => criteria.find((each) => each.name === name);
  const objectives = data.objectives.map(named);
  const isFurther = (c) => !USUAL.includes(c.name) && (c.stackModel || c.name.startsWith("load:"));
  const further = criteria.filter((c) => !objectives.includes(c) && isFurther(c));

  return {
    ...data,
    rows,
    criteria,
    named,
    objectives,
    /** The criteria with a mark: all but the further stacks and the single machines' loads. */
    leading: criteria.filter((c) => !further.includes(c)),
    further,
    folded: criteria.length > MOST_UNFOLDED ? further : [],
    shared: criteria.filter((c) => c.shared),
    numbers: new Uint32Array(await unpack(data.numbers)),
    dimensions: data.dimensions.map((name, at) => ({
      name,
      processes: data.processes[at].map((name, p) => ({
        name,
        ...problem?.processes[at][p],
        ...problem?.shop.processes[at][p],
      })),
      chosen: column(plans, at),
    })),
  };
}

const processOf = (dimension, row) => dimension.processes[dimension.chosen[row]];

const planName = (front, row) => `Plan ${front.numbers[row]}`;

const totalsText = (front, row) =>
  front.leading.map((each) => `${each.heading} ${each.format(each.values[row])}`);
