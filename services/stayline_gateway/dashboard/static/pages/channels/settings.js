// Creating a channel by hand, and changing its settings.

import { get, send } from "../../api.js";
import { field, h, route } from "../../dom.js";
import { Form } from "../../form/form.js";
import { blaming, crumbs, served, submitting } from "../upkeep.js";

const FIRST = ["sample_rate_hz", "elastic_modulus", "field", "alarm_probability"];
const TITLES = { sample_rate_hz: "Sample rate (Hz)", field: "S-N field", elastic_modulus: "Elastic modulus, for a strain (MPa)" };
const HELPS = { field: "The curve by which the cycles are assessed, or a fit of your own tests." };
export const NAME = { required: true, maxLength: 120, pattern: "[^\\/]*[^\\/\\s][^\\/]*", title: "A name may hold anything but a slash." };

export async function settingsForm(values, first = FIRST) {
  const more = "More: the structure's age, partial factors, a valid range, tags";
  return new Form(await served("channel"), { field: { model: "ec3" }, ...values }, { first, titles: TITLES, helps: HELPS, more });
}

export async function channelNames(words) {
  const names = new Set();
  let cursor;
  do {
    const page = await get(["channels"], { limit: 200, q: words, cursor });
    page.items.forEach(({ name }) => names.add(name));
    cursor = page.next_cursor;
  } while (cursor);
  return names;
}

export async function acceptSpikes(name, until) {
  const { scale, ...settings } = (await get(["channels", name])).settings;
  // Sent back, the default scale would say that the readings are in MPa, whatever their columns' unit.
  const kept = scale === 1 ? settings : { ...settings, scale };
  await send("PUT", ["channels", name], { ...kept, spikes_accepted_until: until }, { reason: "The spikes were accepted as real" });
}

export async function newChannel() {
  const name = h("input", NAME);
  const form = await settingsForm({}, FIRST.toSpliced(1, 0, "unit"));
  const create = async () => {
    const chosen = name.value.trim();
    const settings = form.read();
    // The same request would replace the settings of a channel that is there.
    if ((await channelNames(chosen)).has(chosen)) throw new Error(`There is already a channel ‘${chosen}’.`);
    await send("PUT", ["channels", chosen], settings);
    location.hash = route("channels", chosen);
  };
  const naming = field("Name", name, "A logger's column of this name feeds it.");
  return [crumbs(["Channels", "channels"]), h("h1", "New channel"), submitting([naming, form.node], "Create the channel", create, blaming(form))];
}

export async function settingsPage(name) {
  const path = ["channels", name];
  const { settings } = await get(path);
  const form = await settingsForm(settings, [...FIRST, "valid_range"]);
  const reason = h("input", { maxLength: 1000 });
  const save = async () => {
    const edited = form.read();
    if (JSON.stringify((await get(path)).settings) !== JSON.stringify(settings)) {
      throw new Error("Someone has changed these settings since you opened them, so nothing was saved. Load the page again to see theirs.");
    }
    await send("PUT", path, edited, { reason: reason.value.trim() });
    location.hash = route(...path);
  };
  return [
    crumbs(["Channels", "channels"], [name, ...path]),
    h("h1", `Settings of ${name}`),
    h("p.quiet", "A change holds for the stored samples too. The samples themselves are kept, so it can be undone."),
    submitting([form.node, field("Reason for the change", reason, "It goes into the record of changes.")], "Save the settings", save, blaming(form)),
  ];
}
