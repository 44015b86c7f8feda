import { analyses, get, send } from "../api.js";
import { action, h, link, live, route } from "../dom.js";
import { asText } from "../form/text.js";
import { detect, dropZone } from "../reading/reader.js";
import { handOver } from "../tasks/handover.js";
import { TASKS } from "../tasks/tasks.js";
import { analysisJobs, jobTable } from "./jobs.js";

async function runDemo() {
  const [fit, life] = await analyses().then((all) => ["sn.fit", "tendon.life"].map((kind) => all.get(kind).example));
  const about = { kind: "sn_tests", name: "EMPA wire tests", description: "From EMPA, Duebendorf. An example, not for design." };
  const dataset = await send("POST", ["datasets"], new Blob([asText(fit.params.data.columns, ",")]), about);
  const cable = { ...life.params };
  delete cable.at_cycles;
  const jobs = [
    { ...fit, params: { ...fit.params, data: { dataset: dataset.id }, model: "ensemble", draws: 4000, seed: 1 }, labels: { name: "Demo wires" } },
    { ...life, params: { ...cable, field: { job: "#0" } }, labels: { name: "Demo stay cable" } },
  ];
  location.hash = route("jobs", (await send("POST", ["batches"], { jobs })).jobs[1].id);
}

function fileTaker(signal) {
  const status = h("p.quiet", { ariaLive: "polite" });
  const take = async (file) => {
    status.textContent = `Looking at ${file.name} …`;
    // A file that cannot be opened goes to the datasets' page, which has the controls to settle that.
    const { kind } = await detect(file).catch(() => ({}));
    if (!signal.aborted) handOver(file, kind);
  };
  const zone = dropZone("Or drop a file of tests, a record, a spectrum or weighed vehicles here. It leads to its task.", take);
  zone.append(status);
  return zone;
}

export async function home({ signal }) {
  const [jobs, alarms] = await Promise.all([get(["jobs"], { limit: 1, kind: [...(await analyses()).keys()] }), get(["channels"], { order: "risk", limit: 1 })]);
  const isNew = jobs.items.length === 0;
  const recent = () => live(signal, 2, () => analysisJobs({ limit: 5 }), (page) => jobTable(page.items));
  const card = ({ place, title, summary }) => h("a.card", { href: route(...place) }, h("h2", title), h("small", summary));
  return [
    h("h1", "What do you need to know?"),
    alarms.items[0]?.is_in_alarm && h("p.problem", link("A channel is in alarm.", "channels")),
    h("div.cards.tasks", TASKS.map(card)),
    fileTaker(signal),
    h("div.row", action("Run the demo", runDemo, isNew ? ".primary" : ""), h("span.quiet", "It assesses a stay cable from 26 real wire tests."), link("All analyses, with their full forms", "analyses")),
    isNew && h("small", "The first ensemble after an installation takes about half a minute longer, while its loops are compiled."),
    !isNew && [h("h2", "Recent jobs"), await recent()],
  ];
}
