// Choosing a depth file, answering what it leaves unsaid, and checking how it was read.
import { readProfile } from "./api.js";
import { bedPlot } from "./bed.js";
import { button, field, fill, h, numberInput, panel, report, select } from "./dom.js";
import { span } from "./format.js";
import { latestOnly } from "./latest.js";

const UNITS = ["m", "cm", "mm", "km", "ft", "in", "fathom"];

/** The reader's options: a label, then a list of choices, or the type of what is typed. */
const OPTIONS = {
  quantity: ["The values are", ["depth", "elevation", "height"]],
  unit: ["Unit of the values", UNITS],
  x_unit: ["Unit of x", UNITS],
  spacing: ["Spacing (m)", "number"],
  water_level: ["Water level (m)", "number"],
  least_depth: ["Cut at a depth of (m)", "number"],
  x_column: ["Column of x", "text"],
  column: ["Column of values", "text"],
  row: ["Row of a grid", "number"],
  sheet: ["Sheet", "text"],
  decimal: ["Decimal mark", ["point", "comma"]],
  encoding: ["Encoding", "text"],
  bad_rows: ["Bad rows", ["refuse", "drop"]],
};

/** `onFlume(flume, fileName)` hears the domain, h0 and bed of the file, or null while there is none. */
export function profileStep(onFlume) {
  let file = null;
  let options = {};
  let latest = null;
  const input = h("input.unseen", { type: "file", onchange: () => choose(input.files[0]) });
  const prompt = h("strong", null, "Drop a depth file here, or choose one");
  const hint = h("small", null, "Text, CSV or xlsx: x and depth, or depths alone");
  const zone = h("label.drop", null, input, prompt, hint);
  const [outcome, settings] = [h("div.stack"), h("div.fields")];
  const more = h("details", { hidden: true }, h("summary", null, "Read it differently"), settings);

  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    choose(event.dataTransfer.files[0]);
  };

  function choose(chosen) {
    if (!chosen) return;
    [file, options] = [chosen, {}];
    prompt.textContent = file.name;
    hint.textContent = "Drop or choose another to replace it";
    more.hidden = false;
    input.value = ""; // The same file may be chosen again after an edit.
    fill(outcome, h("small", null, "Reading…"));
    setOptions({});
  }

  function setOptions(patch, showSettings = true) {
    options = Object.fromEntries(
      Object.entries({ ...options, ...patch }).filter(([, value]) => value !== ""),
    );
    if (showSettings) fill(settings, Object.entries(OPTIONS).map(settingField));
    onFlume(null);
    latest = { file, options };
    read(latest);
  }

  function settingField([name, [label, kind]]) {
    const onchange = (event) => setOptions({ [name]: event.target.value }, false);
    return field(label, control(kind, options[name] ?? "", { onchange }, "As in the file"));
  }

  const read = latestOnly(async (task) => {
    const { profile, error } = await readProfile(task.file, task.options).then(
      (profile) => ({ profile }),
      (error) => ({ error }),
    );
    if (task !== latest) return;
    if (error) return fill(outcome, error.needs?.length ? questions(error.needs, setOptions) : report(error));
    fill(outcome, preview(profile, setOptions));
    onFlume(profile.scenario ?? null, file.name);
  });

  return panel("1. The bed", zone, outcome, more);
}

function control(kind, value, properties, blank) {
  if (Array.isArray(kind))
    return select([["", blank], ...kind.map((choice) => [choice, choice])], value, properties);
  return kind === "number" ? numberInput({ value, ...properties }) : h("input", { value, ...properties });
}

function questions(needs, setOptions) {
  const onsubmit = (event) => {
    event.preventDefault();
    setOptions(Object.fromEntries(new FormData(event.target)));
  };
  const fields = needs.map(({ option, question, choices }) =>
    field(
      question,
      control(choices?.length ? choices : "number", "", { name: option, required: true }, "Choose"),
    ),
  );
  return h(
    "form.stack.notice",
    { onsubmit },
    fields,
    h("div", null, h("button.primary", null, "Read the file")),
  );
}

function preview({ x, values, reading, scenario, dry_land: dry }, setOptions) {
  if (reading.quantity === "surface") {
    return report({
      message: 'This reads as a water surface. If it is a bed, say so under "Read it differently".',
    });
  }
  const cut = () => setOptions({ least_depth: dry.least_depth });
  return [
    bedPlot(x, values, scenario?.domain ?? dry.domain),
    h(
      "p",
      { role: "status" },
      `Read ${reading.summary}.`,
      dry && scenario && ` Kept x = ${span(scenario.domain, "m")}.`,
    ),
    reading.assumed.map(({ message }) => h("p.notice.warn", null, "Check: ", message)),
    reading.notes.map((note) => h("small", null, note)),
    !scenario && [
      h("p.notice.warn", null, dry.message),
      h("div", null, button("Cut off the dry land", cut, ".primary")),
    ],
  ];
}
