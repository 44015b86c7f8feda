// The ranking of a structure's members, and its inspection plan.

import { h, link, number, options, table, warningCount } from "../../dom.js";
import { STATES, atHorizon, index, stateOf, years } from "./words.js";

const ROWS_AT_FIRST = 15;
const ROWS_MORE = 200;

// A table of the first rows, which grows on request.
function longTable(columns, items, row, how) {
  const node = h("div");
  const show = (count) => {
    const more = h("button", { type: "button", onclick: () => show(count + ROWS_MORE) }, "Show more");
    const rest = items.length > count && h("div.row", more, h("span.quiet", `${count} of ${number(items.length)} are shown.`));
    node.replaceChildren(h("div", table(columns, items.slice(0, count).map(row), how), rest));
  };
  show(ROWS_AT_FIRST);
  return node;
}

// The node has `show(summary)`. What is typed in its search outlasts a new assessment.
export function ranking(name) {
  const words = h("input", { type: "search", placeholder: "Find a member", ariaLabel: "Find a member" });
  const state = options([["", "Any state"], ...Object.entries(STATES)], "", { ariaLabel: "State" });
  const rows = h("div");
  let summary;
  const row = (member) => [
    [link(member.name, "structures", name, "members", member.name), h("small.doubt", warningCount(member))],
    stateOf(member),
    member.governs,
    years(member),
    member.target_date,
    index(member),
    number(member.target_index),
    atHorizon(member),
  ];
  const draw = () => {
    const columns = ["Member", "State", "Governs", "Years to target", "Target date", "Index now", "Target index", `Probability of failure in ${number(summary.horizon_years)} years`];
    const sought = words.value.trim().toLowerCase();
    const found = summary.members.filter((member) => member.name.toLowerCase().includes(sought) && [member.state, ""].includes(state.value));
    const minor = ["Governs", ...columns.slice(4)];
    rows.replaceChildren(found.length ? longTable(columns, found, row, { style: "ranking", minor }) : h("p.quiet", "No member matches."));
  };
  const legend = h("small", "Years count from the assessment until the reliability index falls to its target. Probabilities are cumulative, and suppose that nothing is done.");
  const node = h("div", { hidden: true }, h("h2", "Ranking"), legend, h("div.row", { role: "search", oninput: draw }, words, state), rows);
  node.show = (given) => {
    node.hidden = !given;
    if (!given || JSON.stringify(given) === JSON.stringify(summary)) return;
    summary = given;
    draw();
  };
  return node;
}

export function plan(name, visits, horizonYears) {
  if (!visits.length) return h("p.quiet", `Nothing falls due within the horizon of ${number(horizonYears)} years.`);
  const row = (visit) => [h("span.date", visit.years ? visit.due : "Now"), link(visit.member, "structures", name, "members", visit.member), visit.action];
  return longTable(["By", "Member", "Action"], visits, row, { style: "plan" });
}
