// A structure's figures in words, as its report has them.

import { h, number, state } from "../../dom.js";
import { chance, minute } from "../upkeep.js";

const LONGEST_YEARS = 1000;
const GREATEST_INDEX = 7;
export const STATES = {
  not_assessed: "not assessed",
  spent: "spent",
  early_breaks: "early breaks",
  silent: "silent sensor",
  suspect: "suspect sensor",
  due: "due",
  ok: "ok",
};

export function stateOf({ state: word, years_to_target: left }) {
  if (word === "due" && left <= 0) return state("overdue");
  return state(word, STATES[word]);
}

export function years(member, key = "years_to_target") {
  const value = member[key];
  if (value === undefined || member.state === "not_assessed") return "not known";
  if (value === null) return "never";
  if (value > LONGEST_YEARS) return `over ${number(LONGEST_YEARS)}`;
  return value < 0 ? `${(-value).toFixed(1)} ago` : value.toFixed(1);
}

// It is null where the probability is 0 or 1.
export function index({ reliability_index: value, failure_probability: probability }) {
  if (probability === 0 || value > GREATEST_INDEX) return `above ${GREATEST_INDEX}`;
  return value?.toFixed(2) ?? "";
}

export const atHorizon = ({ horizon_probability: probability }) => (probability === undefined ? "" : chance(probability));

// Says so, above all else, if the figures below are not the present ones.
export function currency({ error, is_current: isCurrent, is_assessing: isAssessing, assessment }) {
  const old = assessment ? `What is shown is from ${minute(assessment.date)} UTC, and may leave out later events and edits.` : "There are no figures yet.";
  const again = isAssessing ? "It is being tried again." : "";
  if (error) return h("div.problem", { role: "alert" }, h("p", h("strong", "The last assessment failed: "), error), h("p", `${old} ${again}`));
  if (!isCurrent) return h("p.pending", { role: "status" }, h("strong", assessment ? "Not current. " : ""), `It is being assessed. ${old}`);
  return h("p.quiet", { role: "status" }, `Assessed on ${minute(assessment.date)} UTC, with every event and edit so far.`, isAssessing && " It is being assessed again.");
}
