// One model: its card, singular values and audit record.
import { getAuditRecords } from "./api.js";
import { basisPanel } from "./basis.js";
import { scenarioBed } from "./bed.js";
import { describe } from "./catalog.js";
import { facts, h, link, panel, table, tile } from "./dom.js";
import { EQUATIONS, count, date, duration, number, percent, quantity, span } from "./format.js";
import { PARAMETERS, WAVE_NAMES, unitOf } from "./waves.js";

export async function modelPage(address) {
  const model = await describe(address.get("model") ?? "", []);
  const records = await getAuditRecords(model.name);
  const { name, version, reference, description, card } = model;
  document.title = `${reference} · waverom`;
  const title = h("h1", null, name, " ", h("span.badge", null, `version ${version}`));
  const simulate = h("a.button.primary", { href: link({ model: reference }) }, "Simulate");
  const flag =
    "Audits found answers beyond their tolerance, so this version's estimates may be too low. Retrain it.";
  return h(
    "div.page",
    null,
    h("header", null, h("div.heading", null, title, simulate), description && h("p", null, description)),
    card.flagged && h("p.notice.bad", null, flag),
    headline(card),
    h(
      "div.columns",
      null,
      h("section.panel.chart", null, h("h2", null, "The flume"), scenarioBed(card.scenario)),
      coverage(model),
    ),
    auditPanel(model, records),
    card.bases.map(basisPanel),
  );
}

function headline({ validation, calibration, speed }) {
  const gain = (seconds) => `${number(speed.fom_seconds / seconds, 2)} × the FOM's speed`;
  const tiles = [
    ["Worst error", percent(validation.worst_error), `in ${count(validation.runs, "unseen run")}`],
    [
      "Median error",
      percent(validation.median_error),
      `pdROM's worst: ${percent(validation.worst_pdrom_error)}`,
    ],
    [
      "Estimate held",
      percent(calibration.held),
      `median ${number(calibration.median_ratio, 2)} × the true error`,
    ],
    ["EIMROM", duration(speed.eimrom_seconds), gain(speed.eimrom_seconds)],
    ["pdROM", duration(speed.pdrom_seconds), gain(speed.pdrom_seconds)],
    ["FOM", duration(speed.fom_seconds), `training took ${duration(speed.training_seconds)}`],
  ];
  return h(
    "section.panel",
    { "aria-label": "Accuracy and speed" },
    h(
      "div.headline",
      null,
      tiles.map((row) => tile(...row)),
    ),
  );
}

function coverage({ scenario, ranges, waves, card }) {
  const { equation, domain, nodes, boundaries, wave_maker: maker } = scenario;
  const end = ({ kind, width }) => (width ? `${kind} over ${quantity(width, "m")}` : kind);
  return panel(
    "What it covers",
    facts([
      ["Equation", EQUATIONS[equation.kind]],
      ["Domain", `${span(domain, "m")}, ${count(nodes, "node")}`],
      ["Ends", [...new Set([end(boundaries.left), end(boundaries.right)])].join("; ")],
      ["Water level h₀", span(ranges.h0, "m")],
      ["Amplitude a₀", span(ranges.a0, "m")],
      ["Duration", quantity(scenario.t_end, "s")],
      ["Tolerance", percent(card.tolerance)],
      maker && ["Wave maker", `at ${quantity(maker.x, "m")}, period ${quantity(maker.period, "s")}`],
      ["Initial wave", waveText(scenario.initial_wave)],
      waves.length > 0 && ["Other waves", waves.map((family) => h("div", null, waveText(family)))],
    ]),
  );
}

/** A wave, whose parameters are numbers, or a family, whose parameters are ranges. */
function waveText(wave) {
  if (wave.kind === "random") return `Any smooth wave longer than ${quantity(wave.shortest_wavelength, "m")}`;
  const text = (name) => `${name} ${(Array.isArray(wave[name]) ? span : quantity)(wave[name], unitOf(name))}`;
  return [WAVE_NAMES[wave.kind], ...PARAMETERS[wave.kind].map(text)].join(", ");
}

function auditPanel({ name, versions, aliases }, records) {
  const rows = versions.toReversed().map(({ version, created_at: created, retired_at: retired }) => {
    const record = records.find((each) => each.version === version) ?? {};
    const marks = Object.keys(aliases)
      .filter((alias) => aliases[alias] === version)
      .map((alias) => h("span.badge", null, alias));
    if (record.flagged) marks.push(h("span.badge.bad", null, "flagged"));
    if (retired) marks.push(h("span.badge.warn", null, "retired"));
    const anchor = h(
      "a",
      { href: link({ page: "model", model: `${name}@${version}` }) },
      `Version ${version}`,
    );
    const shares = [record.median_error, record.p95_error, record.worst_error, record.estimate_held].map(
      percent,
    );
    return [
      [anchor, marks.map((mark) => [" ", mark])],
      date(created),
      record.count,
      ...shares,
      record.missed,
    ];
  });
  const headings = [
    "Version",
    "Trained",
    "Audits",
    "Median error",
    "95th percentile",
    "Worst",
    "Estimate held",
    "Missed",
  ];
  const note =
    "An audit repeats a live query with the full model. It is a miss if the estimate met the tolerance and the true error did not.";
  return panel("Audit record", table("Audit record", headings, rows), h("small", null, note));
}
