// A file is read first without being stored, so that a misreading can be seen and corrected.

import { send } from "../api.js";
import { action, bullets, field, h, number, options, problem, route, table, warningCount, warningsOf } from "../dom.js";
import { INFERRED, hintControls } from "../form/hints.js";

const KINDS = [
  ["sn_tests", "Fatigue tests"],
  ["spectrum", "Spectrum of stress ranges"],
  ["signal", "Monitored signal"],
  ["vehicles", "Weigh-in-motion records"],
  ["table", "Any other table"],
];
const STRESS = { MPa: 1, ksi: 6.894757293168361, GPa: 1000 };
const ROLES = {
  stress_range: {
    title: "Stress range",
    units: Object.entries(STRESS).flatMap(([unit, size]) => [[size, `Range in ${unit}`], [2 * size, `Amplitude in ${unit}`]]),
  },
  cycles: { title: "Cycles", units: [[1, "Cycles"], [1e3, "Thousands"], [1e6, "Millions"], [0.5, "Reversals"]] },
  runout: { title: "Run-out" },
  length_m: { title: "Length", units: [[1, "m"], [1e-3, "mm"], [0.0254, "in"]] },
  count: { title: "Count" },
  mean_stress: { title: "Mean stress", units: Object.entries(STRESS).map(([unit, size]) => [size, unit]) },
  time: { title: "Time", units: [[1, "s"], [1e-3, "ms"], [60, "min"], [3600, "h"]] },
};
const ROLES_OF = {
  sn_tests: ["stress_range", "cycles", "runout", "length_m", "count"],
  spectrum: ["stress_range", "cycles", "mean_stress"],
  signal: ["time"],
  vehicles: [],
  table: [],
};
// The hints that only one kind takes, which a reading as any table must go without.
const NO_MEANING = { runout_at: "", runout_value: "", cumulative: "", bin_value: "" };

export function rowsTable(rows, columns) {
  const names = Object.keys(rows);
  const unit = (name) => (columns[name].unit && !name.includes(columns[name].unit) ? ` (${columns[name].unit})` : "");
  const cells = rows[names[0]].map((_, row) => names.map((name) => number(rows[name][row], 7)));
  return table(names.map((name) => name + unit(name)), cells, { style: "numbers" });
}

export function uploader() {
  const preview = h("div");
  const open = async (file) => file && preview.replaceChildren(await reading(file).catch((error) => problem(error.message)));
  // It has no filter by extension, because a format is told by the content.
  const input = h("input", { type: "file", ariaLabel: "File to upload", onchange: () => open(input.files[0]) });
  const zone = h("div.drop", h("p", "Drop a spreadsheet, a text table, a logger's file or an archive here"), input);
  zone.ondragover = zone.ondragleave = zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") open(event.dataTransfer.files[0]);
  };
  return [zone, preview];
}

async function reading(file) {
  const name = h("input", { value: file.name.replace(/\.[^.]*$/, "") });
  const kind = options(KINDS, "sn_tests");
  const hints = await hintControls();
  const roles = h("div");
  // A refusal or a warning stands above the corrections, which are long enough to push it out of sight.
  const verdict = h("div", { ariaLive: "polite" });
  const outcome = h("div", { ariaLive: "polite" });
  const corrections = h("details", h("summary", "Correct columns, units and format"), roles, hints.nodes);
  const chosen = { column: new Map(), scale: new Map() };
  let latest = 0;

  const pairs = (option) => [...chosen[option]].filter(([, value]) => value).map((pair) => pair.join(":"));
  const settings = () => ({ ...hints.read(), kind: kind.value, column: pairs("column"), scale: pairs("scale") });

  function offerRoles(headers, channels) {
    const control = (option, role, choices, ariaLabel) => {
      const value = chosen[option].get(role) ?? "";
      const node = choices ? options([INFERRED, ...choices], value) : h("input", { value, placeholder: "1" });
      return Object.assign(node, { ariaLabel, onchange: () => chosen[option].set(role, node.value.trim()) });
    };
    const rows = ROLES_OF[kind.value].map((role) => {
      const { title, units } = ROLES[role];
      const column = control("column", role, headers.map((header) => [header, header]), `${title}: column`);
      return [title, column, units && control("scale", role, units.map(([size, text]) => [String(size), text]), `${title}: unit`)];
    });
    rows.push(...channels.map((channel) => [channel, "", control("scale", channel, null, `${channel}: factor`)]));
    const offered = JSON.stringify([kind.value, headers, channels]);
    if (roles.dataset.offered !== offered) roles.replaceChildren(table(["", "Column", "Unit, or factor"], rows, { style: "facts" }));
    roles.dataset.offered = offered;
  }

  async function read() {
    const [turn, asked] = [++latest, settings()];
    outcome.replaceChildren(h("p.quiet", "Reading …"));
    const attempt = (search) => send("POST", ["datasets"], file, { ...search, dry_run: true }).catch((error) => ({ error }));
    const found = await attempt(asked);
    // Read as any table, it may still give the headers among which to choose.
    const { headers = [] } = found.error?.status === 422 ? await attempt({ ...hints.read(), ...NO_MEANING, kind: "table" }) : found;
    if (turn < latest) return;
    const isFree = ["signal", "table"].includes(kind.value);
    offerRoles(headers, isFree ? Object.keys(found.columns ?? {}).filter((column) => column !== "time") : []);
    hints.offerHeaders(headers);
    if (found.error) {
      corrections.open = true;
      outcome.replaceChildren();
      return verdict.replaceChildren(problem(`This file is refused: ${found.error.message}`));
    }
    verdict.replaceChildren(warningsOf(found) || "");
    const save = async () => {
      location.hash = route("datasets", (await send("POST", ["datasets"], file, { ...asked, name: name.value.trim() })).id);
    };
    const doubts = found.warnings.length ? `, with ${warningCount(found)} above` : "";
    const heading = h("p", `${number(found.rows, 12)} rows were read${doubts}. Check the first of them, and the units.`);
    outcome.replaceChildren(h("div", heading, bullets("notes", found.notes), h("div.row", action("Save the dataset", save, ".primary")), rowsTable(found.preview.columns, found.columns)));
  }

  kind.onchange = () => {
    Object.values(chosen).forEach((choices) => choices.clear());
    read();
  };
  corrections.onchange = read;
  read();
  const form = h("form.job", { onsubmit: (event) => event.preventDefault() }, field("Name", name), field("It holds", kind), verdict, corrections);
  return h("section", h("h2", `How ${file.name} is read`), form, outcome);
}
