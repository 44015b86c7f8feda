// A channel's figures in words.

import { h, number, state } from "../../dom.js";
import { chance, duration } from "../upkeep.js";

const REASONS = { spikes: "spikes", stuck: "stuck", out_of_range: "out of range", future_dates: "future dates" };

export function alarm({ is_in_alarm: isInAlarm, remaining_life: life, settings }) {
  if (isInAlarm) return state("alarm", "ALARM");
  if (!settings.alarm_probability) return state("not_set", "not set");
  return life ? state("ok") : state("no_data", "no data");
}

export function health({ health, samples }) {
  if (!samples && health.state === "ok") return state("no_data", "no data");
  const reasons = health.reasons.filter(({ code }) => code !== "silent").map(({ code }) => REASONS[code] ?? code);
  return [state(health.state), reasons.length > 0 && h("small", reasons.join(", "))];
}

// With an ensemble, the alarm goes by the predictive probability, so that one leads.
export function probability({ failure_probability: value, predictive, remaining_life: life }) {
  if (!life) return "";
  if (value === null) return "no scatter given";
  return predictive === null ? chance(value) : `${chance(predictive)}, predictive`;
}

export const endOf = ({ probability }) => (probability ? chance(probability) : "the code's limit");
export const left = (years) => (years === null ? "unbounded" : years === 0 ? "none" : duration(years));

function sentence(years, end) {
  if (years === null) return `At the rate seen, it never reaches ${end}.`;
  return years === 0 ? `It has already passed ${end}.` : `At the rate seen, it has ${duration(years)} left until ${end}.`;
}

// The shorter of the life by probability and that by the code comes first.
export function answer({ remaining_life: life, predictive, damage, settings }) {
  if (!life) return "It has no samples that count.";
  const lives = [];
  if (life.probability) {
    const kind = predictive === null ? "" : "predictive ";
    lives.push([life.years, `a ${kind}probability of failure of ${chance(life.probability)}${settings.alarm_probability ? ", its alarm" : ""}`]);
  }
  if (damage.code_life) lives.push([damage.code_life.remaining_years, "the code's limit, with its partial factors"]);
  lives.sort(([a], [b]) => (a ?? Number.MAX_VALUE) - (b ?? Number.MAX_VALUE));
  const [first, second] = lives.map((pair) => sentence(...pair));
  const missed = damage.service?.meets_target === false && `Over its design life it misses its target reliability index of ${damage.service.target_index}.`;
  const age = !damage.service && "This takes the structure as new at the first sample.";
  return [missed, first, second?.replace("At the rate seen, it", "It"), age].filter(Boolean).join(" ");
}

export function service({ now, end, passes, meets_target: meetsTarget, target_index: target }) {
  const verdicts = [
    passes !== undefined && `${passes ? "passes" : "fails"} the code's check`,
    meetsTarget !== undefined && `${meetsTarget ? "meets" : "misses"} the target index of ${target}`,
  ].filter(Boolean);
  const age = `${number(now.age_years, 3)} years of ${number(end.age_years)}`;
  return verdicts.length ? `${age}; over ${number(Math.max(now.age_years, end.age_years), 3)} years it ${verdicts.join(" and ")}` : age;
}
