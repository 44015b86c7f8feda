// The guided path from a logger's file to channels that have counted it.

import { get, send } from "../../api.js";
import { bullets, field, h, link, options, problem, warningsOf } from "../../dom.js";
import { Reader, dropZone } from "../../reading/reader.js";
import { step } from "../../tasks/frame.js";
import { blaming, button, crumbs, submitting } from "../upkeep.js";
import { columnChooser, sampleRate } from "./columns.js";
import { channelNames, settingsForm } from "./settings.js";

const ON_CONFLICT = [["refuse", "Refuse the file"], ["keep", "Keep the stored samples"], ["replace", "Replace the stored samples"]];

async function counted(job, signal) {
  while (!job.finished_at && !signal.aborted) job = await get(["jobs", job.id], { wait: 5 });
  if (job.state === "succeeded") return get(["jobs", job.id, "result"]);
  const cause = job.error?.message ?? `its job is ${job.state}`;
  const [, channel, field, fault] = cause.match(/^in the settings of channel '(.*?)', (\w+): (.*)/) ?? [];
  throw Object.assign(new Error(`No sample was added: ${cause}`), { channel, setting: { field, message: `No sample was added. This ${fault}` } });
}

function outcome(result, names, unused) {
  return [
    h("p.answer", { role: "status" }, result.answer),
    warningsOf(result),
    bullets("notes", unused.length ? [`These columns were not used: ${unused.join(", ")}.`] : []),
    h("p", "Open a channel to check its trace and to make its report: ", names.map((name, index) => [index > 0 && ", ", link(name, "channels", name)]), "."),
    h("div.row", button("See the ranking", ["channels"], { q: "" }, ".primary")),
  ];
}

// The steps that follow once the file has been read.
async function routing(reader, { signal, search }, done) {
  const { columns, kind } = reader.found;
  if (kind !== "signal") return problem("A channel is fed from a measured record.");
  const known = await channelNames();
  const chooser = columnChooser(columns, known, search.channel);
  const form = await settingsForm({ sample_rate_hz: sampleRate(reader.found) });
  const settings = h("div", step("The new channels"), h("p.quiet", "They all get these settings. Each can be changed afterwards."), form.node);
  const isDated = typeof columns.time?.min === "string";
  const start = h("input", { type: "datetime-local", step: "any", required: true });
  const onConflict = options(ON_CONFLICT, "refuse");
  const reason = h("input", { maxLength: 1000 });
  const update = () => (settings.hidden = chooser.pairs().every(([name]) => known.has(name)));
  chooser.node.addEventListener("input", update);
  update();
  // Those that a failed attempt created are set again by the next.
  const created = new Set();

  async function feed() {
    const pairs = chooser.pairs();
    const names = pairs.map(([name]) => name);
    if (!names.length) throw new Error("Tick at least one column.");
    if (new Set(names).size < names.length) throw new Error("Two columns cannot feed one channel.");
    const values = settings.hidden ? null : form.read();
    const dataset = await reader.save();
    const present = await channelNames();
    for (const name of names.filter((name) => !known.has(name))) {
      if (present.has(name) && !created.has(name)) throw new Error(`Someone has just created the channel ‘${name}’. Choose the file again.`);
      await send("PUT", ["channels", name], values);
      created.add(name);
    }
    const batch = { dataset: dataset.id, channels: Object.fromEntries(pairs), on_conflict: onConflict.value, reason: reason.value.trim() || null };
    const job = await send("POST", ["channels", "batches"], isDated ? batch : { ...batch, start: new Date(`${start.value}Z`) });
    done(outcome(await counted(job, signal), names, chooser.unused()));
  }

  const blame = (error) => !settings.hidden && blaming(form)(created.has(error.channel) ? error.setting : error);
  const content = [
    step("Its columns"),
    chooser.node,
    !isDated && field("Time of the first sample (UTC)", start, "The file has no dates of its own."),
    known.size > 0 && [field("Where it differs from stored samples", onConflict), field("Reason", reason, "If samples are replaced, it goes into the record of changes.")],
    settings,
  ];
  return submitting(content, "Feed the channels", feed, blame);
}

export function feedPage(context) {
  const reading = h("div");
  const next = h("div");
  let latest = 0;
  const done = (content) => {
    reading.replaceChildren();
    next.replaceChildren(h("div", content));
  };
  const take = (file) => {
    const reader = new Reader(file, { kind: "signal", brief: true });
    let offered;
    reader.node.addEventListener("read", async () => {
      const turn = ++latest;
      // What was typed stays, unless the file's columns are now others.
      const shape = JSON.stringify(reader.found && [reader.found.kind, reader.found.columns]);
      if (shape === offered && next.firstChild) return;
      next.replaceChildren();
      const steps = reader.found && (await routing(reader, context, done).catch((error) => problem(error.message)));
      if (turn < latest || !reader.node.isConnected) return;
      offered = shape;
      next.replaceChildren(steps ?? "");
    });
    reading.replaceChildren(reader.node);
    next.replaceChildren();
  };
  const only = context.search.channel;
  return [
    context.search.add && crumbs(["Channels", "channels"], ...(only ? [[only, "channels", only]] : [])),
    h("h1", only ? `Feed ${only}` : "Watch sensors"),
    h("p.quiet", "A channel keeps one sensor's samples, adds up their damage, and tells when the sensor is in doubt. Files may come in any order, and no sample is counted twice."),
    h("div.task.sheet", step("The logger's file"), dropZone("Drop a file with one column for each sensor here", take), reading, next),
    !only && h("p.quiet", h("a", { href: "#/channels?add=settings" }, "Set up a channel without a file"), ", or have ", h("code", "stayline watch"), " send a logger's files as they come."),
  ];
}
