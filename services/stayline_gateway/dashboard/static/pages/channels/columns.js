// Which column of a logger's file feeds which channel, and at what rate the file was sampled.

import { h, number, table } from "../../dom.js";
import { NAME } from "./settings.js";

const LOADS = /^([kMG]?Pa|N\/mm.?|[kp]si|[µμu][εe]|.*strain|[µμum]?m\/m|[kM]?N|lbf|kips?)$/i;

const withoutUnit = (column) => column.replace(/\s*[[(][^[(]*[\])]$/, "") || column;

// From a reading of the file, whose times are dates or seconds. Undefined where they do not tell it plainly.
export function sampleRate({ preview, columns, rows }) {
  const seconds = (time) => (typeof time === "number" ? time : Date.parse(time) / 1000);
  const first = (preview.columns.time ?? []).map(seconds);
  const steps = first.slice(1).map((time, row) => time - first[row]);
  if (!(steps.length && steps.every((step) => step > 0))) return undefined;
  const atFirst = steps.length / (first.at(-1) - first[0]);
  if (steps.every((step) => Math.abs(step * atFirst - 1) < 1e-3)) return +atFirst.toPrecision(atFirst < 1 ? 6 : 4);
  // Rounded stamps need the whole file, which serves only if it has no gaps.
  const overAll = (rows - 1) / (seconds(columns.time.max) - seconds(columns.time.min));
  return Math.abs(overAll / atFirst - 1) < 0.02 ? +overAll.toPrecision(4) : undefined;
}

// `known` are the names of the channels that there are. With `only`, one column is to feed that channel.
export function columnChooser(columns, known, only) {
  const measured = Object.keys(columns).filter((column) => column !== "time" && typeof columns[column].min === "number");
  const nameFor = (column) => (known.has(column) ? column : withoutUnit(column).replaceAll("/", "-"));
  const isWanted = (column) => (only ? nameFor(column) === only : known.has(nameFor(column)) || LOADS.test(columns[column].unit ?? ""));
  const rows = measured.map((column) => {
    const tick = h("input", { type: "checkbox", checked: measured.length === 1 || isWanted(column) });
    const name = h("input", { ...NAME, value: only ?? nameFor(column), ariaLabel: `Channel for ${column}` });
    return { column, tick, name, fate: h("small") };
  });
  const update = () => {
    for (const { tick, name, fate } of rows) {
      name.disabled = !tick.checked;
      fate.textContent = !tick.checked ? "Not used" : known.has(name.value.trim()) ? "It is there, and is fed" : "It will be created";
    }
  };
  const cells = ({ column, tick, name, fate }) => {
    const { min, max, unit } = columns[column];
    return [[h("label", tick, " ", column), h("small", `${number(min)} to ${number(max)} ${unit ?? "(no unit)"}`)], [name, fate]];
  };
  update();
  return {
    node: h("div.routing", { oninput: update }, table(["Column", "Channel"], rows.map(cells))),
    // Each is [channel, column].
    pairs: () => rows.filter(({ tick }) => tick.checked).map(({ column, name }) => [name.value.trim(), column]),
    unused: () => rows.filter(({ tick }) => !tick.checked).map(({ column }) => column),
  };
}
