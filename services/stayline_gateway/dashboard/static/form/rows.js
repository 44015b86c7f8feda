// A list of values, or values by name, as a table with a row for each.

import { h } from "../dom.js";
import { fault } from "./controls.js";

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
