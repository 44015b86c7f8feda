// A list of values, or values by name, as a table with a row for each.

import { h } from "../dom.js";
import { fault } from "./controls.js";

// The numbers and words of a value, without its tables.
function outline(value) {
  const part = ([name, one]) => {
    if (one === null || one === "" || Array.isArray(one)) return [];
    if (typeof one !== "object") return `${name.replaceAll("_", " ")} ${one}`;
    return [name, one.model, one.category, one.wires && `of ${one.wires} wires`].filter(Boolean).join(" ");
  };
  return Object.entries(value).flatMap(part).join(" · ");
}

// A large value, such as a structure's member, as one line that opens. Its fields are built only then.
export function folded(value, editorOf) {
  const summary = h("summary", value ? outline(value) : "Its fields");
  const node = h("details", { open: !value }, summary);
  let editor;
  const build = () => {
    if (!editor) node.append((editor = editorOf(value)).node);
  };
  summary.onclick = build;
  // The line would otherwise show what has been changed since.
  node.onchange = () => (summary.textContent = value ? "Changed" : "Its fields");
  if (!value) build();
  return { node, read: (path) => (editor ? editor.read(path) : value) };
}

// `editorOf(value)` gives {select, node, read}, where `select` chooses among the forms of the value, if it has several.
export function rows({ title, entries, areNamed, hasForms, editorOf, mark }) {
  const body = h("tbody");
  const all = new Set();
  const headings = [areNamed && "Name", hasForms && "Kind", "Values"].filter(Boolean);
  const head = h("tr", headings.map((text) => h("th", { scope: "col" }, text)), h("td"));
  const table = h("table.entries", { ariaLabel: title }, h("thead", head), body);
  const add = (name, value) => {
    const key = areNamed && h("input", { value: name ?? "", spellcheck: false, ariaLabel: "Name" });
    const editor = editorOf(value);
    const onclick = () => {
      all.delete(row);
      row.node.remove();
      table.hidden = !all.size;
      more.focus();
    };
    const values = h("td.values", editor.node);
    const node = h("tr", key && h("td.name", key), hasForms && h("td.form", editor.select), values, h("td", h("button.link", { type: "button", onclick }, "Remove")));
    const row = { key, editor, node, values };
    all.add(row);
    table.hidden = false;
    return body.appendChild(node);
  };
  const more = h("button", { type: "button", onclick: () => add().querySelector("input, select").focus(), ariaLabel: `Add to ${title}` }, "Add");
  table.hidden = true;
  for (const entry of entries) add(...entry);
  const read = (path) => {
    const pairs = [...all].map(({ key, editor, values }, index) => {
      const name = key ? key.value.trim() : index;
      if (name === "") throw fault(path, `Row ${index + 1} has no name.`);
      mark(`${path}.${name}`, values);
      return [name, editor.read(`${path}.${name}`) ?? null];
    });
    if (new Set(pairs.map(([name]) => name)).size < pairs.length) throw fault(path, "A name is used twice.");
    if (pairs.length) return areNamed ? Object.fromEntries(pairs) : pairs.map(([, value]) => value);
  };
  return { node: h("div", table, more), read };
}
