// One channel: its answer, its trace, and its records.

import { get, send } from "../../api.js";
import { action, facts, h, number, route, warningsOf } from "../../dom.js";
import { button, chance, counted, crumbs, followed, minute, slot, spelt } from "../upkeep.js";
import { damageCharts } from "./charts.js";
import { changeList, exclusionTable, findings } from "./records.js";
import { acceptSpikes, settingsPage } from "./settings.js";
import { Trace } from "./trace.js";
import { alarm, answer, health, probability, service } from "./words.js";

function recordFacts(channel) {
  const { damage, coverage, settings } = channel;
  const uncounted = ["missing", "excluded", "out_of_range"].filter((key) => channel[key]).map((key) => `; ${number(channel[key], 12)} ${key.replaceAll("_", " ")}`);
  const others = channel.predictive !== null && ` (median ${chance(channel.failure_probability)}, 95% bound ${chance(channel.failure_probability_bound)})`;
  const gaps = coverage.gap_count ? `, with ${counted(coverage.gap_count, "gap")}` : "";
  const conversion = channel.mpa_per_unit === 1 ? "none: the readings are taken as MPa" : `${number(channel.mpa_per_unit, 6)} MPa for each ${channel.unit ?? "unit"}`;
  const period = damage.service ? "from new" : "under the record";
  return [
    channel.remaining_life && [`Probability of failure, ${period}`, [probability(channel), others]],
    damage.service && ["Service", service(damage.service)],
    ["Miner's sum of the record", `${number(damage.miner)}${damage.models ? ", by the likeliest field alone" : ""}`],
    ["Cycles", `${number(damage.cycles)}, of up to ${number(damage.max_range)} MPa`],
    coverage.start && ["Record (UTC)", `${minute(coverage.start)} to ${minute(coverage.end)}; ${Math.floor(1000 * coverage.share) / 10}% covered${gaps}`],
    ["Samples", `${number(channel.samples, 12)} at ${number(settings.sample_rate_hz, 6)} Hz${uncounted.join("")}`],
    ["Conversion", `${conversion}${settings.calibrations.length ? ", before its later calibrations" : ""}`],
  ];
}

function overview(channel) {
  const { damage, settings } = channel;
  const field = damage.models ? `an ensemble: ${damage.models.map((row) => `${row.model} ${Math.round(100 * row.weight)}%`).join(", ")}` : spelt(settings.field);
  const unwarned = channel.health.reasons.filter(({ message }) => !channel.warnings.some((warning) => warning.message.includes(message)));
  const rows = [
    ["Alarm", [alarm(channel), settings.alarm_probability && `, set at a probability of ${chance(settings.alarm_probability)}`]],
    ["Health", [health(channel), channel.health.since && h("small", `since ${minute(channel.health.since)} UTC`)]],
    ...(channel.samples ? recordFacts(channel) : []),
    ["S-N field", field],
  ];
  return [
    channel.is_recounting && h("p.pending", { role: "status" }, "Its samples are being counted again. These figures are not final."),
    h("p.answer", answer(channel)),
    warningsOf({ warnings: [...channel.warnings, ...unwarned] }),
    facts(rows.filter(Boolean)),
  ];
}

async function allExclusions(path) {
  const found = [];
  let cursor;
  do {
    const page = await get([...path, "exclusions"], { limit: 200, cursor });
    found.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return found;
}

export async function channelPage({ signal }, name, part) {
  if (part === "settings") return settingsPage(name);
  const path = ["channels", name];
  const changed = () => summary.update();
  const trace = new Trace(name, signal, changed);
  const found = slot(signal, (data) => findings(data, trace, () => acceptSpikes(name, data.end).then(changed)));
  const excluded = slot(signal, (exclusions) => exclusionTable(name, exclusions, trace, changed));
  const charts = slot(signal, damageCharts);
  const changes = changeList(name);
  const report = action("Make the report", async () => (location.hash = route("jobs", (await send("POST", [...path, "assessments"])).id)), ".primary");

  const load = async (channel) => {
    const [exclusions] = await Promise.all([allExclusions(path), changes.update()]);
    return { channel, exclusions };
  };
  const draw = ({ channel, exclusions }) => {
    const { spikes, stuck } = channel.health;
    trace.show(channel, exclusions);
    const isSuspect = channel.health.reasons.some(({ code }) => code === "spikes");
    found.show({ spikes, isSuspect, end: isSuspect && channel.coverage.end, stuck, gaps: channel.gaps, gapCount: channel.coverage.gap_count, rate: channel.settings.sample_rate_hz });
    excluded.show(exclusions);
    charts.show({ trend: channel.trend, isEnsemble: Boolean(channel.damage.models) });
    report.hidden = !channel.remaining_life;
    return overview(channel);
  };
  const summary = await followed(signal, path, (channel) => channel.is_recounting, load, draw);
  return [
    crumbs(["Channels", "channels"]),
    h("h1", name),
    summary,
    h("div.row", report, button("Feed it a file", ["channels"], { add: "file", channel: name }), button("Settings", [...path, "settings"])),
    found,
    trace.node,
    excluded,
    charts,
    h("h2", "Record of changes"),
    changes,
  ];
}
