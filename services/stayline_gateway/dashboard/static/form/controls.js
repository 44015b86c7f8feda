// The controls for single values. Each is an editor, {node, read(path)}, and may have an `aside` to show beside it.

import { h, options } from "../dom.js";
import { isGrouped, items, scalar, shown } from "./text.js";
import { choiceText } from "./words.js";

const ADVISED = "ensemble";

export const fault = (field, message) => Object.assign(new Error(message), { field });

// Several of a few words. With none ticked, the service's default holds.
function ticks(words, value, ariaLabel) {
  const given = value ?? [];
  // Those that were given keep their order.
  const boxes = [...new Set([...given, ...words])].map((word) => h("input", { type: "checkbox", value: word, checked: given.includes(word) }));
  const read = () => {
    const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
    return ticked.length ? ticked : undefined;
  };
  return { node: h("div.ticks", { role: "group", ariaLabel }, boxes.map((box) => h("label", box, " ", choiceText(box.value)))), read };
}

// A required one starts blank, so that it is answered and not passed over.
function yesOrNo(schema, value, isRequired) {
  if (isRequired) {
    const node = options([["", "Choose …"], ["false", "no"], ["true", "yes"]], String(value ?? ""));
    return { node, read: () => (node.value ? node.value === "true" : undefined) };
  }
  const node = h("input", { type: "checkbox", checked: value ?? schema.default ?? false });
  return { node, read: () => (node.checked === (schema.default ?? false) ? undefined : node.checked) };
}

function oneOf(choices, schema, value, isRequired) {
  const fallback = shown(schema.default);
  const blank = fallback ? [] : [["", isRequired ? "Choose …" : "Not given"]];
  const ordered = choices.toSorted((a, b) => (b === ADVISED) - (a === ADVISED));
  const node = options([...blank, ...ordered.map((one) => [shown(one), choiceText(one)])], shown(value ?? schema.default));
  return { node, read: () => (node.value === fallback ? undefined : choices.find((one) => shown(one) === node.value)) };
}

function typed(schema, forms, value, isRequired) {
  const types = forms.map((form) => form.type);
  const isList = types.includes("array");
  const takes = forms.flatMap((form) => (form.type === "array" ? (form.prefixItems ?? form.items ?? {}) : form)).map((form) => form.type);
  const isNumeric = takes.every((type) => ["number", "integer"].includes(type));
  const isText = takes.every((type) => type === "string");
  const isDate = !isNumeric && /\bdate\b/.test(schema.description ?? "");
  const pattern = isList ? "Separated by semicolons" : isDate ? "YYYY-MM-DD" : "";
  const placeholder = (!isRequired && shown(schema.default)) || forms[0].items?.enum?.join("; ") || pattern;
  const node = h(isNumeric ? "input" : "input.text", { value: shown(value), placeholder, spellcheck: false, ariaRequired: String(isRequired) });
  const texts = () => (isList ? items(node.value.trim()) : [node.value.trim()]);
  // A comma could have been meant to part two numbers, or as a decimal mark, so its reading is shown.
  const aside = h("small.echo", { ariaLive: "polite" });
  node.oninput = () => (aside.textContent = !isText && texts().some(isGrouped) ? `Read as ${texts().map(scalar).join("; ")}` : "");
  const read = (path) => {
    const text = node.value.trim();
    // Untouched, it keeps its exact value: an empty list, or a name that looks like a number.
    if (text === shown(value)) return value ?? undefined;
    if (!text) return undefined;
    const values = isText ? texts() : texts().map(scalar);
    const stray = isNumeric ? values.find((one) => typeof one === "string") : undefined;
    if (stray) throw fault(path, `‘${stray}’ is not a number. Write one as 1.5, 100000 or 2e6${isList ? ", and part several by semicolons" : ""}.`);
    return !isList || (values.length === 1 && types.length > 1) ? values[0] : values;
  };
  return { node, aside, read };
}

export function control(schema, forms, value, isRequired) {
  if (forms[0].type === "boolean") return yesOrNo(schema, value, isRequired);
  if (forms.length === 1 && forms[0].items?.enum && !schema.default?.length) return ticks(forms[0].items.enum, value, schema.title);
  const choices = forms.flatMap((form) => form.enum ?? form.const ?? [undefined]);
  return choices.includes(undefined) ? typed(schema, forms, value, isRequired) : oneOf(choices, schema, value, isRequired);
}

// A choice among names that depend on another field. `offer` takes a promise of them.
export function listed(value, isRequired) {
  const given = shown(value);
  const blank = isRequired ? "Choose …" : "Not given";
  const node = options([["", blank], ...(given ? [[given, given]] : [])], given);
  let latest = 0;
  const offer = async (loading) => {
    const turn = ++latest;
    const names = await Promise.resolve(loading).catch(() => []);
    if (turn < latest) return;
    // A choice that is no longer offered stays, for the service to refuse. Dropping it would pick another in silence.
    const chosen = node.value;
    const all = [...new Set([...names, chosen])].filter(Boolean);
    if (JSON.stringify(all) === JSON.stringify([...node.options].slice(1).map((option) => option.value))) return;
    node.replaceChildren(...options([["", blank], ...all.map((name) => [name, name])], "").options);
    node.value = chosen;
  };
  return { node, offer, read: () => (node.value === given ? (value ?? undefined) : node.value || undefined) };
}
