// The tasks of the home page. Three are guided paths here, and two have sections of their own.

import { analyses } from "../api.js";
import { h } from "../dom.js";
import { cable } from "./cable.js";
import { detail } from "./detail.js";
import { inspections } from "./inspections.js";

export const TASKS = [
  {
    place: ["tasks", "cable"],
    title: "Assess a cable from wire tests",
    summary: "The life that a cable can be trusted to reach, from fatigue tests of short wires.",
    path: cable,
  },
  {
    place: ["tasks", "detail"],
    title: "Check a detail from a record or from traffic",
    summary: "Whether a detail lasts its design life by the code, and how long it has left.",
    path: detail,
  },
  { place: ["channels"], title: "Watch sensors", summary: "The damage that live gauges add up, their health, and their alarms." },
  {
    place: ["tasks", "inspections"],
    title: "Plan inspections",
    summary: "When to look for a crack, so that a detail keeps its target reliability.",
    path: inspections,
  },
  { place: ["structures"], title: "Manage a structure", summary: "Which members need attention first, and what has happened to each." },
];

export async function taskPage(context, name) {
  const task = TASKS.find(({ place }) => place[1] === name);
  if (!task) throw new Error(`there is no task ${name}`);
  const all = await analyses();
  return [h("h1", task.title), h("p.quiet", task.summary), task.path(context, (kind) => all.get(kind).params_schema, (kind) => all.get(kind).example.params)];
}
