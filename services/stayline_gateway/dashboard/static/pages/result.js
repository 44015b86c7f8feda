import { address, analyses, download, get, key, titleOf } from "../api.js";
import { field, h, link, number, query, route, table, warningsOf } from "../dom.js";
import { figure } from "../figures.js";
import { jobPicker } from "../form/pickers.js";
import { takerOf } from "../form/schema.js";
import { notesOf } from "../reading/reader.js";

const MOST_FIGURES = 24;
const LONGEST_CODE = 100_000;
const SIGNATORIES = { project: "Project", author: "Author", checked_by: "Checked by" };

export const sheet = ({ title, columns, rows, note }) => [table(columns, rows, { title, style: columns.length ? "numbers" : "facts" }), note && h("small.legend", note)];

export async function load(id) {
  const [result, report] = await Promise.all([get(["jobs", id, "result"]), get(["jobs", id, "report"], { format: "json" })]);
  const names = Object.keys(result.figures).slice(0, MOST_FIGURES);
  const specs = await Promise.all(names.map((name) => get(["jobs", id, "figures", name])));
  return { result, report, figures: new Map(names.map((name, index) => [name, specs[index]])) };
}

function python(value) {
  if (Array.isArray(value)) return `[${value.map(python).join(", ")}]`;
  if (value === null || typeof value === "boolean") return { null: "None", true: "True", false: "False" }[value];
  if (typeof value !== "object") return JSON.stringify(value);
  return `{${Object.entries(value).map(([name, item]) => `${python(name)}: ${python(item)}`).join(", ")}}`;
}

function code({ kind, provenance }, schema) {
  const isSet = ([name, value]) => JSON.stringify(value) !== JSON.stringify(schema.properties[name]?.default);
  const params = Object.fromEntries(Object.entries(provenance.params).filter(isSet));
  const body = JSON.stringify({ kind, params });
  if (body.length > LONGEST_CODE) return h("p.quiet", "The request is too long to show here. It is in the result's JSON.");
  const authorisation = key.get() ? ` -H "Authorization: Bearer $STAYLINE_API_KEY"` : "";
  const curl = `curl ${address(["jobs"])}${authorisation} -H 'Content-Type: application/json' \\\n  -d '${body.replaceAll("'", "'\\''")}'`;
  const lines = Object.entries(params).map(([name, value]) => `    ${python(name)}: ${python(value)},\n`).join("");
  const client = `Client(${python(address([]).replace(/\/v1\/$/, ""))})`;
  const script = `from stayline_client import Client\n\nparams = {\n${lines}}\nresult = ${client}.run(${python(kind)}, params)\nprint(result["answer"])`;
  return [["curl", curl], ["Python", script]].map(([name, text]) => h("details", h("summary", name), h("pre", { tabIndex: 0 }, text)));
}

async function nextSteps(job, result) {
  const order = (analysis) => Number(!["tendon.life", "damage.assess"].includes(analysis.kind));
  const takers = [...(await analyses()).values()].filter((analysis) => takerOf(analysis, job.kind)).sort((a, b) => order(a) - order(b));
  const button = (analysis) => {
    const href = route("analyses", analysis.kind) + query({ job: job.id, as: takerOf(analysis, job.kind) });
    return h(order(analysis) ? "a" : "a.button", { href }, analysis.title);
  };
  const spectrumIn = (kind) => {
    const href = route("analyses", kind) + query({ job: job.id, table: "spectrum", as: "spectrum" });
    return h("a.button", { href }, titleOf(kind));
  };
  const steps = [...takers.map(button), ...(job.kind.startsWith("load.") && result.tables.spectrum ? ["damage.assess", "tendon.life", "crack.growth"].map(spectrumIn) : [])];
  return steps.length > 0 && h("div.row", h("span.quiet", "Use it in:"), steps);
}

// The project and the author last as long as the tab. The checker is named afresh for each result.
function documents({ id }, again) {
  const given = { project: sessionStorage.getItem("project") ?? "", author: sessionStorage.getItem("author") ?? "" };
  const links = h("div.row");
  const offer = () => {
    const report = download("Download the report", `${id}.html`, ["jobs", id, "report"], given, ".primary");
    links.replaceChildren(report, download("Excel workbook", `${id}.xlsx`, ["jobs", id, "workbook"], given, ".plain"), again || "");
  };
  const signatory = ([name, title]) => {
    const oninput = ({ target }) => {
      given[name] = target.value.trim();
      if (name !== "checked_by") sessionStorage.setItem(name, given[name]);
      offer();
    };
    return field(title, h("input", { value: given[name] ?? "", maxLength: 200, oninput }));
  };
  offer();
  return h("section.documents", { ariaLabel: "Report" }, h("div.signatories", Object.entries(SIGNATORIES).map(signatory)), links);
}

function comparer(job) {
  const other = Object.assign(jobPicker("", [job.kind]), { ariaLabel: "Result to overlay" });
  const onclick = () => other.value && (location.hash = route("compare", job.id, other.value));
  return [h("h2", "Compare"), h("div.row", other, h("button", { onclick }, "Overlay"))];
}

export async function resultView(job, again, signal) {
  const [{ result, report, figures }, lineage] = await Promise.all([load(job.id), get(["jobs", job.id, "lineage"])]);
  const file = (text, kind, name, format) => download(text, `${job.id}-${name}.${format}`, ["jobs", job.id, kind, name], { format });
  const drawn = [...figures].map(([name, spec]) => figure(spec, signal, h("div.row", file("SVG", "figures", name, "svg"), file("PNG", "figures", name, "png"))));
  const tables = Object.entries(result.tables).map(([name, { rows }]) => [name, number(rows, 12), file("CSV", "tables", name, "csv"), file("Parquet", "tables", name, "parquet")]);
  const kin = [
    ...lineage.datasets.map((dataset) => ["Dataset ", link(dataset.name, "datasets", dataset.id)]),
    ...lineage.jobs.filter(({ id }) => id !== job.id).slice(0, 20).map((other) => [link(titleOf(other.kind), "jobs", other.id), " ", other.labels.name]),
  ];
  const schema = (await analyses()).get(job.kind)?.params_schema;
  return [
    h("p.answer", report.answer),
    warningsOf(report),
    report.results.filter((one) => one.is_leading).map(sheet),
    notesOf(report),
    documents(job, again),
    await nextSteps(job, result),
    drawn.length > 0 && [h("h2", "Figures"), h("div.columns", drawn), h("small", "Point to read values. Drag to move, Ctrl and the wheel to zoom, and double-click to reset.")],
    h("h2", "Results"),
    report.results.filter((one) => !one.is_leading).map(sheet),
    h("h2", "Downloads"),
    tables.length > 0 && table(["Table", "Rows", "As text", "As Parquet"], tables, { style: "numbers" }),
    download("The whole result as JSON", `${job.id}.json`, ["jobs", job.id, "result"]),
    drawn.length > 0 && comparer(job),
    h("h2", "Provenance"),
    kin.length > 0 && h("ul", kin.map((parts) => h("li", parts))),
    sheet(report.provenance),
    h("details", h("summary", "Inputs"), report.inputs.map(sheet)),
    schema && [h("details", h("summary", "Method and assumptions"), h("p", report.method)), code(result, schema)],
  ];
}
