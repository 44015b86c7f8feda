// The structures. With none yet, the page is the first step of setting one up.

import { get } from "../../api.js";
import { h, link, live, number, pager, state, table } from "../../dom.js";
import { button, minute } from "../upkeep.js";
import { exampleButton, importPage } from "./import.js";
import { STATES } from "./words.js";

const COLUMNS = ["Structure", "Members", "Needing attention", "First in line", "Assessment"];

function attention({ states }) {
  const needs = Object.keys(STATES).filter((word) => word !== "ok" && states[word]);
  return needs.length ? needs.map((word) => h("div", state(word, `${number(states[word])} ${STATES[word]}`))) : "none";
}

function row({ name, description, members, assessment, error, is_current: isCurrent }) {
  const findings = assessment?.findings;
  const standing = error ? state("failed") : isCurrent ? state("ok", "current") : state("due", assessment ? "not current" : "under way");
  return [
    [link(name, "structures", name), h("small", description)],
    number(members),
    findings ? attention(findings) : "not known",
    findings && link(findings.first, "structures", name, "members", findings.first),
    [standing, assessment && h("small", `${isCurrent ? "" : "Figures of "}${minute(assessment.date)} UTC`)],
  ];
}

export async function structureList({ signal, search }) {
  if (search.add || !(await get(["structures"], { limit: 1 })).items.length) return importPage();
  const draw = (page) => [table(COLUMNS, page.items.map(row), { minor: ["Members", "First in line"] }), pager(page, search, "structures")];
  return [
    h("h1", "Structures"),
    h("div.row", button("Import a spreadsheet", ["structures"], { add: "file" }, ".primary"), exampleButton()),
    await live(signal, 5, () => get(["structures"], { cursor: search.cursor }), draw),
  ];
}
