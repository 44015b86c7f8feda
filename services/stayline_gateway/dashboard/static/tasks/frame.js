// What the guided paths share: numbered steps, and running their jobs as one batch.

import { get, send, titleOf } from "../api.js";
import { action, field, h, problem, prose, route } from "../dom.js";

const SECONDS_A_POLL = 0.5;

export const step = (title) => h("h2.step", title);

// Reads a form. A fault is shown beside its field, and the error that is thrown then needs no other showing.
export function paramsOf(form) {
  try {
    return form.read();
  } catch (error) {
    throw Object.assign(error, { isShown: form.blame(error) });
  }
}

async function finished(batch, progress, signal) {
  const bar = h("progress.wide", { ariaLabel: "Progress" });
  const doing = h("span", { ariaLive: "polite" });
  progress.replaceChildren(h("div.row", bar, doing, action("Cancel", () => send("POST", ["batches", batch.id, "cancel"]))));
  while (["queued", "running"].includes(batch.state) && !signal.aborted) {
    const current = batch.jobs.find((job) => !job.finished_at);
    doing.textContent = current.state === "running" ? `${titleOf(current.kind)} …` : "Waiting for a worker …";
    bar.value = batch.progress;
    batch = await get(["batches", batch.id], { wait: SECONDS_A_POLL });
  }
  return batch;
}

// `plan()` gives the jobs in order, each as {kind, params, form, name}. The last one's result is the task's.
// A name holds no input's value, since it is kept when the job is run again with changes.
// The page stays until they succeed, so that a fault is shown at its field, with nothing to type again.
export function taskForm(content, plan, signal) {
  const name = h("input");
  const failure = problem();
  const progress = h("div");
  const run = h("button.primary", "Run");
  const show = (error, form) => form?.blame(error) || failure.replaceChildren(...prose(error.message.replace(/^params[.:] ?/, "")));

  async function runAll() {
    const planned = await plan();
    const last = planned.at(-1);
    const labelsOf = (job) => ({ name: ((job === last && name.value.trim()) || job.name).slice(0, 200) });
    const jobs = planned.map((job) => ({ kind: job.kind, params: job.params, labels: labelsOf(job) }));
    let batch;
    try {
      batch = await send("POST", ["batches"], { jobs });
    } catch (error) {
      const [place = "", position] = error.field?.match(/^jobs\.(\d+)\./) ?? [];
      return show({ field: error.field?.slice(place.length), message: error.message.replace(place, "") }, planned[position]?.form);
    }
    batch = await finished(batch, progress, signal);
    if (signal.aborted) return;
    const failed = batch.jobs.findIndex((job) => job.state !== "succeeded");
    if (failed < 0) location.hash = route("jobs", batch.jobs.at(-1).id);
    else if (batch.jobs[failed].state === "failed") show(batch.jobs[failed].error, planned[failed].form);
  }

  const onsubmit = async (event) => {
    event.preventDefault();
    failure.textContent = "";
    run.disabled = true;
    await runAll().catch((error) => error.isShown || show(error));
    progress.replaceChildren();
    run.disabled = false;
  };
  const naming = field("Name of this job", name, "Optional. It is shown in lists and in the report.");
  return h("form.job.task", { onsubmit }, content, step("The report"), naming, failure, h("div.row", run), progress);
}
