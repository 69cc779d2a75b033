// The gauges: their records over time, their statistics, and placing them by keyboard.
import { button, fill, h, numberInput, table } from "./dom.js";
import { NONE, quantity } from "./format.js";
import { extent, padded, roundStep, snap } from "./numbers.js";
import { FOM_LINE, Plot, SERIES } from "./plot.js";
import { MAX_GAUGES } from "./query.js";

export function gauges({ scenario: { domain } }, change) {
  let positions = [];
  let view = null;
  let time = 0;
  const plot = new Plot("The surface at each gauge over time", paint);
  const list = h("div");
  const empty = h("p.empty", null, "Click the water to place a gauge and see its record here.");
  const position = numberInput({ min: domain[0], max: domain[1], required: true, placeholder: "x (m)" });
  position.ariaLabel = "Position of a new gauge (m)";
  const submit = h("button", null, "Add gauge");
  const form = h("form.inline", { onsubmit }, position, submit);

  function onsubmit(event) {
    event.preventDefault();
    add(position.valueAsNumber);
    form.reset();
  }

  function add(x) {
    if (positions.length < MAX_GAUGES && !positions.includes(x)) change({ gauges: [...positions, x] });
  }

  /** A click is only as exact as a pixel, so it gives a round position inside the domain. */
  function place(x) {
    const round = snap(x, roundStep(domain[1] - domain[0], 1000));
    add(round >= domain[0] && round <= domain[1] ? round : x);
  }

  function remove(index) {
    change({ gauges: positions.filter((_, other) => other !== index) });
    (list.querySelector("button") ?? position).focus({ preventScroll: true });
  }

  /** The column of the answer that holds the gauge at x, or -1 while that gauge awaits its answer. */
  const columnOf = (x) => view?.answer.gauges?.x.indexOf(x) ?? -1;

  function paint() {
    const record = view?.answer.gauges;
    if (record) {
      const fom = view.fom?.gauges;
      plot.xAxis([0, view.answer.t.at(-1)], "t (s)");
      plot.yAxis(padded(extent([...record.eta, ...(fom?.eta ?? [])]), 0.06), "η (m)");
      positions.forEach((x, index) => {
        const column = columnOf(x);
        if (column < 0) return;
        const series = ({ eta }) => eta.map((row) => row[column]);
        plot.line(record.t, series(record), { colour: `series-${index % SERIES}`, width: 1.5 });
        if (fom) plot.line(fom.t, series(fom), { ...FOM_LINE, width: 1, dash: [3, 3] });
      });
    }
    plot.cursor("x", time);
  }

  const HEADINGS = ["Gauge", "Highest crest", "at", "Wave height", h("span.unseen", null, "Remove")];
  const STATISTICS = [
    ["crest", "m"],
    ["crest_time", "s"],
    ["wave_height", "m"],
  ];
  let cells = [];

  // Rows are rebuilt only when the gauges change, so that an arriving answer never takes the focus away.
  function buildRows() {
    cells = positions.map(() => STATISTICS.map(() => h("span.result")));
    const rows = positions.map((x, index) => [
      [h(`span.pin.series-${index % SERIES}`, null, String(index + 1)), quantity(x, "m", 6)],
      ...cells[index],
      Object.assign(
        button("×", () => remove(index), ".quiet"),
        { ariaLabel: `Remove gauge ${index + 1}` },
      ),
    ]);
    fill(list, rows.length > 0 && table("Gauge statistics", HEADINGS, rows));
    empty.hidden = rows.length > 0;
    submit.disabled = rows.length >= MAX_GAUGES;
    submit.textContent = submit.disabled ? `At most ${MAX_GAUGES}` : "Add gauge";
  }

  function show(next) {
    view = next;
    positions.forEach((x, index) => {
      STATISTICS.forEach(([name, unit], cell) => {
        const value = view?.answer.gauges?.statistics[name][columnOf(x)];
        cells[index][cell].textContent = value === undefined ? NONE : quantity(value, unit, 3);
      });
    });
    plot.draw();
  }

  const head = h("div.heading", null, h("h2", null, "Gauges"), form);
  return {
    element: h("section.panel.gauges", null, head, h("div.result", null, plot.element, empty), list),
    place,
    show,
    setPositions(next) {
      if (next === positions) return;
      positions = next;
      buildRows();
    },
    seek(next) {
      time = next;
      plot.cursor("x", time);
    },
  };
}
