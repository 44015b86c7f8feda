// The fields that name something else: a dataset, a job, a channel, a column, or a standard's curve.

import { get } from "../api.js";
import { field, h } from "../dom.js";
import { dropZone, readerToSave } from "../reading/reader.js";
import { fault, listed } from "./controls.js";
import { channelPicker, chosenWarnings, datasetPicker, jobPicker } from "./pickers.js";
import { asColumns, asText } from "./text.js";

const TABLES_WITH_COLUMNS = ["signal", "data"];
// The kind in which to read a file that is dropped into a field. Any other field has the kind detected.
const KIND_FOR = { signal: "signal", spectrum: "spectrum", records: "vehicles", influence_line: "table", psd: "table", sea_states: "table", transfer_function: "table", nodes: "table", elements: "table" };

export async function columnsOf(table) {
  if (table?.columns) return Object.keys(table.columns);
  if (table?.dataset) return Object.keys((await get(["datasets", table.dataset])).columns);
  return table?.job && table.table ? (await get(["jobs", table.job, "result"])).tables[table.table].columns : [];
}

async function curvesOf(standard, key) {
  return standard ? (await get(["curves"], { standard })).items.map((curve) => curve[key]) : [];
}

// For a field whose choices follow from its neighbours: the ones that it `needs`, and the `names` that they give.
function dependence(schema, name) {
  const tables = TABLES_WITH_COLUMNS.filter((table) => table in schema.properties);
  if (tables.length && /^(channel|(\w+_)?column)$/.test(name)) {
    return { needs: tables[0], names: async (table) => (await columnsOf(table)).filter((column) => column !== "time") };
  }
  if (schema.name === "JobTableRef" && name === "table") {
    return { needs: "job", names: async (job) => (job ? Object.keys((await get(["jobs", job, "result"])).tables) : []) };
  }
  if (schema.name === "CodeCurve" && ["curve", "environment"].includes(name)) return { needs: "standard", names: (standard) => curvesOf(standard, name) };
  return null;
}

function typedTable(value) {
  const text = h("textarea", { value: value ? asText(value) : "", rows: 6, spellcheck: false });
  const read = (path) => {
    try {
      return asColumns(text.value);
    } catch (error) {
      throw fault(path.replace(/\.columns$/, ""), error.message);
    }
  };
  return { node: field("Table", text, "Names in the first row. Cells pasted from a spreadsheet will do."), read };
}

function datasetField(value, parameter) {
  const select = datasetPicker(value);
  const reading = h("div");
  const upload = h("details", h("summary", "Upload a file"));
  const saved = (dataset) => {
    select.append(h("option", { value: dataset.id }, `${dataset.name}, version ${dataset.version}`));
    select.value = dataset.id;
    reading.replaceChildren();
    upload.open = false;
    select.dispatchEvent(new Event("change", { bubbles: true }));
  };
  upload.append(dropZone("Drop a file here", (file) => reading.replaceChildren(readerToSave(file, saved, { kind: KIND_FOR[parameter], brief: true }))), reading);
  const picker = field("Dataset", select);
  picker.append(chosenWarnings(select));
  const read = (path) => {
    if (reading.firstChild && upload.open) throw fault(path, "Save the file first, or fold “Upload a file” away to go without it.");
    return select.value || undefined;
  };
  return { node: h("div", picker, upload), read };
}

// An editor for the property `name` of an object, or null if it is an ordinary one. `parameter` is the object's name.
export function reference(schema, name, value, { parameter, help }) {
  const { title, description } = schema.properties[name];
  if (schema.name === "InlineTable") return typedTable(value);
  if (name === "dataset") return datasetField(value, parameter);
  const dependent = dependence(schema, name);
  if (dependent) {
    const list = listed(value, schema.required?.includes(name));
    return { ...list, ...dependent, node: field(title, list.node, help ?? description) };
  }
  const select = name === "job" ? jobPicker(value, schema["x-kinds"] ?? []) : name === "channel" && schema.name === "ChannelRef" && channelPicker(value);
  return select ? { node: field(title, select), read: () => select.value || undefined } : null;
}
