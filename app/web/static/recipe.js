// The form that makes a training request of a flume. Its suggestions follow the flume's scale.
import { field, fill, h, numberInput, select } from "./dom.js";
import { EQUATIONS, percent, rounded } from "./format.js";
import { GRAVITY, clamp, extent, roundStep, snap } from "./numbers.js";
import { WAVE_NAMES } from "./waves.js";

const WAVES = {
  maker: "Wave maker",
  solitary: WAVE_NAMES.solitary,
  gaussian: WAVE_NAMES.gaussian,
};
const ENDS = { boussinesq: ["absorbing", "wall", "periodic"], bbm_kdv: ["absorbing", "held", "periodic"] };
const NUMBERS = {
  place: "Position (m)",
  period: "Period (s)",
  width: "Width (m)",
  t_end: "Duration (s)",
  h0_low: "Lowest level h₀ (m)",
  h0_high: "Highest level h₀ (m)",
  a0_low: "Least amplitude (m)",
  a0_high: "Greatest amplitude (m)",
};

/** A gentle wave that starts near the left end and has time to cross. */
function suggestions({ domain, h0, bed }) {
  const length = domain[1] - domain[0];
  const [lowest, highest] = extent([bed.height]);
  const [shallow, deep] = [h0 - highest, h0 - lowest];
  const wavelength = clamp(length / 7, 4 * deep, 12 * deep);
  const k = (2 * Math.PI) / wavelength;
  const level = (share) => snap(h0 + share * shallow, roundStep(shallow, 100));
  return {
    place: snap(domain[0] + Math.min(2 * wavelength, 0.3 * length), roundStep(length, 100)),
    period: rounded((2 * Math.PI) / Math.sqrt(GRAVITY * k * Math.tanh(k * deep)), 2),
    width: rounded(wavelength / 4, 2),
    t_end: rounded((1.25 * length) / Math.sqrt((GRAVITY * (shallow + deep)) / 2), 2),
    h0_low: level(-0.1),
    h0_high: level(0.1),
    a0_low: rounded(0.04 * shallow, 2),
    a0_high: rounded(0.06 * shallow, 2),
  };
}

export function recipeFields() {
  const name = h("input", { required: true, autocomplete: "off", spellcheck: false });
  const equation = select(Object.entries(EQUATIONS), "boussinesq", { onchange: offerChoices });
  const [wave, left, right] = [select([], null, { onchange: showWaveFields }), select([]), select([])];
  const tolerance = select(
    [0.05, 0.03, 0.01, 0.003].map((value) => [value, percent(value)]),
    0.01,
  );
  const inputs = Object.fromEntries(
    Object.keys(NUMBERS).map((key) => [key, numberInput({ required: true })]),
  );
  const fields = Object.fromEntries(
    Object.keys(NUMBERS).map((key) => [key, field(NUMBERS[key], inputs[key])]),
  );
  const edited = new Set();

  function offer(menu, options) {
    const chosen = menu.value;
    fill(menu, [...select(options).options]);
    menu.selectedIndex = Math.max(
      0,
      options.findIndex(([value]) => value === chosen),
    );
  }

  function offerChoices() {
    offer(
      wave,
      Object.entries(WAVES).filter(([kind]) => kind !== "maker" || equation.value === "boussinesq"),
    );
    for (const end of [left, right])
      offer(
        end,
        ENDS[equation.value].map((kind) => [kind, kind]),
      );
    showWaveFields();
  }

  function showWaveFields() {
    for (const [key, kind] of [
      ["period", "maker"],
      ["width", "gaussian"],
    ]) {
      fields[key].hidden = inputs[key].disabled = wave.value !== kind;
    }
  }

  /** Fills in whatever the user has not typed. */
  function suggest(flume, fileName) {
    const stem = fileName
      .replace(/\.[^.]*$/, "")
      .toLowerCase()
      .match(/[a-z0-9]+/g);
    const values = Object.entries(suggestions(flume)).map(([key, value]) => [inputs[key], value]);
    for (const [input, value] of [[name, stem?.join("-").slice(0, 40) ?? "flume"], ...values]) {
      if (!edited.has(input)) input.value = value;
    }
  }

  /** The body of POST /v1/admin/models. */
  function request(flume) {
    const value = (key) => inputs[key].valueAsNumber;
    const ranges = { h0: [value("h0_low"), value("h0_high")], a0: [value("a0_low"), value("a0_high")] };
    const source = {
      maker: { wave_maker: { x: value("place"), period: value("period") } },
      solitary: { initial_wave: { kind: "solitary", centre: value("place") } },
      gaussian: { initial_wave: { kind: "gaussian", centre: value("place"), width: value("width") } },
    }[wave.value];
    const scenario = {
      ...flume,
      ...source,
      equation: { kind: equation.value },
      boundaries: { left: { kind: left.value }, right: { kind: right.value } },
      h0: clamp(flume.h0, ...ranges.h0),
      a0: rounded((ranges.a0[0] + ranges.a0[1]) / 2, 10),
      t_end: value("t_end"),
    };
    return { name: name.value.trim(), scenario, ranges, tolerance: Number(tolerance.value) };
  }

  offerChoices();
  const element = h(
    "fieldset.stack",
    { disabled: true, oninput: (event) => edited.add(event.target) },
    field("Name", name, "Under a name that is in use, this becomes the next version."),
    h("div.pair", null, field("Equation", equation), field("Wave", wave)),
    h("div.pair", null, fields.place, fields.period, fields.width),
    h("div.pair", null, field("Left end", left), field("Right end", right)),
    h("div.pair", null, fields.h0_low, fields.h0_high, fields.a0_low, fields.a0_high),
    h("div.pair", null, fields.t_end, field("Tolerance", tolerance)),
  );
  return { element, suggest, request };
}
