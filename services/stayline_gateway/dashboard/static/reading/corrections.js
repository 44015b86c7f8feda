// What the user has said about a file, and the controls with which to say it.

import { field, h, options, table } from "../dom.js";
import { variants } from "../form/schema.js";
import { scalar } from "../form/text.js";
import { TITLES, deedOf, roleTitle, titleOf } from "./advice.js";

const INFERRED = ["", "As the file says"];
const OTHER = "other";
const STRESS = { MPa: 1, ksi: 6.894757293168361, GPa: 1000 };
const UNITS = {
  stress_range: Object.entries(STRESS).flatMap(([unit, size]) => [[size, `Range in ${unit}`], [2 * size, `Amplitude in ${unit}`]]),
  cycles: [[1, "Cycles"], [1e3, "Thousands"], [1e6, "Millions"], [0.5, "Reversals"]],
  length_m: [[1, "m"], [1e-3, "mm"], [0.0254, "in"]],
  mean_stress: Object.entries(STRESS).map(([unit, size]) => [size, unit]),
  time: [[1, "s"], [1e-3, "ms"], [60, "min"], [3600, "h"], [86_400, "days"]],
};
const ROLES_OF = {
  sn_tests: ["stress_range", "cycles", "runout", "length_m", "count"],
  spectrum: ["stress_range", "cycles", "mean_stress"],
  signal: ["time"],
};
// The hints that only one kind takes.
const KIND_OF = {
  runout_at: "sn_tests",
  runout_value: "sn_tests",
  cumulative: "spectrum",
  bin_value: "spectrum",
  time_format: "signal",
  repeated_times: "signal",
  sensor_column: "signal",
  sensor: "signal",
};
const WORDS = { true: "yes", false: "no", dmy: "dmy: day first", mdy: "mdy: month first", ymd: "ymd: year first" };
const isOfOneKind = ({ option }) => option in KIND_OF || ["column", "scale"].includes(option);

export async function hintsSchema() {
  const answer = await fetch(new URL("../hints.json", import.meta.url)).catch(() => null);
  if (!answer?.ok) throw new Error("the service does not answer");
  return answer.json();
}

export class Corrections {
  // Each is {option, role, value}, with the value as text.
  given = [];
  // What the file was last found to have: its own headers, and the columns that can take a factor.
  headers = [];
  channels = [];
  #schema;
  #changed;

  // `stored` are the options with which a dataset was read before.
  constructor(schema, changed, stored = {}) {
    this.#schema = schema;
    this.#changed = changed;
    const { columns = {}, scales = {}, ...hints } = stored;
    const paired = (option, byRole) => Object.entries(byRole).map(([role, value]) => ({ option, role, value: String(value) }));
    const single = Object.entries(hints).flatMap(([option, values]) => [values].flat().map((value) => ({ option, value: String(value) })));
    this.given = [...paired("column", columns), ...paired("scale", scales), ...single];
  }

  // As the query of an upload. Detection takes only those that hold for any kind.
  search({ forAnyKind = false } = {}) {
    const search = {};
    for (const one of this.given.filter((one) => !(forAnyKind && isOfOneKind(one)))) {
      (search[one.option] ??= []).push(one.role === undefined ? one.value : `${one.role}:${one.value}`);
    }
    return search;
  }

  forgetKind() {
    this.given = this.given.filter((one) => !isOfOneKind(one));
  }

  #values({ option, role }) {
    return this.given.filter((one) => one.option === option && one.role === role).map((one) => one.value);
  }

  #set({ option, role }, values) {
    const others = this.given.filter((one) => one.option !== option || one.role !== role);
    this.given = [...others, ...[...new Set(values)].filter(Boolean).map((value) => ({ option, role, value }))];
    this.#changed();
  }

  #form(option) {
    return option in this.#schema.properties ? variants(this.#schema.properties[option], this.#schema)[0] : {};
  }

  #select(setting, choices) {
    const onchange = ({ target }) => this.#set(setting, [target.value]);
    return options([INFERRED, ...choices], this.#values(setting)[0] ?? "", { onchange, ariaLabel: titleOf(setting) });
  }

  #typed(setting, isNumber, isList = false) {
    const onchange = ({ target }) => {
      const texts = (isList ? target.value.split(/;|,\s/) : [target.value]).map((text) => text.trim());
      this.#set(setting, isNumber ? texts.map((text) => String(scalar(text))) : texts);
    };
    const placeholder = isList ? "Separated by semicolons" : "";
    return h("input", { value: this.#values(setting).join("; "), placeholder, spellcheck: false, onchange, ariaLabel: titleOf(setting) });
  }

  // The usual units by name, and any other as a factor.
  #scale(setting) {
    if (!Object.hasOwn(UNITS, setting.role)) return this.#typed(setting, true);
    const choices = UNITS[setting.role].map(([size, text]) => [String(size), `${text} (× ${+size.toPrecision(4)})`]);
    const select = this.#select(setting, [...choices, [OTHER, "Another factor …"]]);
    const factor = Object.assign(this.#typed(setting, true), { ariaLabel: `${roleTitle(setting.role)}: factor` });
    if (factor.value && !select.value) select.value = OTHER;
    factor.hidden = select.value !== OTHER;
    select.onchange = () => {
      factor.hidden = select.value !== OTHER;
      if (factor.hidden) this.#set(setting, [select.value]);
      else factor.focus();
    };
    return h("span.inline", select, factor);
  }

  // Headers are ticked and not typed, because they may hold any separator, and letters that no keyboard has.
  #ticks(setting) {
    const ticked = this.#values(setting);
    const boxes = [...new Set([...this.headers, ...ticked])].map((value) => h("input", { type: "checkbox", value, checked: ticked.includes(value), ariaLabel: value }));
    const onchange = () => this.#set(setting, boxes.filter((box) => box.checked).map((box) => box.value));
    return h("div.ticks", { role: "group", ariaLabel: titleOf(setting), onchange }, boxes.map((box) => h("label", box, " ", box.value)));
  }

  #control(setting) {
    const { option } = setting;
    const form = this.#form(option);
    if (option === "scale") return this.#scale(setting);
    if (option === "ignore_column") return this.#ticks(setting);
    if (["column", "sensor_column"].includes(option)) return this.#select(setting, this.headers.map((header) => [header, header]));
    const words = form.type === "boolean" ? ["true", "false"] : form.enum;
    if (words) return this.#select(setting, words.map((word) => [word, WORDS[word] ?? word]));
    return this.#typed(setting, ["number", "integer"].includes(form.type), form.type === "array");
  }

  // The controls that settle one warning or refusal: a button where the message gives the value.
  remedies(remedies) {
    const each = remedies.flatMap((one) => (one.option === "scale" && one.role === undefined ? this.channels.slice(0, 12).map((role) => ({ ...one, role })) : one));
    const distinct = [...new Map(each.map((one) => [JSON.stringify([one.option, one.role, one.value]), one])).values()];
    const control = (remedy) => {
      if (remedy.value === undefined) return h("span.inline", h("span", { ariaHidden: "true" }, titleOf(remedy)), this.#control(remedy));
      const kept = this.#form(remedy.option).type === "array" ? this.#values(remedy) : [];
      return h("button", { type: "button", onclick: () => this.#set(remedy, [...kept, remedy.value]) }, deedOf(remedy));
    };
    return distinct.length > 0 && h("div.row.remedies", distinct.map(control));
  }

  // What has been said so far, each with a way to take it back.
  applied() {
    const line = (one) => {
      const onclick = () => this.#set(one, this.#values(one).filter((value) => value !== one.value));
      return h("li", deedOf(one), ". ", h("button.link", { type: "button", onclick, ariaLabel: `Undo: ${deedOf(one)}` }, "Undo"));
    };
    return this.given.length > 0 && h("ul.applied", { ariaLabel: "Your corrections" }, this.given.map(line));
  }

  // Every control that applies to a kind.
  all(kind) {
    const role = (role) => [roleTitle(role), this.#control({ option: "column", role }), role in UNITS && this.#scale({ option: "scale", role })];
    const channel = (role) => [role, "", this.#scale({ option: "scale", role })];
    const rows = [...(ROLES_OF[kind] ?? []).map(role), ...this.channels.map(channel)];
    const hints = Object.entries(this.#schema.properties).filter(([option]) => (KIND_OF[option] ?? kind) === kind);
    return [
      rows.length > 0 && table(["Role", "Column", "Unit, or factor"], rows, { style: "facts" }),
      hints.map(([option, { title, description }]) => field(TITLES[option] ?? title, this.#control({ option }), description)),
    ];
  }
}
