import { download, fetchFile, get, remove, send } from "../api.js";
import { action, facts, field, h, link, live, number, options, pager, query, route, table, warningCount, warningsOf, when } from "../dom.js";
import { chart, figure } from "../figures.js";
import { KINDS, dropZone, notesOf, readerToSave, rowsTable } from "../reading/reader.js";
import { TASK_FOR, takeHanded } from "../tasks/handover.js";
import { jobTable, withBriefs } from "./jobs.js";

// What to do next with each kind: the button, the analysis, and the parameter that takes the dataset.
const NEXT = {
  sn_tests: [["Fit an S-N field", "sn.fit", "data"]],
  spectrum: [["Assess its damage", "damage.assess", "spectrum"]],
  signal: [["Count its cycles", "load.rainflow", "signal"], ["Assess its damage", "damage.assess", "signal"], ["Fit its extremes", "extremes.fit", "data"]],
  vehicles: [["Run them over an influence line", "load.traffic", "records"]],
  members: [],
  table: [["Fit extremes", "extremes.fit", "data"], ["Fit the length effect", "length.fit", "data"], ["Fit a crack growth law", "crack.fit", "data"], ["Fit a Markov model", "markov.fit", "data"]],
};
const STRESS = "Stress range (MPa)";
const MOST_PLOTTED = 20_000;

const open = (dataset) => (location.hash = route("datasets", dataset.id));

function uploader() {
  const reading = h("section.sheet");
  const take = (file, how) => reading.replaceChildren(readerToSave(file, open, how));
  const handed = takeHanded();
  if (handed) take(handed.file, handed.how);
  return [dropZone("Drop a spreadsheet, a text table, a logger's file or an archive here", take), reading];
}

// A dataset never changes, so its original is read again, as the next version.
function rereader(dataset) {
  const reading = h("section.sheet");
  const { name, kind, options, tags: tag, description } = dataset;
  const metadata = Object.entries(dataset.metadata).map(([key, value]) => `${key}:${typeof value === "string" ? value : JSON.stringify(value)}`);
  const reread = async () => {
    const file = new File([await fetchFile(["datasets", dataset.id, "original"])], name);
    reading.replaceChildren(readerToSave(file, open, { name, kind, options, remarks: { tag, description, metadata }, brief: true }));
  };
  return options && [h("div.row", action(dataset.warnings.length ? "Settle the warnings" : "Read it in another way", reread, dataset.warnings.length ? "" : ".link")), reading];
}

export async function datasetList({ signal, search }) {
  const words = h("input", { type: "search", value: search.q ?? "", placeholder: "Search", ariaLabel: "Search datasets" });
  const draw = (page) => {
    const named = (one) => [link(one.name, "datasets", one.id), one.warnings.length > 0 && h("details.doubts", h("summary", warningCount(one)), warningsOf(one))];
    const rows = page.items.map((one) => [named(one), one.version, KINDS[one.kind], number(one.rows, 12), one.tags.join(", "), when(one.created_at)]);
    if (!rows.length) return h("p.quiet", search.q ? "No dataset matches." : "There are no datasets yet.");
    return [table(["Name", "Version", "Kind", "Rows", "Tags", "Uploaded"], rows, { minor: ["Version", "Tags", "Uploaded"] }), pager(page, search, "datasets")];
  };
  const list = await live(signal, 0, () => get(["datasets"], search), draw);
  words.oninput = () => {
    Object.assign(search, { q: words.value.trim(), cursor: "" });
    history.replaceState(null, "", route("datasets") + query(search));
    list.update();
  };
  return [h("h1", "Datasets"), uploader(), h("div.row", words), list];
}

async function blocksFigure({ id, kind }) {
  const { columns } = await get(["datasets", id, "data"]);
  const { cycles, stress_range: stress, runout } = columns;
  if (kind === "spectrum") {
    const order = [...stress.keys()].filter((row) => cycles[row] > 0).sort((a, b) => stress[b] - stress[a]);
    let total = 0;
    const series = { label: "Spectrum", mark: { type: "line", interpolate: "step-before", point: order.length < 50 }, x: order.map((row) => (total += cycles[row])), y: order.map((row) => stress[row]) };
    return chart("Spectrum", "", { x: { title: "Cycles at this range or above", scale: "log" }, y: { title: STRESS } }, [series]);
  }
  const series = [["Failure", "circle"], ["Run-out", "triangle-right"]].map(([label, shape], isRunout) => {
    const own = (_, row) => runout[row] === Boolean(isRunout);
    return { label, mark: { type: "point", filled: true, size: 60, shape }, x: cycles.filter(own), y: stress.filter(own) };
  });
  return chart("Tests", "", { x: { title: "Cycles", scale: "log" }, y: { title: STRESS, scale: "log" } }, series);
}

async function columnFigure({ id, rows, columns }, column) {
  const { row, time, value } = await get(["datasets", id, "outline"], { column });
  const x = typeof time[0] === "string" ? { title: "Time (UTC)", type: "temporal", scale: "utc" } : { title: time.length ? "Time (s)" : "Row" };
  const { unit } = columns[column];
  const y = { title: unit && !column.includes(unit) ? `${column} (${unit})` : column };
  const subtitle = row.length < rows ? "Thinned so that the highest and the lowest of each stretch remain" : "";
  return chart(column, subtitle, { x, y }, [{ label: column, mark: { type: "line", strokeWidth: 1 }, x: time.length ? time : row, y: value }]);
}

async function plot(dataset, signal) {
  if (!dataset.rows) return null;
  if (["sn_tests", "spectrum"].includes(dataset.kind) && dataset.rows <= MOST_PLOTTED) return figure(await blocksFigure(dataset), signal);
  const names = Object.keys(dataset.columns).filter((name) => name !== "time" && typeof dataset.columns[name].min === "number");
  if (!names.length) return null;
  const select = options(names.map((name) => [name, name]), names[0], { ariaLabel: "Column to plot", hidden: names.length < 2 });
  // A long record takes a while to thin, and the rest of the page need not wait.
  const holder = h("div", h("p.quiet", "Drawing …"));
  select.onchange = async () => {
    const column = select.value;
    const drawn = await columnFigure(dataset, column).then((spec) => figure(spec, signal), (error) => h("p.problem", error.message));
    if (column === select.value) holder.replaceChildren(drawn);
  };
  select.onchange();
  return h("div", select, holder);
}

function remarks(dataset, reload) {
  const description = h("input", { value: dataset.description });
  const tags = h("input", { value: dataset.tags.join("; "), placeholder: "Separated by semicolons" });
  const save = async () => {
    const changed = { description: description.value, tags: tags.value.split(";").map((tag) => tag.trim()).filter(Boolean) };
    await send("PATCH", ["datasets", dataset.id], changed);
    await reload();
  };
  const erase = async () => {
    if (!confirm(`Delete ${dataset.name}, version ${dataset.version}?`)) return;
    await remove(["datasets", dataset.id]);
    location.hash = route("datasets");
  };
  return h("details", h("summary", "Describe or delete"), field("Description", description), field("Tags", tags), h("div.row", action("Save", save), action("Delete", erase)));
}

export async function datasetPage({ signal, reload }, name) {
  const dataset = await get(["datasets", name]);
  const { id } = dataset;
  const [preview, lineage] = await Promise.all([get(["datasets", id, "preview"], { rows: 10 }), get(["datasets", id, "lineage"])]);
  const task = TASK_FOR[dataset.kind];
  const next = [
    task && h("a.button.primary", { href: route("tasks", task.name) + query({ dataset: id }) }, task.verb),
    dataset.kind === "members" && h("a.button.primary", { href: route("structures") }, "Manage a structure"),
    NEXT[dataset.kind].map(([text, kind, parameter]) => h("a.button", { href: route("analyses", kind) + query({ dataset: id, as: parameter }) }, text)),
  ];
  const statistics = Object.entries(dataset.columns).map(([column, { unit, min, max, mean, missing }]) => [column, ...[unit, min, max, mean, missing].map((value) => number(value))]);
  const files = ["csv", "parquet"].map((format) => download(format === "csv" ? "CSV" : "Parquet", `${id}.${format}`, ["datasets", id, "data"], { format }));
  return [
    h("h1", dataset.name),
    h("p.quiet", [`Version ${dataset.version}`, KINDS[dataset.kind], `${number(dataset.rows, 12)} rows`, when(dataset.created_at), ...dataset.tags].join(" · ")),
    dataset.description && h("p", dataset.description),
    warningsOf(dataset),
    h("div.row", next, files, download("Original", dataset.name, ["datasets", id, "original"])),
    notesOf(dataset),
    rereader(dataset),
    h("div.columns", await plot(dataset, signal), h("div", h("h3", "First rows"), rowsTable(preview.columns, dataset.columns))),
    h("h2", "Columns"),
    table(["Name", "Unit", "Least", "Greatest", "Mean", "Missing"], statistics, { style: "numbers" }),
    facts([["Id", id], ["SHA-256", dataset.sha256], ...Object.entries(dataset.metadata).map(([key, value]) => [key, JSON.stringify(value)])]),
    h("h2", "Used by"),
    lineage.channels.map((channel) => h("p", "Channel ", link(channel, "channels", channel))),
    lineage.jobs.length ? jobTable(await withBriefs(lineage.jobs.toReversed().slice(0, 50))) : h("p.quiet", "No job uses it yet."),
    remarks(dataset, reload),
  ];
}
