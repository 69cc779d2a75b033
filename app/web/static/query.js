// The page's query: read from the address, written back to it, and sent to the API.
import { METHODS } from "./format.js";
import { GRAVITY, clamp } from "./numbers.js";
import { PARAMETERS, kindsFor, typicalWave } from "./waves.js";

export const MAX_GAUGES = 12;

// The frames of a full answer are a multiple of a draft's, so that both hold the instant on show.
const DRAFT = { intervals: 120, points: 300 };
const FULL = { points: 500, framesPerCrossing: 120, fewestDrafts: 2, mostDrafts: 8 };

/** The query in an address. What is absent is the model's own; what is unreadable is too, and is listed. */
export function readAddress(address, model) {
  const unreadable = [];
  const read = (name, parse, fallback) => {
    if (!address.has(name)) return fallback;
    const value = parse(address.get(name));
    if (value === undefined) unreadable.push(name);
    return value ?? fallback;
  };
  const { scenario } = model;
  const wave = { ...typicalWave(model, read("wave", oneOf(kindsFor(model)), scenario.initial_wave.kind)) };
  for (const name of PARAMETERS[wave.kind]) wave[name] = read(name, finite, wave[name]);
  if (PARAMETERS[wave.kind].length) {
    wave.direction = read("direction", oneOf(["right", "left", "rest"]), wave.direction ?? "right");
  }
  const query = {
    h0: read("h0", finite, scenario.h0),
    a0: read("a0", finite, scenario.a0),
    t_end: read("t_end", finite, scenario.t_end),
    wave,
    method: read("method", oneOf(Object.keys(METHODS)), "auto"),
    tolerance: read("tolerance", finite, Math.max(0.01, model.tolerance)),
    gauges: read("gauges", positions, []),
  };
  return { query, time: read("t", finite, null), unreadable };
}

export function writeAddress({ wave: { kind, ...shape }, gauges, ...rest }, { reference, scenario }, time) {
  const address = new URLSearchParams({ model: reference, ...rest, wave: kind, ...shape });
  if (scenario.equation.kind !== "boussinesq") address.delete("direction");
  if (gauges.length) address.set("gauges", gauges.join(","));
  if (time !== null) address.set("t", time);
  return `?${address}`.replaceAll("%2C", ",").replaceAll("%40", "@");
}

/** The body of POST /v1/simulations. A draft is the same run reported coarsely, to keep up with a drag. */
export function requestBody({ wave, gauges, ...rest }, { source, scenario: { domain } }, draft = false) {
  const crossings = (Math.sqrt(GRAVITY * Math.abs(rest.h0)) * rest.t_end) / (domain[1] - domain[0]);
  const wanted = Math.ceil((crossings * FULL.framesPerCrossing) / DRAFT.intervals);
  const drafts = draft ? 1 : clamp(wanted, FULL.fewestDrafts, FULL.mostDrafts);
  const output = { frames: drafts * DRAFT.intervals + 1, points: (draft ? DRAFT : FULL).points };
  if (gauges.length) Object.assign(output, { gauges, statistics: true });
  return { ...source, ...rest, ...(wave.kind !== "samples" && { initial_wave: wave }), output };
}

const finite = (text) => (text.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined);

const oneOf = (choices) => (text) => choices.find((choice) => choice === text);

function positions(text) {
  const values = text ? text.split(",").map(finite) : [];
  return values.length <= MAX_GAUGES && !values.includes(undefined) ? values : undefined;
}
