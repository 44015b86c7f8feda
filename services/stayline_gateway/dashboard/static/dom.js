// Pages are built from nodes and never from markup, so what users wrote stays text.

import { advice } from "./reading/advice.js";

export function h(tag, ...parts) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  node.classList.add(...classes);
  for (const part of parts.flat(Infinity)) {
    if (part?.constructor === Object) {
      for (const [key, value] of Object.entries(part)) {
        if (key.includes("-")) node.setAttribute(key, value);
        else node[key] = value;
      }
    } else if (part || part === 0) node.append(part);
  }
  return node;
}

export const route = (...parts) => "#/" + parts.map(encodeURIComponent).join("/");
export const link = (text, ...parts) => h("a", { href: route(...parts) }, text);
export const query = (values) => "?" + new URLSearchParams(values);
export const state = (word, text = word) => h(`span.state.${word}`, text);
export const problem = (text = "") => h("p.problem", { role: "alert" }, text);
export const bullets = (kind, lines) => lines.length > 0 && h(`ul.${kind}`, lines.map((line) => h("li", line)));
export const warningsOf = ({ warnings }) => bullets("warnings", warnings.map((warning) => [h("strong", "Warning: "), advice(warning.message).words]));
export const warningCount = ({ warnings }) => (warnings.length > 1 ? `${warnings.length} warnings` : warnings.length ? "1 warning" : "");
export const when = (time) => new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

// The service's texts mark names with backticks.
export const prose = (text) => text.split("`").map((part, index) => (index % 2 ? h("code", part) : part));

export function number(value, digits = 4) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  // Times come to the nanosecond.
  if (typeof value !== "number") return String(value ?? "").replace(/(?<=T\d\d:\d\d:\d\d)(?:\.0+|(\.\d+?)0*)Z$/, "$1Z");
  const size = Math.abs(value);
  if (size >= 1e7 || (size < 1e-3 && size > 0)) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  return value.toLocaleString("en-GB", { maximumSignificantDigits: Math.max(digits, Math.round(size).toString().length) });
}

// Without `columns`, each row is a name and its value. The columns named in `minor` are left out at a phone's width.
export function table(columns, rows, { title = "", style = "list", minor = [] } = {}) {
  const rank = (index) => (minor.includes(columns[index]) ? ".minor" : "");
  const cells = (row) => row.map((cell, index) => (index || columns.length ? h(`td${rank(index)}`, cell) : h("th", { scope: "row" }, cell)));
  const head = columns.length > 0 && h("thead", h("tr", columns.map((name, index) => h(`th${rank(index)}`, { scope: "col" }, name))));
  const body = h("tbody", rows.map((row) => h("tr", cells(row))));
  // It may have to scroll, and the keyboard must then reach it.
  return h(`div.scroll.${style}`, { tabIndex: 0 }, h("table", title && h("caption", title), head, body));
}

export const facts = (rows) => table([], rows, { style: "facts" });

export function options(choices, chosen, properties = {}) {
  const all = choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  return h("select", all, properties);
}

let labelled = 0;

export function field(title, control, help = "") {
  control.id = `field-${++labelled}`;
  const aside = help && h("small", { id: `${control.id}-help` }, prose(help));
  if (aside) control.setAttribute("aria-describedby", aside.id);
  return h("div.field", h("label", { htmlFor: control.id }, title), control, aside);
}

// A button whose failure is shown beside it.
export function action(text, act, style = "") {
  const failure = problem();
  const button = h(`button${style}`, { type: "button" }, text);
  button.onclick = async () => {
    failure.remove();
    button.disabled = true;
    try {
      await act();
    } catch (error) {
      failure.textContent = error.message;
      (button.closest(".row") ?? button).after(failure);
    }
    button.disabled = false;
  };
  return button;
}

// Replaces a node's content, and hands the focus to the new control that has the old one's label.
export function redraw(node, ...content) {
  const label = node.contains(document.activeElement) && document.activeElement.ariaLabel;
  node.replaceChildren(h("div", content));
  if (label) [...node.querySelectorAll("[aria-label]")].find((one) => one.ariaLabel === label)?.focus();
}

// Draws what `load` gives, and again whenever that changes, for as long as the page is open.
export async function live(signal, seconds, load, draw) {
  const node = h("div");
  const stale = problem();
  let [shown, asked] = [undefined, 0];
  node.refresh = async () => {
    const turn = ++asked;
    const data = await load();
    if (turn < asked || JSON.stringify(data) === shown) return;
    shown = JSON.stringify(data);
    // Redrawing loses the focus, so it is handed to the new control that equals the old one.
    const focused = node.contains(document.activeElement) && document.activeElement.cloneNode(true);
    node.replaceChildren(stale, h("div", draw(data)));
    if (focused) [...node.querySelectorAll("a, button, input")].find((one) => one.isEqualNode(focused))?.focus();
  };
  const again = async () => {
    if (signal.aborted) return;
    try {
      if (!document.hidden) await node.refresh();
      stale.textContent = "";
    } catch (error) {
      stale.textContent = `This may be out of date: ${error.message}`;
    }
    if (seconds) setTimeout(again, 1000 * seconds);
  };
  await node.refresh();
  if (seconds) setTimeout(again, 1000 * seconds);
  node.update = () => node.refresh().catch((error) => (stale.textContent = error.message));
  return node;
}

// Links to the first page of a list, and to the next.
export function pager(page, search, ...parts) {
  const to = (text, cursor) => h("a", { href: route(...parts) + query({ ...search, cursor }) }, text);
  return h("div.row", search.cursor && to("First page", ""), page.next_cursor && to("Next page", page.next_cursor));
}
