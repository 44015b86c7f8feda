// A form for any schema. An editor is {node, read(path)}; `read` gives undefined for what was left empty.

import { field, h, options, prose } from "../dom.js";
import { control, fault } from "./controls.js";
import { essentialsOfPart } from "./essentials.js";
import { reference } from "./references.js";
import { folded, rows } from "./rows.js";
import { fitting, isEmpty, resolve, valuesOf, variants } from "./schema.js";
import { shown } from "./text.js";
import { headingOf, nameOf } from "./words.js";

const MOST_FIELDS_INLINE = 12;
const PARTS_OF_A_CORRELATION = ["Between", "And", "Correlation"];

const isNested = (schema) => schema.type === "object" || schema.prefixItems?.some((item) => item.type !== "number");
// A number or its distribution, which fits on one line.
const isQuantity = (forms) => forms[0].type === "number" || (forms.length === 1 && forms[0].name === "Normal");

export class Form {
  #root;
  #editor;
  #places = new Map();

  // `first` are the parameters to show first, in order, with any headings between them. Those in `omit` are left out,
  // and those in `needed` may not be left empty. `titles` and `helps` replace the schema's.
  constructor(schema, values, { first = [], omit = [], needed = [], titles = {}, helps = {}, more } = {}) {
    this.#root = schema;
    this.#editor = this.#object(schema, values, { first, omit, needed, titles, helps, more });
    this.node = this.#editor.node;
  }

  read() {
    this.#places.clear();
    for (const error of this.node.querySelectorAll(".error")) error.remove();
    for (const input of this.node.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
    return this.#editor.read("params");
  }

  // The editor of one parameter. While its node is hidden, it is not read.
  part(name) {
    return this.#editor.parts.get(name);
  }

  // Puts an error beside the nearest field that it names. False if it names none.
  blame({ field: path, message }) {
    let nearest = path ?? "";
    while (nearest && !this.#places.has(nearest)) nearest = nearest.replace(/\.?[^.]*$/, "");
    const place = this.#places.get(nearest);
    if (!place) return false;
    const rest = path.slice(nearest.length + 1);
    const reason = message.replace(`${path}: `, "").replace(/^(?=(is|must|may|needs|has|applies) )/, "This ");
    const error = h("p.error", { role: "alert" }, rest && `${rest}: `, prose(reason));
    place.matches("fieldset") ? place.firstChild.after(error) : place.append(error);
    for (let fold = place.closest("details"); fold; fold = fold.parentNode.closest("details")) fold.open = true;
    const input = place.querySelector("input, select, textarea, button");
    input.ariaInvalid = "true";
    input.focus();
    return true;
  }

  // One titled value. `how` has its `name`, and says whether it `isRequired` and whether it stands `inline`.
  #property(given, value, how) {
    const schema = resolve(given, this.#root);
    const forms = variants(schema, this.#root);
    const title = how.title ?? headingOf(how.name, schema, forms);
    const help = how.help ?? schema.description ?? "";
    const isGroup = forms.some((form) => isNested(form) || (form.items && variants(form.items, this.#root).some((item) => isNested(item) || item.prefixItems)));
    if (!isGroup) {
      const editor = control(schema, forms, value, how.isRequired);
      const node = field(title, editor.node, how.inline ? "" : help);
      if (editor.aside) editor.node.after(editor.aside);
      if (how.inline) node.title = help.replaceAll("`", "");
      return { node, read: editor.read };
    }
    const inline = how.inline || isQuantity(forms);
    const { select, node: body, read, parts } = this.#choice(forms, value, { ...how, title, inline, fallback: schema.default });
    if (!inline) return { node: h("fieldset", h("legend", title), h("small", prose(help)), select, body), read, parts };
    const node = h("div.field", { role: "group", ariaLabel: title }, h("span", title), h("div.inline", select, body), !how.inline && h("small", prose(help)));
    return { node, read };
  }

  // A value that may take several forms, or be left out: {select, node, read}.
  #choice(forms, value, how) {
    // An empty number, list or distribution says "not given" by itself.
    const needsBlank = !how.isRequired && !isQuantity(forms) && !(forms.length === 1 && (forms[0].items || valuesOf(forms[0])));
    if (forms.length === 1 && !needsBlank) return this.#shape(forms[0], value, how);
    const given = isEmpty(value) ? -1 : fitting(forms, value);
    const blank = typeof how.fallback === "string" ? `Default: ${how.fallback}` : "Not given";
    const names = forms.map((form, index) => [String(index), forms.length > 1 ? nameOf(form) : "Given"]);
    const select = options([...(needsBlank ? [["-1", blank]] : []), ...names], String(needsBlank ? given : Math.max(given, 0)), { ariaLabel: `${how.title}: form` });
    const node = h("div.chosen");
    const editors = new Map();
    const current = () => editors.get(+select.value);
    select.onchange = () => {
      const index = +select.value;
      if (index >= 0 && !current()) editors.set(index, this.#shape(forms[index], index === given ? value : undefined, { ...how, isRequired: true }));
      node.replaceChildren(current()?.node ?? "");
    };
    select.onchange();
    return { select, node, read: (path) => current()?.read(path) };
  }

  #shape(schema, value, how) {
    if (schema.properties) {
      const first = essentialsOfPart(schema, value ?? {}, how.name);
      return this.#object(schema, value ?? {}, { first, inline: how.inline, parameter: how.name, isOptional: !how.isRequired });
    }
    if (schema.prefixItems) return this.#tuple(schema.prefixItems, value, how);
    if (schema.type === "object") return this.#rows(valuesOf(schema), Object.entries(value ?? {}), how, true);
    if (schema.items && variants(schema.items, this.#root).some((item) => isNested(item) || item.prefixItems)) return this.#rows(schema.items, [...(value ?? []).entries()], how, false);
    const fallback = typeof how.fallback === "number" ? shown(how.fallback) : undefined;
    const editor = control({ ...schema, default: fallback }, [schema], value, Boolean(schema.enum));
    editor.node.ariaLabel = how.title;
    return { node: h("div.inline", editor.node, editor.aside), read: editor.read };
  }

  #tuple(items, value, { inline }) {
    const titles = items.length === 3 && items[0].type === "string" ? PARTS_OF_A_CORRELATION : items.map((_, index) => `Part ${index + 1}`);
    const parts = items.map((item, index) => this.#property(item, value?.[index], { title: titles[index], isRequired: true, inline }));
    const read = (path) => {
      const all = parts.map((part, index) => this.#readAt(`${path}.${index}`, part));
      return all.every(isEmpty) ? undefined : all;
    };
    return { node: h(inline ? "div.inline" : "div", parts.map((part) => part.node)), read };
  }

  #rows(schema, entries, { name, title }, areNamed) {
    const forms = variants(schema, this.#root);
    const isLarge = Object.keys(forms[0].properties ?? {}).length > MOST_FIELDS_INLINE;
    const editor = (value) => this.#choice(forms, value, { name, title: "Value", isRequired: true, inline: !isLarge });
    const editorOf = isLarge && forms.length === 1 ? (value) => folded(value, editor) : editor;
    return rows({ title, entries, areNamed, hasForms: forms.length > 1, editorOf, mark: (path, node) => this.#places.set(path, node) });
  }

  #readAt(path, editor) {
    if (editor.node) this.#places.set(path, editor.node);
    return editor.read(path);
  }

  #object(schema, values, { first, omit = [], needed = [], titles = {}, helps = {}, inline = false, isOptional = false, parameter, more = "More options" }) {
    const upFront = [];
    const others = [];
    const parts = new Map();
    const required = [...needed, ...(schema.required ?? [])];
    for (const name of new Set([...first, ...Object.keys(schema.properties)])) {
      if (name instanceof Node) upFront.push(name);
      const property = schema.properties[name];
      if (!property || omit.includes(name)) continue;
      if ("const" in property) {
        parts.set(name, { read: () => property.const });
        continue;
      }
      const isRequired = required.includes(name);
      const isSet = !isEmpty(values[name]) && JSON.stringify(values[name]) !== JSON.stringify(property.default);
      const value = isSet ? values[name] : undefined;
      const editor = reference(schema, name, value, { parameter, help: helps[name] }) ?? this.#property(property, value, { name, title: titles[name], help: helps[name], isRequired, inline });
      parts.set(name, editor);
      (isRequired || (isSet && name !== "seed") || first.includes(name) ? upFront : others).push(editor.node);
    }
    const isFolded = upFront.length > 0 && others.length > (inline ? 0 : 1);
    const rest = isFolded ? h("details", h("summary", inline ? "More" : more), h(inline ? "div.inline" : "div", others)) : others;
    const node = h(inline ? "div.inline" : "div", upFront, rest);
    follow(node, parts);
    const read = (path) => {
      const given = {};
      for (const [name, editor] of [...parts].filter(([, editor]) => !editor.node?.hidden)) {
        const value = this.#readAt(`${path}.${name}`, editor);
        if (value !== undefined) given[name] = value;
        else if (required.includes(name) && !isOptional) throw fault(`${path}.${name}`, "This is required.");
      }
      return isOptional && !Object.keys(given).length ? undefined : given;
    };
    return { node, read, parts };
  }
}

// Keeps each list of names, such as a table's columns, in step with the field on which it depends.
function follow(node, parts) {
  for (const editor of [...parts.values()].filter(({ needs }) => parts.has(needs))) {
    const source = parts.get(editor.needs);
    const update = () => editor.offer((async () => editor.names(source.read("")))());
    node.addEventListener("change", ({ target }) => source.node.contains(target) && update());
    update();
  }
}
