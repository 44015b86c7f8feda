// One structure: its answer, ranking and inspection plan, with its events and assessments.

import { download, get, send } from "../../api.js";
import { action, h, link, problem, state, table, warningsOf } from "../../dom.js";
import { figure } from "../../figures.js";
import { notesOf } from "../../reading/reader.js";
import { button, crumbs, followed, growing, minute, slot, stamp } from "../upkeep.js";
import { importNotes, memberEditor, settingsPage } from "./editing.js";
import { eventForm, eventList } from "./events.js";
import { reimportPage } from "./import.js";
import { memberPage } from "./member.js";
import { plan, ranking } from "./ranking.js";
import { currency } from "./words.js";

function figures(job, signal) {
  if (!job) return "";
  const node = h("div.columns");
  const specs = Promise.all(["ranking", "reliability"].map((name) => get(["jobs", job, "figures", name])));
  specs.then(
    (all) => signal.aborted || node.append(...all.map((spec) => figure(spec, signal))),
    (error) => node.append(problem(`The figures cannot be shown: ${error.message}`)),
  );
  return [h("h2", "Figures"), node];
}

function assessmentList(name) {
  const row = ({ job_id: job, date, causes, state: word }) => [link(stamp(minute(date)), "jobs", job), causes.join("; "), state(word === "pending" ? "running" : word)];
  return growing(["structures", name, "assessments"], {}, (items) => table(["When (UTC)", "Why", "Outcome"], items.map(row), { style: "history" }), 5);
}

async function overview({ signal }, name) {
  const path = ["structures", name];
  const changed = () => top.update();
  const ranked = ranking(name);
  const drawn = slot(signal, figures);
  const planned = slot(signal, (found) => found && [
    h("h2", "Inspection plan"),
    found.hasCracks && h("small", "A crack's later dates suppose that each inspection before them finds nothing."),
    plan(name, found.visits, found.horizon),
    found.visits.length > 0 && download("The plan as CSV", `${name} inspections.csv`, ["jobs", found.job, "tables", "inspections"], { format: "csv" }),
  ]);
  const results = h("div", ranked, planned, drawn);
  const events = eventList(name, undefined, changed);
  const assessments = assessmentList(name);
  const assess = () => send("POST", [...path, "assessments"]).then(changed);

  const load = async (structure) => {
    await Promise.all([events.update(), assessments.update()]);
    return structure;
  };
  const draw = (structure) => {
    const { summary, assessment, is_current: isCurrent } = structure;
    const job = summary && assessment.job_id;
    ranked.show(summary);
    drawn.show(job);
    planned.show(summary && { job, visits: summary.inspections, horizon: summary.horizon_years, hasCracks: summary.members.some(({ governs }) => governs === "crack") });
    results.className = isCurrent ? "" : "outdated";
    // A report that leaves out an event must not be sent on as the present one.
    const report = isCurrent && job && [download("Download the report", `${name}.html`, [...path, "report"], {}, ".primary"), button("Sign it, or get a workbook", ["jobs", job])];
    return [
      h("p.quiet", structure.description),
      currency(structure),
      assessment && h(isCurrent ? "p.answer" : "p.answer.outdated", assessment.findings.answer),
      warningsOf(structure),
      notesOf({ notes: importNotes.get(name) ?? [] }),
      h("div.row", report, !structure.is_assessing && action("Assess it now", assess)),
    ];
  };
  const top = await followed(signal, path, (structure) => structure.is_assessing, load, draw);
  return [
    crumbs(["Structures", "structures"]),
    h("h1", name),
    top,
    results,
    h("h2", "Events"),
    events,
    h("p.quiet", "A wire break, an inspection or a repair is recorded on its member's page."),
    h("details", h("summary", "Record a change of load on all members"), await eventForm(name, undefined, false, changed)),
    h("h2", "Register"),
    h("div.row", button("Settings", [...path, "settings"]), button("Import the members again", [...path, "import"]), download("Export the members as CSV", `${name} members.csv`, [...path, "members"], { format: "csv" })),
    h("h2", "Assessments"),
    assessments,
  ];
}

export function structurePage(context, name, part, member, deed) {
  if (part === "settings") return settingsPage(name);
  if (part === "import") return reimportPage(name);
  if (part === "members") return deed === "edit" ? memberEditor(name, member) : memberPage(context, name, member);
  return overview(context, name);
}
