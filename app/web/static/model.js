// One model: its card, singular values and audit record.
import { getAuditRecords } from "./api.js";
import { scenarioBed } from "./bed.js";
import { describe } from "./catalog.js";
import { facts, h, legend, link, panel, table, tile } from "./dom.js";
import { EQUATIONS, count, date, duration, number, percent, quantity, span } from "./format.js";
import { extent } from "./numbers.js";
import { Plot } from "./plot.js";
import { PARAMETERS, WAVE_NAMES, unitOf } from "./waves.js";

const FIELDS = { eta: "Surface η", q: "Discharge q", flux: "Nonlinear flux" };
const BASES = { own: "Basis for its own wave", broad: "Basis for other waves" };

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
    card.bases.map(basisPanel),
    auditPanel(model, records),
  );
}

function headline({ validation, calibration, speed, tolerance }) {
  const gain = (seconds) => `${number(speed.fom_seconds / seconds, 2)} times the FOM's speed`;
  const tiles = [
    [
      "Worst error",
      percent(validation.worst_error),
      `in ${count(validation.runs, "unseen run")}; tolerance ${percent(tolerance)}`,
    ],
    [
      "Median error",
      percent(validation.median_error),
      `pdROM's worst: ${percent(validation.worst_pdrom_error)}`,
    ],
    [
      "Estimate held",
      percent(calibration.held),
      `typically ${number(calibration.median_ratio, 2)} times the true error`,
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

function coverage({ scenario, ranges, waves }) {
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

function basisPanel({ name, training_runs: runs, singular_values: values, levels }) {
  const title = BASES[name] ?? `Basis ${name}`;
  const series = Object.entries(values).map(([field, sigma]) => ({
    label: FIELDS[field] ?? field,
    decades: sigma.filter((value) => value > 0).map(Math.log10),
  }));
  const rows = levels.map(({ modes, points, steps, median_error: median, worst_error: worst }) => [
    modes,
    points,
    steps,
    percent(median),
    worst == null ? "blew up" : percent(worst),
  ]);
  return panel(
    [title, " ", h("small", null, `from ${count(runs, "full run")}`)],
    h(
      "div.columns.wide",
      null,
      h(
        "div.stack",
        null,
        singularValues(series),
        legend(series.map(({ label }, index) => [`series-${index}`, label])),
      ),
      table(`${title}: sizes`, ["Modes", "Points", "Steps", "Median error", "Worst error"], rows),
    ),
  );
}

function singularValues(series) {
  const lowest = Math.min(Math.floor(extent(series.map(({ decades }) => decades))[0]), -1);
  const most = Math.max(2, ...series.map(({ decades }) => decades.length));
  const stride = Math.ceil(-lowest / 6);
  const values = Array.from({ length: Math.floor(-lowest / stride) + 1 }, (_, index) => -index * stride);
  const raised = (power) => String(-power).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]);
  return new Plot("Singular values against mode number", (plot) => {
    plot.xAxis([0, most], "Mode");
    plot.yAxis([lowest, 0], "Singular value over the largest", {
      values,
      name: (power) => (power ? `10⁻${raised(power)}` : "1"),
    });
    series.forEach(({ decades }, index) => {
      plot.line(
        decades.map((_, mode) => mode + 1),
        decades,
        { colour: `series-${index}`, width: 2 },
      );
    });
  }).element;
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
