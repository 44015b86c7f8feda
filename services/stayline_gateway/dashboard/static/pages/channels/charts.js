// A channel's damage, day by day.

import { h } from "../../dom.js";
import { chart, figure } from "../../figures.js";

const DAY = 864e5;
const MOST_TICKS = 6;
const MOST_POINTS = 60;
const AS_POWER = "datum.value === 0 ? '0' : format(datum.value, '.3~e')";

const asDate = (day) => ({ year: day.getUTCFullYear(), month: day.getUTCMonth() + 1, date: day.getUTCDate(), utc: true });

function dayChart(title, subtitle, trend, key, mark) {
  const days = trend.map(({ date }) => Date.parse(date));
  const span = (days.at(-1) - days[0]) / DAY;
  const step = Math.ceil((span + 1) / MOST_TICKS);
  const axes = { x: { title: "Day (UTC)", type: "temporal", scale: "utc", format: span > 180 ? "%-d %b %Y" : "%-d %b" }, y: { title: "Miner's sum" } };
  const spec = chart(title, subtitle, axes, [{ label: title, mark, x: days, y: trend.map((day) => day[key]) }]);
  const { x, y } = spec.layer[0].encoding;
  // Left to itself, the axis has ticks at hours, which all read as the same day.
  x.axis.values = Array.from({ length: Math.floor(span / step) + 1 }, (_, index) => asDate(new Date(days[0] + index * step * DAY)));
  x.scale.padding = 20;
  y.scale = { zero: true };
  Object.assign(y.axis, { tickCount: 5 }, trend.every((day) => day[key] < 0.01) && { labelExpr: AS_POWER });
  return { ...spec, height: 220 };
}

export function damageCharts({ trend, isEnsemble }, signal) {
  if (trend.length < 2 || !trend.at(-1).cumulative) return "";
  const subtitle = isEnsemble ? "By the ensemble's likeliest field alone" : "";
  const isShort = trend.length <= MOST_POINTS;
  const specs = [
    dayChart("Damage so far", subtitle, trend, "cumulative", { type: "line", point: isShort }),
    dayChart("Damage a day", subtitle, trend, "damage", { type: "bar", width: isShort ? 5 : 1 }),
  ];
  return [h("h2", "Damage"), h("div.columns", specs.map((spec) => figure(spec, signal)))];
}
