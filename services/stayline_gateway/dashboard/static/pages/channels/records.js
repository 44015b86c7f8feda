// What was found in a channel's samples, and what was done about it.

import { remove } from "../../api.js";
import { action, h, number, table } from "../../dom.js";
import { growing, spelt, stamp, utc, withdrawal } from "../upkeep.js";
import { periodOf } from "./trace.js";

const MOST_LISTED = 10;
const ACTIONS = { create: "Created", set: "Settings changed", exclude: "Period excluded", include: "Exclusion withdrawn", replace: "Samples replaced" };

const words = ({ start, end }) => `${utc(start)} up to ${utc(end)}`;
const showing = (text, period, trace) => h("button.link", { type: "button", onclick: () => trace.look(period), title: "Mark it in the trace" }, text);

function some(title, columns, rows, count = rows.length) {
  const caption = count > MOST_LISTED ? `${title}: ${MOST_LISTED} of ${number(count)}` : title;
  return rows.length > 0 && table(columns, rows.slice(0, MOST_LISTED), { title: caption });
}

export function findings({ spikes, isSuspect, stuck, gaps, gapCount, rate }, trace, accept) {
  const spike = ({ time, value, damage_share: share }) => {
    // A spike is one sample or two, and its time may be either's.
    const period = [Math.floor(Date.parse(time) - 1500 / rate), Math.ceil(Date.parse(time) + 1500 / rate)];
    return [showing(utc(time), period, trace), number(value), `${number(100 * share, 3)}%`];
  };
  const stretch = (key) => (found) => [showing(words(found), periodOf(found), trace), number(found[key], 7)];
  const tables = [
    some("Worst spikes", ["Time (UTC)", "Reading", "Share of the damage"], spikes.map(spike)),
    some("Latest stuck stretches", ["Period (UTC)", "Reading"], stuck.toReversed().map(stretch("value"))),
    some("Latest gaps", ["Period (UTC)", "Samples lacking"], gaps.toReversed().map(stretch("samples")), gapCount),
  ].filter(Boolean);
  const advice = spikes.length > 0 && " Spikes are counted, since a real overload looks the same. Exclude a false one.";
  const accepting = isSuspect && h("div.row", action("Accept the spikes so far as real", accept));
  return tables.length > 0 && [h("h2", "Found in the samples"), h("p.quiet", "Choose a time to mark it in the trace.", advice), tables[0], accepting, tables.slice(1)];
}

export function exclusionTable(name, exclusions, trace, changed) {
  const row = (exclusion) => {
    const withdraw = (reason) => remove(["channels", name, "exclusions", exclusion.id], { reason }).then(changed);
    return [showing(words(exclusion), periodOf(exclusion), trace), exclusion.reason, withdrawal(`the exclusion from ${utc(exclusion.start)}`, withdraw)];
  };
  return exclusions.length > 0 && [h("h2", "Exclusions"), table(["Period (UTC)", "Reason", "Action"], exclusions.map(row), { style: "exclusions" })];
}

function particulars({ action, details }) {
  if (action === "create") return "";
  if (action === "set") return Object.keys(details.after).map((key) => h("small", `${key.replaceAll("_", " ")}: from ${spelt(details.before[key])} to ${spelt(details.after[key])}`));
  return h("small", action === "replace" ? spelt(details) : words(details));
}

export function changeList(name) {
  const row = (change) => [stamp(utc(change.created_at).slice(0, 19)), [ACTIONS[change.action], particulars(change)], [change.reason, change.key_id && h("small", `With the key ${change.key_id}`)]];
  return growing(["channels", name, "changes"], {}, (changes) => table(["When (UTC)", "Change", "Reason"], changes.map(row), { style: "changes" }));
}
