// One member: where it stands, what has happened to it, and how its figures have moved.

import { get } from "../../api.js";
import { facts, h, link, number, table, warningsOf } from "../../dom.js";
import { button, chance, crumbs, duration, followed, growing, minute, nameOf, spelt, stamp, unitOf } from "../upkeep.js";
import { eventForm, eventList } from "./events.js";
import { plan } from "./ranking.js";
import { atHorizon, currency, index, stateOf, years } from "./words.js";

function answer(member) {
  const { years_to_target: left, target_date: date } = member;
  if (["not_assessed", "spent"].includes(member.state)) return `It is ${member.state.replace("_", " ")}. ${member.reason ?? ""}`;
  const subject = `Its ${member.is_predictive ? "predictive " : ""}reliability index`;
  const target = `its target of ${number(member.target_index)}`;
  const on = date ? `, on ${date}` : "";
  if (left === null) return `${subject} never falls to ${target}.`;
  return left < 0 ? `${subject} fell to ${target} ${duration(-left)} ago${on}.` : `${subject} falls to ${target} in ${duration(left)}${on}.`;
}

function standing(name, member, summary) {
  const isAssessed = member.state !== "not_assessed";
  const rows = [
    ["State", [stateOf(member), `, and number ${summary.members.indexOf(member) + 1} of ${number(summary.members.length)} in the ranking`]],
    ["Assessed as", `a ${member.governs}, ${number(member.age_years, 3)} years old`],
    isAssessed && ["Reliability index now", index(member)],
    isAssessed && ["Probability of failure by now", chance(member.failure_probability)],
    isAssessed && [`In ${number(summary.horizon_years)} years, if nothing is done`, atHorizon(member)],
    "years_to_target_bound" in member && ["Years to target, with 95% confidence", years(member, "years_to_target_bound")],
  ];
  const visits = summary.inspections.filter((visit) => visit.member === member.name);
  return [h("p.answer", answer(member)), warningsOf(member), facts(rows.filter(Boolean)), h("h2", "Inspection plan"), plan(name, visits, summary.horizon_years)];
}

function inputs(member) {
  const cell = (value) => {
    const [section, key] = [["channels", "channel"], ["datasets", "dataset"], ["jobs", "job"]].find(([, key]) => value?.[key] && Object.keys(value).length === 1) ?? [];
    return section ? link(`${key} ${value[key]}`, section, value[key]) : spelt(value);
  };
  return facts(Object.entries(member ?? {}).map(([key, value]) => [nameOf(key, value), [cell(value), unitOf(key, value)]]));
}

function historyList(name, member) {
  const row = ({ job_id: job, date, causes, figures }) => [
    link(stamp(minute(date)), "jobs", job),
    stateOf(figures),
    years(figures),
    figures.target_date,
    [causes.join("; "), figures.changed?.length > 0 && h("small", `Changed: ${figures.changed.join(", ")}`)],
  ];
  const columns = ["Assessed (UTC)", "State", "Years to target", "Target date", "Why"];
  const draw = (items) => (items.length ? table(columns, items.map(row), { style: "history", minor: ["Target date"] }) : h("p.quiet", "It has not been assessed yet."));
  return growing(["structures", name, "history"], { member }, draw);
}

export async function memberPage({ signal }, name, member) {
  const path = ["structures", name];
  const { members } = (await get(path)).settings;
  if (!Object.hasOwn(members, member)) throw new Error(`${name} has no member ${member}`);
  const changed = () => top.update();
  const events = eventList(name, member, changed);
  const history = historyList(name, member);
  const given = h("div");
  const load = async (structure) => {
    await Promise.all([events.update(), history.update()]);
    return structure;
  };
  const draw = (structure) => {
    const ranked = structure.summary?.members.find((one) => one.name === member);
    given.replaceChildren(inputs(structure.settings.members[member]));
    return [currency(structure), ranked && h(structure.is_current ? "div" : "div.outdated", standing(name, ranked, structure.summary))];
  };
  const top = await followed(signal, path, (structure) => structure.is_assessing, load, draw);
  const isTendon = Boolean(members[member].tendon);
  return [
    crumbs(["Structures", "structures"], [name, ...path]),
    h("h1", member),
    top,
    h("h2", "Events"),
    events,
    h("h3", "Record an event"),
    isTendon && h("small", "Once one wire break is recorded, the record is taken to hold every break since the tendon was new."),
    await eventForm(name, member, isTendon, changed),
    h("h2", "History"),
    history,
    h("h2", "Inputs"),
    given,
    h("div.row", button("Change the inputs", [...path, "members", member, "edit"])),
  ];
}
