// What the pages of channels and of structures share: their words for figures and times, and their ways to make a change.

import { get } from "../api.js";
import { field, h, link, live, number, problem, prose, query, route } from "../dom.js";
import { choiceText } from "../form/words.js";

const LEAST_STATED = 1e-12;
const LONGEST_YEARS = 1000;
const IN_A_YEAR = { year: 1, day: 365.25, hour: 8766, minute: 525_960, second: 31_557_600 };
const IN_MPA = ["stress_range", "elastic_modulus", "category"];
// The defaults of a code's curve, which would only hide what was chosen.
const USUAL = { scatter: "normal", stress_type: "normal", k_s: 1, constant_amplitude: false };
const SECONDS_A_POLL = 15;
const SECONDS_A_WAIT = 5;

// No test has followed an S-N field's tail below one in a million million.
export function chance(probability) {
  if (probability < LEAST_STATED) return "below 1e-12";
  if (probability > 0.999) return "above 99.9%";
  return probability < 1e-3 ? number(probability, 2) : `${number(100 * probability, 3)}%`;
}

export const counted = (count, noun) => `${number(count, 12)} ${noun}${count === 1 ? "" : "s"}`;

export function duration(years) {
  if (years > LONGEST_YEARS) return `over ${number(LONGEST_YEARS)} years`;
  const unit = Object.keys(IN_A_YEAR).find((unit) => years * IN_A_YEAR[unit] >= 0.9995) ?? "second";
  return counted(+(years * IN_A_YEAR[unit]).toPrecision(3), unit);
}

// Days, gaps and warnings are all in UTC, so no time here is in the browser's zone.
export const utc = (time) => new Date(time).toISOString().replace("T", " ").replace(/(\.000)?Z$/, "");
export const minute = (time) => utc(time).slice(0, 16);

// It may break between the day and the time, and nowhere else.
export const stamp = (text) => text.split(" ").map((part) => [h("span.date", part), " "]);

export const crumbs = (...places) => h("p.crumbs", places.map(([text, ...parts]) => [link(text, ...parts), " / "]));
export const button = (text, parts, search, style = "") => h(`a.button${style}`, { href: route(...parts) + (search ? query(search) : "") }, text);

// A schema or an example that the dashboard's own routes serve.
export async function served(name) {
  const answer = await fetch(new URL(`../${name}.json`, import.meta.url)).catch(() => null);
  if (!answer?.ok) throw new Error("the service does not answer");
  return answer.json();
}

// Values as they are stored, in words: "basquin, slope 4, length 2 m".
export function spelt(value) {
  if (value === null || value === undefined || value.length === 0) return "none";
  const inner = (item) => (item && typeof item === "object" ? `(${spelt(item)})` : spelt(item));
  if (Array.isArray(value)) return value.map(inner).join("; ");
  if (typeof value !== "object") return number(value, 7);
  const given = Object.entries(value).filter(([name, item]) => item !== null && item.length !== 0 && !(name in USUAL && USUAL[name] === item));
  const part = ([name, item]) => (name === "model" ? choiceText(item) : `${nameOf(name, item)} ${inner(item)}${unitOf(name, item)}`);
  return given.sort(([a], [b]) => (b === "model") - (a === "model")).map(part).join(", ");
}

export const nameOf = (key, value) => key.replace(/_m$/, typeof value === "number" ? "" : " in m").replaceAll("_", " ");
export const unitOf = (key, value) => (typeof value !== "number" ? "" : key.endsWith("_m") ? " m" : IN_MPA.includes(key) ? " MPa" : "");

// A form that runs `act`. A refusal goes to the field that it names, if `blame` finds one, or else above the button.
export function submitting(content, verb, act, blame = () => false) {
  const failure = problem();
  const submit = h("button.primary", verb);
  const onsubmit = async (event) => {
    event.preventDefault();
    failure.textContent = "";
    submit.disabled = true;
    try {
      await act();
    } catch (error) {
      if (!blame(error)) failure.replaceChildren(...prose(error.message));
    }
    submit.disabled = false;
  };
  return h("form.job", { onsubmit }, content, failure, h("div.row", submit));
}

// A `Form` names its fields from "params", and the service names those of a body from its top.
export function blaming(form) {
  return ({ field, message }) => {
    const prefix = field?.startsWith("params.") ? "" : "params.";
    const reason = message.replace(`${field}: `, "").replace(/^must be \{"model".*/, "Choose a fit, or a model with its constants.");
    return Boolean(field) && form.blame({ field: prefix + field, message: reason });
  };
}

// A button that asks why before it acts. The question stands outside any part of the page that is redrawn.
export function withdrawal(subject, act) {
  const onclick = () => {
    const reason = h("input", { required: true, maxLength: 1000 });
    const form = submitting(field("Why it is withdrawn", reason), "Withdraw it", async () => {
      await act(reason.value.trim());
      dialog.close();
    });
    form.lastChild.append(h("button", { type: "button", onclick: () => dialog.close() }, "Keep it"));
    const dialog = h("dialog", { ariaLabel: "Withdraw", onclose: () => dialog.remove() }, h("h2", `Withdraw ${subject}?`), form);
    document.querySelector("main").appendChild(dialog).showModal();
  };
  return h("button.link", { type: "button", onclick, ariaLabel: `Withdraw ${subject}` }, "Withdraw");
}

// Like `live`, for a channel or a structure. While that `isBusy`, the service is asked to answer as soon as it is not.
export async function followed(signal, path, isBusy, load, draw) {
  let isWaiting = false;
  const look = async () => {
    const found = await get(path);
    if (isBusy(found) && !isWaiting) {
      isWaiting = true;
      const ended = get(path, { wait: SECONDS_A_WAIT }).finally(() => (isWaiting = false));
      // A failure here is shown by the next regular look.
      Promise.all([drawn, ended]).then(([node]) => signal.aborted || node.update(), () => {});
    }
    return load(found);
  };
  const drawn = live(signal, SECONDS_A_POLL, look, draw);
  return drawn;
}

// A place on the page that is drawn again only when what it shows has changed, so that its figures and focus stay.
export function slot(signal, draw) {
  const node = h("div");
  let shown;
  let drawing = new AbortController();
  signal.addEventListener("abort", () => drawing.abort());
  node.show = (data) => {
    if (JSON.stringify(data) === shown) return;
    shown = JSON.stringify(data);
    drawing.abort();
    drawing = new AbortController();
    node.replaceChildren(h("div", draw(data, drawing.signal)));
  };
  return node;
}

// A list with as many pages as are asked for. `update` loads them again.
export function growing(path, search, draw, limit = 20) {
  const node = h("div");
  let pages = 1;
  let latest = 0;
  let shown;
  const more = () => {
    pages += 1;
    node.update().catch((error) => node.append(problem(error.message)));
  };
  node.update = async () => {
    const turn = ++latest;
    const items = [];
    let cursor;
    for (let count = 0; count < pages && cursor !== null; count++) {
      const page = await get(path, { ...search, limit, cursor });
      items.push(...page.items);
      cursor = page.next_cursor ?? null;
    }
    if (turn < latest || shown === JSON.stringify([items, cursor])) return;
    shown = JSON.stringify([items, cursor]);
    node.replaceChildren(h("div", draw(items), cursor && h("button", { type: "button", onclick: more }, "Show earlier ones")));
  };
  return node;
}
