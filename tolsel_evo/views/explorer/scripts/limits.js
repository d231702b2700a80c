// The sliders, the count of plans in view and the buttons for the marked plans.

function showLimits(front, state) {
  const controls = (criteria) => criteria.map((criterion) => limitControl(criterion, state));
  const { further } = front;
  const folded = front.folded.length > 0;
  fill(byId("sliders"), controls(folded ? front.leading : [...front.leading, ...further]));
  if (folded) {
    const summary = el("summary", {}, counted(further.length, "more limit"));
    const sliders = el("div", { class: "sliders" }, controls(further));
    byId("sliders").after(el("details", { id: "more-limits" }, summary, sliders));
  }
  byId("reset").onclick = () => front.criteria.forEach((each) => state.setLimit(each, null));

  state.on(["limits"], () => {
    const count = grouped(state.rows.length);
    fill(byId("in-view"), `${count} of ${counted(front.count, "plan")} in view`);
    byId("reset").disabled = !state.limits.size;
    const loose = [...state.limits.keys()].find((each) => !front.objectives.includes(each));
    byId("limit-hint").hidden = !loose;
    byId("limit-hint").textContent =
      `This front doesn't minimise ${loose?.name}, so plans that aren't on it may meet your ` +
      "limit too. To find them, explore again with --limit.";
  });

  state.on(["limits", "chosen"], () => {
    const buttons = state.marks.map(({ label, sign, row }, at) =>
      button(
        {
          id: `mark-${at}`,
          disabled: row === null,
          "aria-pressed": String(row === state.chosen),
          onclick: () => state.choose(row, label),
        },
        `${sign} ${label}`,
      ),
    );
    fill(byId("marks"), buttons);
  });
}

/** A slider for feeling the way, and a box for an exact limit. */
function limitControl(criterion, state) {
  const { name, place } = criterion;
  const [low, high] = [criterion.low, criterion.high].map(place);
  const slider = el("input", {
    type: "range",
    min: low,
    max: high,
    step: "any",
    value: high,
    disabled: low === high,
    "aria-label": `Slide the limit on ${name}`,
    oninput: () => state.setLimit(criterion, sliderLimit(criterion, slider.valueAsNumber)),
  });
  const box = el("input", {
    type: "number",
    step: "any",
    placeholder: criterion.limit === null ? "no limit" : spelt(criterion.limit, 15),
    "aria-label": `Limit on ${name}`,
    oninput: () => state.setLimit(criterion, box.value === "" ? null : box.valueAsNumber),
  });
  state.on(["limits"], () => {
    const limit = state.limits.get(criterion);
    if (limit === undefined || document.activeElement !== slider)
      slider.value = place(limit ?? criterion.high);
    if (document.activeElement !== box) box.value = limit === undefined ? "" : spelt(limit, 15);
  });
  return el("div", { class: "limit" }, el("label", {}, `${criterion.heading} ≤`, box), slider);
}

/** A round number near the slider's place. At the far end there is no limit. */
function sliderLimit(criterion, place) {
  const [low, high] = [criterion.low, criterion.high].map(criterion.place);
  const step = 10 ** Math.floor(Math.log10((high - low) / 200));
  if (place > high - step / 2) return null;
  if (place < low + step / 2) return criterion.drawn(criterion.low);
  if (criterion.isLog) return Number((10 ** place).toPrecision(high - low > 1 ? 2 : 4));
  return Number((Math.round(place / step) * step).toPrecision(15));
}
