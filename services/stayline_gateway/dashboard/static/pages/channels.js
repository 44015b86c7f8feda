import { get } from "../api.js";
import { facts, h, link, live, number, pager, prose, query, route, state, table, warningsOf, when } from "../dom.js";
import { chart, figure } from "../figures.js";

const ALARMS = { alarm: "ALARM", ok: "ok", no_data: "no data", not_set: "not set" };
const SVG = "http://www.w3.org/2000/svg";
const [WIDTH, HEIGHT] = [90, 22];

const alarm = (channel) => state(channel.alarm.state, ALARMS[channel.alarm.state]);
const health = (channel) => state(channel.health.state, channel.health.state);

// With an ensemble, the alarm goes by the predictive probability, so that one leads.
function probability({ failure_probability: value, failure_probability_bound: bound, predictive, samples }) {
  if (!samples) return "";
  if (value === null) return "no scatter given";
  if (predictive === null) return number(value, 2);
  return `${number(predictive, 2)} predictive (median ${number(value, 2)}, 95% bound ${number(bound, 2)})`;
}

function duration(years) {
  const [unit, inAYear] = [["years", 1], ["days", 365.25]].find(([, count]) => count * years >= 1) ?? ["hours", 8766];
  return `${number(inAYear * years, 2)} ${unit}`;
}

function lifeLeft({ projected_life: life, damage }) {
  if (!life) return "";
  const limit = life.probability ? `a probability of ${number(life.probability)}` : "the code's limit";
  const phrase = (left) => (left === null ? `never reaches ${limit}` : left === 0 ? `has passed ${limit}` : `${duration(left)} to ${limit}`);
  if (!("predictive_years" in life)) return phrase(life.remaining_years);
  const fromNow = (years) => (years === null ? null : Math.max(years - (damage.service?.now.age_years ?? damage.duration_years), 0));
  const brief = (left) => (left === null ? "never" : left === 0 ? "passed" : duration(left));
  const others = `median ${brief(life.remaining_years)}, 95% bound ${brief(fromNow(life.confidence_bound_years))}`;
  return `${phrase(fromNow(life.predictive_years))}, predictive (${others})`;
}

function service({ now, end, passes, meets_target: meetsTarget, target_index: target }) {
  const verdicts = [
    passes !== undefined && `${passes ? "passes" : "fails"} the code's check`,
    meetsTarget !== undefined && `${meetsTarget ? "meets" : "misses"} the target index of ${target}`,
  ].filter(Boolean);
  const age = `${number(now.age_years, 3)} years of ${number(end.age_years)}`;
  return verdicts.length ? `${age}; over ${number(Math.max(now.age_years, end.age_years), 3)} years it ${verdicts.join(" and ")}` : age;
}

function gaps({ coverage: { gap_count: count, share, start } }) {
  return start ? `${count || "none"}; ${Math.floor(1000 * share) / 10}% covered` : "";
}

const spikeRow = (spike) => [when(spike.time), number(spike.value), `${number(100 * spike.damage_share, 2)}%`];

// The damage of each of the last days, from zero.
function sparkline({ trend }) {
  const days = trend.slice(-30).map((day) => day.damage);
  if (days.length < 2) return "";
  const top = Math.max(...days) || 1;
  const [svg, line] = ["svg", "polyline"].map((name) => document.createElementNS(SVG, name));
  const label = `Damage a day, from ${number(days[0], 2)} to ${number(days.at(-1), 2)}`;
  Object.entries({ width: WIDTH, height: HEIGHT, class: "trend", role: "img", "aria-label": label }).forEach((pair) => svg.setAttribute(...pair));
  line.setAttribute("points", days.map((damage, day) => `${(WIDTH * day) / (days.length - 1)},${HEIGHT * (1 - damage / top)}`).join(" "));
  svg.append(line);
  return svg;
}

export async function channelList({ signal, search }) {
  const load = async () => {
    const page = await get(["channels"], { order: "risk", limit: 25, cursor: search.cursor });
    const report = (entry) => get(["channels", entry.name]).catch((error) => ({ ...entry, error: error.message }));
    return { ...page, items: await Promise.all(page.items.map(report)) };
  };
  const row = (channel) => [
    link(channel.name, "channels", channel.name),
    ...(channel.error
      ? [state("failed", "unknown"), channel.error]
      : [alarm(channel), health(channel), probability(channel), sparkline(channel), lifeLeft(channel), gaps(channel), channel.coverage.end ? when(channel.coverage.end) : ""]),
  ];
  const draw = (page) => {
    if (!page.items.length) return h("p.quiet", prose("There are no channels yet. A monitoring system sets one up with `PUT /v1/channels/NAME`."));
    const columns = ["Channel", "Alarm", "Health", "Probability of failure", "Damage a day", "Projected life", "Gaps", "Last sample"];
    return [table(columns, page.items.map(row)), pager(page, search, "channels")];
  };
  return [h("h1", "Channels"), h("p.quiet", "Alarms first, and then by probability of failure."), await live(signal, 10, load, draw)];
}

export async function channelPage({ signal }, name) {
  let figures = new AbortController();
  signal.addEventListener("abort", () => figures.abort());
  const draw = (channel) => {
    figures.abort();
    figures = new AbortController();
    const { trend, damage, settings } = channel;
    const plot = (title, key) => {
      const axes = { x: { title: "Day (UTC)", type: "temporal", scale: "utc", format: "%-d %b" }, y: { title: "Miner's sum" } };
      const series = { label: title, mark: { type: "line", point: true }, x: trend.map((day) => day.date), y: trend.map((day) => day[key]) };
      return figure(chart(title, damage.models ? "By the ensemble's likeliest field alone" : "", axes, [series]), figures.signal);
    };
    const field = Object.entries(settings.field).filter(([, value]) => value !== null).map(([key, value]) => `${key} ${number(value)}`);
    return [
      facts([
        ["Alarm", [alarm(channel), settings.alarm_probability && `, set at ${number(settings.alarm_probability)}`]],
        ["Health", [health(channel), channel.health.since && `, since ${when(channel.health.since)}`]],
        ["Probability of failure", probability(channel)],
        ["Projected life", lifeLeft(channel)],
        ...(damage.service ? [["Service", service(damage.service)]] : []),
        ["Miner's sum", `${number(damage.miner)}${damage.service ? " in the record alone" : ""}${damage.models ? ", by the likeliest field alone" : ""}`],
        ["Cycles", `${number(damage.cycles)}, up to ${number(damage.max_range)} MPa`],
        ["Samples", `${number(channel.samples, 12)} at ${settings.sample_rate_hz} Hz${channel.unit ? `, in ${channel.unit}` : ""}, times ${number(channel.mpa_per_unit, 6)} for MPa`],
        ["Gaps", gaps(channel)],
        ["Field", damage.models ? `an ensemble: ${damage.models.map((row) => `${row.model} ${Math.round(100 * row.weight)}%`).join(", ")}` : field.join(", ")],
      ]),
      warningsOf(channel),
      trend.length > 0 && h("div.columns", plot("Damage so far", "cumulative"), plot("Damage a day", "damage")),
      channel.health.spikes.length > 0 && table(["Time", "Reading", "Share of the damage"], channel.health.spikes.slice(0, 10).map(spikeRow), { title: "Worst spikes", style: "numbers" }),
      channel.gaps.length > 0 && table(["From", "To", "Samples"], channel.gaps.toReversed().map((gap) => [when(gap.start), when(gap.end), number(gap.samples, 12)]), { title: "Latest gaps", style: "numbers" }),
    ];
  };
  const assess = h("a.button", { href: route("analyses", "damage.assess") + query({ channel: name, as: "spectrum" }) }, "Assess it for a report");
  return [h("h1", name), h("div.row", assess), await live(signal, 10, () => get(["channels", name]), draw)];
}
