import { analyses, get, send } from "../api.js";
import { field, h, problem, prose, route } from "../dom.js";
import { essentialsOf } from "../form/essentials.js";
import { Form } from "../form/form.js";

const GROUPS = {
  "Laboratory tests": ["sn"],
  "Wires and tendons": ["length", "tendon"],
  "Loads and damage": ["load", "damage", "crack", "markov", "fem"],
};
const summaryOf = (analysis) => prose(analysis.description.split("\n")[0]);

export async function analysisList() {
  const groupOf = ({ kind }) => Object.keys(GROUPS).find((name) => GROUPS[name].includes(kind.split(".")[0])) ?? "Whole structures";
  const card = (analysis) => h("a.card", { href: route("analyses", analysis.kind) }, h("h3", analysis.title), h("small", summaryOf(analysis)));
  const all = [...(await analyses()).values()];
  const groups = [...new Set(all.map(groupOf))];
  return [h("h1", "Analyses"), groups.map((name) => [h("h2", name), h("div.cards", all.filter((one) => groupOf(one) === name).map(card))])];
}

// The example's numbers must not pass for the user's, so none is kept beside the user's own data.
async function startingPoint({ example }, search) {
  if (search.again) {
    const job = await get(["jobs", search.again, "request"]);
    return { values: job.params, name: job.labels.name, note: "Filled in from the earlier job." };
  }
  // A single model, chosen in advance, would hide the doubt about which one is right.
  const advised = example.kind === "sn.fit" ? { model: "ensemble" } : {};
  if (!search.as) return { values: { ...example.params, ...advised }, note: "Filled in with an example. Run it as it is, or change it." };
  const { as: parameter, ...reference } = search;
  const implied = parameter === "records" ? { model: "wim" } : {};
  return { values: { [parameter]: reference, ...advised, ...implied }, note: "" };
}

export async function analysisForm({ search }, kind) {
  const analysis = (await analyses()).get(kind);
  if (!analysis) throw new Error(`there is no analysis ${kind}`);
  const start = await startingPoint(analysis, search);
  const ofASignal = start.values.signal ? ["signal", "channel", "unit", "elastic_modulus"] : [];
  const form = new Form(analysis.params_schema, start.values, { first: [...ofASignal, ...essentialsOf(analysis)] });
  const [name, failure, run] = [h("input", { value: start.name ?? "" }), problem(), h("button.primary", "Run")];
  const onsubmit = async (event) => {
    event.preventDefault();
    [failure.textContent, run.disabled] = ["", true];
    try {
      const labels = name.value.trim() ? { name: name.value.trim() } : {};
      location.hash = route("jobs", (await send("POST", ["jobs"], { kind, params: form.read(), labels })).id);
    } catch (error) {
      if (!form.blame(error)) failure.textContent = error.message.replace(/^params: /, "");
    }
    run.disabled = false;
  };
  const failed = search.again && (await get(["jobs", search.again])).error;
  if (failed) {
    // Once the form is on the page.
    setTimeout(() => form.read() && !form.blame(failed) && (failure.textContent = failed.message));
  }
  return [
    h("h1", analysis.title),
    h("p", summaryOf(analysis), " ", h("span.quiet", start.note)),
    h("details", h("summary", "Method and assumptions"), h("p", analysis.method)),
    h("form.job", { onsubmit }, form.node, field("Name of this job", name, "Optional. It is shown in lists and in the report."), failure, h("div.row", run)),
  ];
}
