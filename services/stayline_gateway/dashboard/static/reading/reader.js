// A file is read first without being stored, so that a misreading can be seen and corrected.

import { send } from "../api.js";
import { action, bullets, field, h, number, options, problem, redraw, table, warningCount } from "../dom.js";
import { TITLES, advice } from "./advice.js";
import { Corrections, hintsSchema } from "./corrections.js";

export const KINDS = {
  sn_tests: "Fatigue tests",
  spectrum: "Spectrum of stress ranges",
  signal: "Measured record",
  vehicles: "Weigh-in-motion records",
  members: "Members of a structure",
  table: "Other table",
};

export const notesOf = ({ notes }) => bullets("notes", notes.map((note) => advice(note).words));
export const detect = (file, search = {}) => send("POST", ["datasets", "detect"], file, search);

export function rowsTable(rows, columns) {
  const names = Object.keys(rows);
  const unit = (name) => (columns[name].unit && !name.includes(columns[name].unit) ? ` (${columns[name].unit})` : "");
  const cells = rows[names[0]].map((_, row) => names.map((name) => number(rows[name][row], 7)));
  return table(names.map((name) => name + unit(name)), cells, { style: "numbers" });
}

export function dropZone(invitation, take) {
  // It has no filter by extension, because a format is told by the content.
  const input = h("input", { type: "file", ariaLabel: "Choose a file to upload" });
  input.onchange = () => {
    if (input.files.length) take(input.files[0]);
    // The same file may be chosen again, once it has been mended.
    input.value = "";
  };
  const zone = h("div.drop", h("p", invitation), h("label.button", "Choose a file", input));
  const several = problem("Drop one file at a time. The parts of one record can be dropped as a ZIP archive.");
  zone.ondragover = zone.ondragleave = zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type !== "drop") return;
    const { files } = event.dataTransfer;
    several.remove();
    if (files.length > 1) zone.append(several);
    else if (files.length) take(files[0]);
  };
  return zone;
}

export class Reader {
  node = h("div.reader");
  // The latest reading that was not refused.
  found;
  #file;
  #name;
  #kind = options([["", "Not known yet"], ...Object.entries(KINDS)], "");
  #isKindGiven;
  #likely;
  #corrections;
  #verdict = h("div", { ariaLive: "polite" }, h("p.quiet", "Reading …"));
  #controls = h("div");
  #outcome = h("div");
  #isBrief;
  #remarks;
  #reading;
  #turn = 0;
  #saved;

  // `kind` and `options` say how to read it, if that is known. `likely` is the kind of a file that shows no sign of any.
  // A `brief` reader folds its rows away. The node fires `read` after each reading.
  constructor(file, { kind, likely = "table", name, options: stored, remarks = {}, brief = false } = {}) {
    this.#file = file;
    this.#name = h("input", { value: name ?? file.name.replace(/\.[^.]*$/, "") });
    this.#kind.value = kind ?? "";
    this.#kind.options[0].disabled = true;
    this.#isKindGiven = Boolean(kind);
    this.#likely = likely;
    this.#isBrief = brief;
    this.#remarks = remarks;
    this.#kind.onchange = () => {
      this.#isKindGiven = true;
      this.#corrections?.forgetKind();
      this.#again();
    };
    // Enter in a correction must not submit a form around it.
    this.node.onkeydown = (event) => {
      if (event.key !== "Enter" || !event.target.matches("input")) return;
      event.preventDefault();
      event.target.blur();
    };
    const corrections = h("details", h("summary", "Correct columns, units and format"), this.#controls);
    this.node.append(h("h3", `How ${file.name} is read`), field("Name of the dataset", this.#name), field("It holds", this.#kind), this.#verdict, corrections, this.#outcome);
    this.#reading = hintsSchema().then(
      (schema) => {
        this.#corrections = new Corrections(schema, () => this.#again(), stored);
        return this.#read();
      },
      (error) => this.#verdict.replaceChildren(problem(error.message)),
    );
  }

  get name() {
    return this.#name.value.trim();
  }

  // Stores the file as it is now read. Asked again with nothing changed, it gives the same dataset.
  async save() {
    await this.settled();
    const search = { ...this.#remarks, ...this.#corrections.search(), kind: this.found.kind, name: this.name };
    const asked = JSON.stringify(search);
    if (this.#saved?.asked !== asked) this.#saved = { asked, dataset: await send("POST", ["datasets"], this.#file, search) };
    return this.#saved.dataset;
  }

  async settled() {
    for (let awaited; awaited !== this.#reading; ) await (awaited = this.#reading);
    if (!this.found) throw new Error(`${this.#file.name} is refused. Settle that first.`);
  }

  #again() {
    if (this.#corrections) this.#reading = this.#read();
  }

  async #read() {
    const turn = ++this.#turn;
    const corrections = this.#corrections;
    const refusal = (error) => ({ error });
    const look = () => detect(this.#file, corrections.search({ forAnyKind: true })).catch(refusal);
    this.node.ariaBusy = "true";
    const seen = this.#isKindGiven ? null : await look();
    const kind = this.#isKindGiven ? this.#kind.value : seen.kind === "table" ? this.#likely : seen.kind;
    const found = kind ? await send("POST", ["datasets"], this.#file, { ...corrections.search(), kind, dry_run: true }).catch(refusal) : seen;
    // A refused file may still give the headers among which to choose.
    const { headers } = found.error ? (seen ?? (await look())) : found;
    if (turn < this.#turn) return;
    this.node.ariaBusy = null;
    this.#kind.value = kind ?? "";
    this.found = found.error ? undefined : found;
    corrections.headers = headers ?? corrections.headers;
    const keepsNames = !["sn_tests", "spectrum"].includes(kind);
    corrections.channels = Object.keys((keepsNames && found.columns) || {}).filter((name) => name !== "time" && typeof found.columns[name].min === "number");
    const evidence = kind && seen?.kind === kind && h("p.quiet", `That is what it seems to hold, because ${seen.reason}.`);
    redraw(this.#verdict, evidence, found.error ? this.#refusal(found.error) : this.#warnings(found), corrections.applied());
    redraw(this.#controls, corrections.all(kind));
    redraw(this.#outcome, this.found && this.#preview(found));
    this.node.dispatchEvent(new Event("read", { bubbles: true }));
  }

  #refusal({ message, field: option }) {
    const isOwn = Object.hasOwn(TITLES, option ?? "");
    const { words, remedies } = advice(isOwn ? message.replace(`${option}: `, `${TITLES[option]}: `) : message, this.#corrections.headers);
    const line = message.match(/^line (\d+)/)?.[1];
    if (isOwn) remedies.push({ option });
    else if (line && !remedies.length) remedies.push({ option: "ignore_line", value: line });
    return h("div.problem", h("p", { role: "alert" }, `This file is refused: ${words}`), this.#corrections.remedies(remedies));
  }

  #warnings({ warnings }) {
    const line = ({ message }) => {
      const { words, remedies } = advice(message, this.#corrections.headers);
      return [h("strong", "Warning: "), words, this.#corrections.remedies(remedies)];
    };
    return bullets("warnings", warnings.map(line));
  }

  #preview(found) {
    const doubts = found.warnings.length ? `, with ${warningCount(found)} above` : "";
    const rows = rowsTable(found.preview.columns, found.columns);
    const heading = h("p", `${number(found.rows, 12)} rows were read${doubts}. Check the first of them, and the units.`);
    return [heading, notesOf(found), this.#isBrief ? h("details", h("summary", "First rows"), rows) : rows];
  }
}

// A reader with a button that stores the file, and hands the dataset to `saved`.
export function readerToSave(file, saved, how = {}) {
  const reader = new Reader(file, how);
  const save = h("div.row", { hidden: true }, action("Save the dataset", async () => saved(await reader.save()), ".primary"));
  reader.node.addEventListener("read", () => (save.hidden = !reader.found));
  reader.node.lastChild.before(save);
  return reader.node;
}
