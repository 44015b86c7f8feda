// The channels, worst first. With none yet, the page is the first step of setting them up.

import { get } from "../../api.js";
import { h, link, live, options, pager, query, route, table } from "../../dom.js";
import { button, minute } from "../upkeep.js";
import { feedPage } from "./feed.js";
import { newChannel } from "./settings.js";
import { alarm, endOf, health, left, probability } from "./words.js";

const COLUMNS = ["Channel", "Alarm", "Health", "Life left", "Probability of failure", "Last sample (UTC)"];
const STATES = [["", "Any health"], ["ok", "ok"], ["suspect", "suspect"], ["silent", "silent"]];

function row(channel) {
  const life = channel.remaining_life;
  return [
    [link(channel.name, "channels", channel.name), h("small", channel.settings.tags.join(", "))],
    alarm(channel),
    health(channel),
    life && [left(life.years), h("small", `to ${endOf(life)}`)],
    probability(channel),
    channel.last_sample_at && minute(channel.last_sample_at),
  ];
}

const channelTable = (channels) => table(COLUMNS, channels.map(row), { style: "ranking", minor: COLUMNS.slice(4) });

function searchForm(search) {
  const words = h("input", { type: "search", value: search.q ?? "", maxLength: 200, placeholder: "Name or tag", ariaLabel: "Name or tag" });
  const state = options(STATES, search.health ?? "", { ariaLabel: "Health" });
  const onsubmit = (event) => {
    event.preventDefault();
    location.hash = route("channels") + query({ q: words.value.trim(), health: state.value });
  };
  return h("form.row", { role: "search", onsubmit }, words, state, h("button", "Search"));
}

export async function channelList(context) {
  const { signal, search } = context;
  if (search.add === "settings") return newChannel();
  if (search.add === "file" || !(await get(["channels"], { limit: 1 })).items.length) return feedPage(context);
  const load = () => get(["channels"], { order: "life", limit: 50, q: search.q, health: search.health, cursor: search.cursor });
  const draw = (page) => (page.items.length ? [channelTable(page.items), pager(page, search, "channels")] : h("p.quiet", "No channel matches."));
  return [
    h("h1", "Channels"),
    h("p.quiet", "Alarms come first, then sensors that are suspect or silent, and then the least life left if damage goes on at the rate seen. Each life ends at the probability of failure shown under it."),
    h("div.row", button("Feed a logger's file", ["channels"], { add: "file" }, ".primary"), button("New channel", ["channels"], { add: "settings" })),
    searchForm(search),
    await live(signal, 10, load, draw),
  ];
}
