// Passing a dropped file to the page that has a use for its kind.

import { route } from "../dom.js";

const CABLE = { name: "cable", verb: "Assess a cable" };
const DETAIL = { name: "detail", verb: "Check a detail" };
export const TASK_FOR = { sn_tests: CABLE, signal: DETAIL, spectrum: DETAIL, vehicles: DETAIL };

let handed;

// `how` is for the `Reader` on that page.
export function handOver(file, kind, how = {}) {
  handed = { file, how };
  if (kind === "members") location.hash = `${route("structures")}?add=file`;
  else location.hash = kind in TASK_FOR ? route("tasks", TASK_FOR[kind].name) : route("datasets");
}

export function takeHanded() {
  const taken = handed;
  handed = undefined;
  return taken;
}
