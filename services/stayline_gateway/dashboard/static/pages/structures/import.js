// The guided path from a spreadsheet of members to a stored structure.

import { get, send } from "../../api.js";
import { action, field, h, route, table } from "../../dom.js";
import { Form } from "../../form/form.js";
import { valuesOf } from "../../form/schema.js";
import { Reader, dropZone } from "../../reading/reader.js";
import { step } from "../../tasks/frame.js";
import { takeHanded } from "../../tasks/handover.js";
import { NAME } from "../channels/settings.js";
import { blaming, counted, crumbs, served, submitting } from "../upkeep.js";
import { STALE, editForm, generalForm, putRegister } from "./editing.js";

const EXAMPLE = "Synthetic example bridge";
const MUST_BE_NEW = { "If-None-Match": "*" };
const SAMPLE_COLUMNS = ["Name", "Field", "Wires", "Length [m]", "Category", "sigma_log10", "Stress range [MPa]", "Cycles per year"];
const SAMPLE_ROWS = [["N1", "wire", "120", "80", "", "", "120", "100000"], ["Weld 7", "", "", "", "71", "0.18", "45", "300000"]];

export function exampleButton() {
  const load = async () => {
    // One that is there already is opened as it stands.
    await send("PUT", ["structures", EXAMPLE], await served("bridge"), {}, MUST_BE_NEW).catch((error) => error.status === STALE || Promise.reject(error));
    location.hash = route("structures", EXAMPLE);
  };
  return action("Open the example bridge", load);
}

// The file, and an S-N field for each name in its column `field`: {node, read, blame}.
async function memberSource() {
  const schema = await served("structure");
  const oneField = { $defs: schema.$defs, properties: { field: valuesOf(schema.properties.fields) }, required: ["field"] };
  const reading = h("div");
  const fieldsNode = h("div");
  const forms = new Map();
  let reader;
  let named = [];
  let inHand;

  const fieldColumn = (columns) => Object.keys(columns).find((header) => header.trim().toLowerCase() === "field");
  const offer = (cells = []) => {
    named = [...new Set(cells.filter((cell) => cell !== null && cell !== "").map(String))];
    for (const name of named.filter((name) => !forms.has(name))) {
      forms.set(name, new Form(oneField, {}, { titles: { field: `S-N field ‘${name}’` } }));
    }
    fieldsNode.replaceChildren(...named.map((name) => forms.get(name).node));
  };
  const take = (file) => {
    reader = new Reader(file, { kind: "members", brief: true });
    reader.node.addEventListener("read", () => offer(reader.found?.preview.columns[fieldColumn(reader.found.columns)]));
    reading.replaceChildren(reader.node);
    node.dispatchEvent(new CustomEvent("chosen", { detail: reader.name }));
  };
  const read = async () => {
    if (!reader) throw new Error("Choose a spreadsheet first.");
    const dataset = await reader.save();
    const column = fieldColumn(dataset.columns);
    const offered = forms.size;
    if (column) offer((await get(["datasets", dataset.id, "data"], { column })).columns[column]);
    if (forms.size > offered) throw new Error("Later rows name more S-N fields. Fill them in above.");
    const fields = Object.fromEntries(named.map((name) => [name, forms.get((inHand = name)).read().field]));
    return { table: { dataset: dataset.id }, fields };
  };
  const blame = (error) => {
    error.message = error.message.replace(/^(?:table\.)?members\./, "In the spreadsheet, at the member ").replace(/^table: /, "In the spreadsheet, ");
    const { field, message } = error;
    if (field?.startsWith("params.field")) return forms.get(inHand).blame({ field, message });
    const name = named.find((name) => `${field}.`.startsWith(`fields.${name}.`));
    return Boolean(name) && blaming(forms.get(name))({ field: field.replace(`fields.${name}`, "field"), message: message.replace(`${field}: `, "") });
  };
  const help = h(
    "details",
    h("summary", "Which columns it may have"),
    table(SAMPLE_COLUMNS, SAMPLE_ROWS, { style: "numbers" }),
    h("p", "A stay has wires, a length, and a field of any name, which you fill in here. A detail has its Eurocode category and its scatter. In place of a stress range, a column “Channel” names a sensor, and “Factor” scales its load. “Installed” and “Target” are a member's own date and target index."),
  );
  const node = h("div", dropZone("Drop a spreadsheet with one row for each stay or detail here", take), help, reading, fieldsNode);
  return { node, take, read, blame };
}

export async function importPage() {
  const [source, general] = await Promise.all([memberSource(), generalForm({})]);
  const name = h("input", NAME);
  source.node.addEventListener("chosen", ({ detail }) => (name.value ||= detail));
  const handed = takeHanded();
  if (handed) source.take(handed.file);
  const create = async () => {
    const path = ["structures", name.value.trim()];
    await putRegister(path, { ...(await source.read()), ...general.read() }, MUST_BE_NEW);
    location.hash = route(...path);
  };
  const content = [step("The members"), source.node, step("The structure"), field("Name of the structure", name), general.node];
  return [
    h("h1", "Manage a structure"),
    h("p.quiet", "Its stays and details are ranked by the years until each falls to its target reliability. It is assessed again as events are recorded and as its sensors report."),
    h("div.row", exampleButton(), h("span.quiet", "It is synthetic. Or import your own:")),
    h("div.task", submitting(content, "Import and assess", create, (error) => source.blame(error) || general.blame(error))),
  ];
}

export async function reimportPage(name) {
  const place = ["structures", name];
  const [structure, source] = await Promise.all([get(place), memberSource()]);
  const change = async (register) => ({ ...register, members: {}, ...(await source.read()) });
  return [
    crumbs(["Structures", "structures"], [name, ...place]),
    h("h1", `Import the members of ${name} again`),
    h("p", `The spreadsheet takes the place of its ${counted(structure.members, "member")}, so one that is not in it is removed. The events and the settings stay.`),
    editForm(structure, source.node, { verb: "Replace the members", change, place, blame: source.blame }),
  ];
}
