// Changing a register that someone else may be changing too.

import { get, send } from "../../api.js";
import { action, field, h, route } from "../../dom.js";
import { Form } from "../../form/form.js";
import { blaming, crumbs, served, submitting } from "../upkeep.js";

export const STALE = 412;
const MOST_NAMED = 8;
const NOT_ASKED = ["members", "table", "fields", "source", "warnings", "age_years", "opened"];

const differing = (a = {}, b = {}) => [...new Set([...Object.keys(a), ...Object.keys(b)])].filter((key) => JSON.stringify(a[key]) !== JSON.stringify(b[key]));

// `present` with only those entries changed in which `after` differs from `before`.
function patched(present, before, after) {
  return { ...present, ...Object.fromEntries(differing(before, after).map((key) => [key, after[key]])) };
}

function theirChanges(before, after) {
  const general = differing(before, after).filter((key) => key !== "members").map((key) => key.replaceAll("_", " "));
  const all = [...general, ...differing(before.members, after.members).map((name) => `the member ${name}`)];
  return all.slice(0, MOST_NAMED).join(", ") + (all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : "");
}

// What was converted in a spreadsheet is told only in the answer to its import. It is kept here, by the structure's name.
export const importNotes = new Map();

export async function putRegister(path, register, conditions) {
  const { name, notes } = await send("PUT", path, register, {}, conditions);
  importNotes.set(name, notes);
}

// A form that saves `change(register)`, and then goes to `place`. After a conflict the user chooses, and loses nothing.
export function editForm(structure, content, { verb, change, place, blame }) {
  const path = ["structures", structure.name];
  const conflict = h("div");
  const save = async (base) => {
    try {
      await putRegister(path, await change(base.settings), { "If-Match": base.version });
      location.hash = route(...place);
    } catch (error) {
      if (error.status !== STALE) throw error;
      const present = await get(path);
      const words = `Someone has changed this structure since you opened the page: ${theirChanges(structure.settings, present.settings)}.`;
      const choices = h("div.row", action("Save mine on top of theirs", () => save(present)), h("a", { href: route(...place) }, "Discard mine"));
      conflict.replaceChildren(h("div.problem", h("p", { role: "alert" }, h("strong", "Nothing was saved. "), words), choices));
    }
  };
  return submitting([content, conflict], verb, () => save(structure), blame);
}

// The questions that hold for the whole structure: {node, read, blame}.
export async function generalForm(values) {
  const titles = { horizon_years: "Horizon (years)", notice_years: "Notice (years)", every_days: "Assess again every (days)" };
  const form = new Form(await served("structure"), values, { first: ["target_index", "horizon_years", "notice_years", "description"], omit: NOT_ASKED, titles });
  const day = values.opened?.slice(0, 10) ?? "";
  const opened = h("input", { type: "date", required: true, value: day });
  return {
    node: [field("Opened on", opened, "A member with no date of its own is as old as the structure."), form.node],
    read: () => ({ ...form.read(), opened: opened.value === day ? values.opened : opened.value }),
    blame: blaming(form),
  };
}

export async function settingsPage(name) {
  const place = ["structures", name];
  const structure = await get(place);
  const form = await generalForm(structure.settings);
  const before = form.read();
  const doubts = structure.settings.warnings.map(({ message }) => ({ message, tick: h("input", { type: "checkbox" }) }));
  const isSettled = (warning) => doubts.some(({ message, tick }) => tick.checked && message === warning.message);
  const change = (register) => ({ ...patched(register, before, form.read()), warnings: register.warnings.filter((warning) => !isSettled(warning)) });
  const settling = doubts.length > 0 && [
    h("h2", "Warnings from the spreadsheet"),
    h("p.quiet", "Every assessment carries them. Tick one that you have checked, to take it out."),
    doubts.map(({ message, tick }) => h("p", h("label", tick, " ", message))),
  ];
  return [
    crumbs(["Structures", "structures"], [name, ...place]),
    h("h1", `Settings of ${name}`),
    editForm(structure, [form.node, settling], { verb: "Save the settings", change, place, blame: form.blame }),
  ];
}

export async function memberEditor(name, member) {
  const structure = await get(["structures", name]);
  if (!Object.hasOwn(structure.settings.members, member)) throw new Error(`${name} has no member ${member}`);
  const place = ["structures", name, "members", member];
  const form = new Form(await served("member"), structure.settings.members[member], { first: ["load_factor"], omit: ["channel"] });
  const before = form.read();
  const change = (register) => {
    if (!Object.hasOwn(register.members, member)) throw new Error(`${member} is no longer in the register.`);
    return { ...register, members: { ...register.members, [member]: patched(register.members[member], before, form.read()) } };
  };
  const prefix = `members.${member}.`;
  const blame = ({ field, message }) => blaming(form)({ field: field?.replace(prefix, ""), message: message.replace(prefix, "") });
  return [
    crumbs(["Structures", "structures"], [name, "structures", name], [member, ...place]),
    h("h1", `Inputs of ${member}`),
    h("p.quiet", "A change here holds for the member's whole life. For one from a date on, record an event."),
    editForm(structure, form.node, { verb: "Save the member", change, place, blame }),
  ];
}
