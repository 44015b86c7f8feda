import { analyses, get, send, titleOf } from "../api.js";
import { action, h, link, live, options, pager, problem, query, route, state, table, when } from "../dom.js";
import { resultView } from "./result.js";

const STATES = ["waiting", "queued", "running", "succeeded", "failed", "cancelled"];
const MEANINGS = { waiting: "for a job that it builds on.", queued: "until a worker is free.", cancelled: "before it had a result." };
const MOST_INPUTS = 6;
const bar = (job, style = "") => h(`progress${style}`, { value: job.progress, ariaLabel: "Progress" });

// Each is asked for once while its job runs, and once when it has ended.
const briefs = new Map();
const briefKey = (job) => `${job.id} ${Boolean(job.finished_at)}`;

export async function withBriefs(jobs) {
  const unknown = jobs.filter((job) => !briefs.has(briefKey(job)));
  // While the store is away there are no answers, and the jobs must still be listed.
  const { items } = unknown.length ? await get(["briefs"], { job: unknown.map((job) => job.id) }).catch(() => ({})) : {};
  for (const job of items ? unknown : []) briefs.set(briefKey(job), items.find(({ id }) => id === job.id));
  return jobs.map((job) => ({ ...job, brief: briefs.get(briefKey(job)) }));
}

// Batches of samples would bury everything else, so they are listed only when asked for.
export async function analysisJobs(search) {
  const page = await get(["jobs"], { ...search, limit: search.limit ?? 25, kind: search.kind || [...(await analyses()).keys()] });
  return { ...page, items: await withBriefs(page.items) };
}

function inputsOf({ brief }) {
  const lines = Object.entries(brief?.inputs ?? {}).map(([title, words]) => h("li", h("span.quiet", `${title}: `), words));
  const rest = lines.splice(MOST_INPUTS);
  return [h("ul.inputs", lines), rest.length > 0 && h("details", h("summary", `${rest.length} more`), h("ul.inputs", rest))];
}

function outcomeOf(job) {
  if (job.state !== "succeeded") return [state(job.state), job.state === "running" && bar(job), job.error && h("small", job.error.message)];
  const count = job.brief?.warnings;
  return [count > 0 && h("strong.doubt", count > 1 ? `${count} warnings. ` : "1 warning. "), job.brief?.answer ?? state(job.state)];
}

export function jobTable(jobs) {
  const row = (job) => {
    const name = job.labels.name ?? job.labels.channel;
    return [[link(name ?? titleOf(job.kind), "jobs", job.id), name && h("small", titleOf(job.kind))], inputsOf(job), outcomeOf(job), when(job.created_at)];
  };
  return table(["Job", "Inputs", "Answer", "Submitted"], jobs.map(row), { style: "list.jobs", minor: ["Inputs", "Submitted"] });
}

export async function jobList({ signal, search }) {
  const kinds = [...(await analyses()).keys(), "channel.batch", "channel.recount"].map((kind) => [kind, titleOf(kind)]);
  const draw = (page) => (page.items.length ? [jobTable(page.items), pager(page, search, "jobs")] : h("p.quiet", "There are no such jobs."));
  const list = await live(signal, 1, () => analysisJobs(search), draw);
  const filter = (name, ariaLabel, choices) => {
    const onchange = ({ target }) => {
      Object.assign(search, { [name]: target.value, cursor: "" });
      history.replaceState(null, "", route("jobs") + query(search));
      list.update();
    };
    return options([["", `Every ${ariaLabel.toLowerCase()}`], ...choices], search[name] ?? "", { ariaLabel, onchange });
  };
  return [h("h1", "Jobs"), h("div.row", filter("kind", "Analysis", kinds), filter("state", "State", STATES.map((word) => [word, word]))), list];
}

async function progressView(job, { signal, reload }) {
  const watch = async () => {
    const now = await get(["jobs", job.id]);
    if (now.finished_at && !signal.aborted) setTimeout(reload);
    return now;
  };
  const draw = (now) => [
    h("p", state(now.state), " ", MEANINGS[now.state] ?? [bar(now, ".wide"), ` ${Math.floor(100 * now.progress)}%`]),
    now.error && problem(now.error.message),
  ];
  return [await live(signal, 0.4, watch, draw), h("div.row", action("Cancel", () => send("POST", ["jobs", job.id, "cancel"])))];
}

export async function jobPage(context, id) {
  const job = await get(["jobs", id]);
  const again = (await analyses()).has(job.kind) && h("a.button", { href: route("analyses", job.kind) + query({ again: id }) }, "Run again with changes");
  const heading = [h("h1", job.labels.name ?? titleOf(job.kind)), h("p.quiet", [job.labels.name && titleOf(job.kind), when(job.created_at), id].filter(Boolean).join(" · "))];
  if (job.state === "succeeded") return [heading, await resultView(job, again, context.signal)];
  if (!job.finished_at) return [heading, await progressView(job, context)];
  return [heading, h("p", state(job.state), " ", MEANINGS[job.state]), job.error && problem(job.error.message), h("div.row", again)];
}
