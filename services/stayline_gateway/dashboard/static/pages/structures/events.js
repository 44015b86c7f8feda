// A structure's events: the record of them, and the form for a new one.

import { remove, send } from "../../api.js";
import { action, field, h, link, options, table, warningsOf } from "../../dom.js";
import { Form } from "../../form/form.js";
import { blaming, counted, growing, minute, served, spelt, submitting, withdrawal } from "../upkeep.js";

const TYPES = {
  wire_break: { title: "Wire break", model: "WireBreak", first: ["wires", "remark"] },
  inspection: { title: "Inspection", model: "Inspected", first: ["found", "remark"] },
  repair: { title: "Repair", model: "Renewal", first: ["remark"] },
  replacement: { title: "Replacement", model: "Renewal", first: ["remark"] },
  load_change: { title: "Change of load", model: "LoadChange", first: ["stress_factor", "rate_factor", "remark"] },
};

function particulars({ event }) {
  const { wires, found, remark, ...rest } = event;
  const figures = Object.entries(rest).filter(([key]) => !["type", "member", "at"].includes(key));
  const words = [wires && counted(wires, "wire"), found !== undefined && (found ? "a crack was found" : "nothing was found"), figures.length > 0 && spelt(Object.fromEntries(figures))];
  return [h("small", words.filter(Boolean).join(", ")), h("small", remark)];
}

export function eventList(name, member, changed) {
  const row = (entry) => {
    const { event } = entry;
    const title = TYPES[event.type].title;
    const date = minute(event.at).replace(" 00:00", "");
    const withdraw = (reason) => remove(["structures", name, "events", entry.id], { reason }).then(changed);
    const isOut = Boolean(entry.withdrawn_at);
    return [
      h("span.date", date),
      event.member ? link(event.member, "structures", name, "members", event.member) : "All members",
      [h(isOut ? "s" : "span", title), particulars(entry)],
      isOut ? [`Withdrawn on ${minute(entry.withdrawn_at)}`, h("small", entry.withdrawal.reason)] : withdrawal(`the ${title.toLowerCase()} of ${date}`, withdraw),
    ];
  };
  const draw = (entries) => (entries.length ? table(["Date (UTC)", "Member", "Event", "Standing"], entries.map(row), { style: "events" }) : h("p.quiet", "None is recorded."));
  return growing(["structures", name, "events"], { member }, draw);
}

// Without a `member`, the event is a change of load on all.
export async function eventForm(name, member, isTendon, changed) {
  const { $defs } = await served("event");
  const offered = Object.keys(TYPES).filter((type) => (member ? isTendon || type !== "wire_break" : type === "load_change"));
  const type = options(offered.map((type) => [type, TYPES[type].title]), offered[0]);
  const date = h("input", { type: "date", required: true });
  const holder = h("div");
  const said = h("div", { ariaLive: "polite" });
  let form;
  type.onchange = () => {
    const { model, first } = TYPES[type.value];
    form = new Form({ ...$defs[model], $defs }, {}, { first, omit: ["type", "member", "at"], more: "A crack's size, and the method's detection" });
    holder.replaceChildren(form.node);
  };
  type.onchange();

  const record = async (event) => {
    const entered = await send("POST", ["structures", name, "events"], event);
    if (!entered.is_new) {
      const again = action("Record it as a second one", () => record({ ...event, id: `event_${Date.now()}` }));
      return said.replaceChildren(h("p.pending", "An equal event is recorded already, so this was taken for a repeat."), h("div.row", again));
    }
    said.replaceChildren(h("div", h("p", "It is recorded."), warningsOf(entered)));
    date.value = "";
    type.onchange();
    await changed();
  };
  const submit = () => {
    said.replaceChildren();
    return record({ ...form.read(), type: type.value, member, at: date.value });
  };
  const blame = (error) => {
    error.message = error.message.replace(/^at: /, "The date ");
    return blaming(form)(error);
  };
  return [submitting([member && field("What happened", type), field("Date", date), holder], "Record the event", submit, blame), said];
}
