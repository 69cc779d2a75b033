// The controls of a query. They report changes, and show whatever query they are given.
import { field, fill, h, select } from "./dom.js";
import { METHODS, percent } from "./format.js";
import { extent } from "./numbers.js";
import { slider } from "./slider.js";
import { PARAMETERS, WAVE_NAMES, kindsFor, typicalWave, waveSlider } from "./waves.js";

const DIRECTIONS = [
  ["right", "To the right"],
  ["left", "To the left"],
  ["rest", "From rest"],
];

/** How far the h0, a0 and t_end sliders go: some way past the training, but never down to the bed. */
export function reaches({ scenario, ranges }) {
  const bedTop = scenario.bed ? extent([scenario.bed.height])[1] : 0;
  const [shallow, deep] = ranges.h0.map((h0) => h0 - bedTop);
  const [low, high] = ranges.a0;
  const highest = 1.5 * Math.max(-low, high) || 0.1 * shallow;
  return {
    h0: [bedTop + 0.75 * shallow, bedTop + 1.15 * deep],
    a0: [low < 0 ? -highest : low / 4, high < 0 ? high / 4 : highest],
    t_end: [scenario.t_end / 20, 1.5 * scenario.t_end],
  };
}

/** `change(patch, dragging)` hears each change to the query. */
export function controls(model, first, change) {
  let query = first;
  const reach = reaches(model);
  const main = (name, label, symbol, unit, trained) =>
    slider({ label, symbol, unit, trained, reach: reach[name] }, (value, drag) =>
      change({ [name]: value }, drag),
    );
  const sliders = {
    h0: main("h0", "Water level", "h₀", "m", model.ranges.h0),
    a0: main("a0", "Amplitude", "a₀", "m", model.ranges.a0),
    t_end: main("t_end", "Duration", null, "s", [0, model.scenario.t_end]),
  };

  const changeWave = (patch, dragging) => change({ wave: { ...query.wave, ...patch } }, dragging);
  const kinds = kindsFor(model).map((kind) => [kind, WAVE_NAMES[kind]]);
  const kind = select(kinds, query.wave.kind, {
    onchange: () => change({ wave: typicalWave(model, kind.value) }),
  });
  const shape = h("div.stack");
  let shapeKind = null;
  let shapeSliders = [];

  function buildShape(wave) {
    shapeKind = wave.kind;
    shapeSliders = PARAMETERS[wave.kind].map((name) => ({
      name,
      ...slider(waveSlider(model, wave.kind, name), (value, dragging) =>
        changeWave({ [name]: value }, dragging),
      ),
    }));
    const twoWay = model.scenario.equation.kind === "boussinesq" && shapeSliders.length > 0;
    const onchange = (event) => changeWave({ direction: event.target.value });
    const direction = twoWay && field("Sets off", select(DIRECTIONS, wave.direction, { onchange }));
    fill(
      shape,
      shapeSliders.map(({ element }) => element),
      direction,
    );
  }

  const methods = select(Object.entries(METHODS), query.method, {
    onchange: () => change({ method: methods.value }),
  });
  const tolerances = [...new Set([0.1, 0.03, 0.01, 0.003, 0.001, query.tolerance])].sort((a, b) => b - a);
  const tolerance = select(
    tolerances.map((value) => [value, percent(value)]),
    query.tolerance,
    {
      onchange: () => change({ tolerance: Number(tolerance.value) }),
    },
  );

  const element = h(
    "section.panel.controls",
    { "aria-label": "Query" },
    h(
      "div.stack",
      null,
      Object.values(sliders).map((each) => each.element),
    ),
    h("div.stack", null, field("Initial wave", kind), shape),
    h("div.pair", null, field("Method", methods), field("Tolerance", tolerance)),
  );

  function show(next) {
    query = next;
    for (const [name, each] of Object.entries(sliders)) each.set(query[name]);
    if (query.wave.kind !== shapeKind) buildShape(query.wave);
    for (const each of shapeSliders) each.set(query.wave[each.name]);
  }

  /** Moves the initial wave's crest to (x, height), as near as the sliders go. */
  function moveCrest(x, height) {
    const [place] = shapeSliders;
    change({ a0: sliders.a0.hold(height), wave: { ...query.wave, [place.name]: place.hold(x) } }, true);
  }

  return { element, show, moveCrest };
}
