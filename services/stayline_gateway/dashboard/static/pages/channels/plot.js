// The plot of a channel's samples against time, on which a period is marked by dragging. Times are in milliseconds.

import { h, number } from "../../dom.js";

const HEIGHT = 260;
const [TOP, RIGHT, BOTTOM, LEFT] = [22, 8, 42, 58];
const [SECOND, MINUTE, HOUR, DAY] = [1e3, 6e4, 36e5, 864e5];
const TIME_STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 90, 180, 365, 1826, 7305, 36_525].map((count) => count * DAY),
];
const PIXELS_A_TIME_TICK = 95;
const MOST_DOTS = 200;
const LEAST_DRAG_PIXELS = 3;

function svg(name, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  Object.entries(attributes).forEach((pair) => node.setAttribute(...pair));
  node.append(...children.flat());
  return node;
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function valueAxis(values) {
  const [least, greatest] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const margin = 0.05 * (greatest - least) || 0.05 * Math.abs(least) || 1;
  const [low, high] = [least - margin, greatest + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((count) => count * power).find((step) => (high - low) / step <= 6) ?? 10 * power;
  return { low, high, ticks: multiples(step, low, high) };
}

// The part of "2026-03-01T10:00:30.500Z" that ticks so far apart need.
function timeLabel(time, step) {
  const text = new Date(time).toISOString();
  if (step >= DAY) return text.slice(0, 10);
  if (time % DAY === 0) return text.slice(5, 10);
  return text.slice(11, step >= MINUTE ? 16 : step >= SECOND ? 19 : 23);
}

// The line through the samples that are counted, or through the others. It breaks at gaps, and a lone sample is a dot.
function line(samples, isCounted, x, y) {
  let path = "";
  let isDown = false;
  for (const { time, value, counts } of samples) {
    if (value === null) isDown = false;
    else if (counts === isCounted) {
      const point = `${x(time).toFixed(1)},${y(value).toFixed(1)}`;
      path += isDown ? `L${point}` : `M${point}h0`;
      isDown = true;
    } else isDown = false;
  }
  return svg("path", { d: path, class: isCounted ? "counted" : "left-out" });
}

// A few samples that are left out, such as those out of range, would be too small to see.
function dots(samples, x, y) {
  const leftOut = samples.filter(({ value, counts }) => value !== null && !counts);
  return leftOut.length > MOST_DOTS ? [] : leftOut.map(({ time, value }) => svg("circle", { cx: x(time), cy: y(value), r: 2.5 }));
}

// `samples` are {time, value, counts}. The node has `mark(period)`, and calls `marked` with a period that is dragged.
export function plot({ samples, view: [start, end], exclusions, unit, width, marked }) {
  const { low, high, ticks } = valueAxis(samples.map(({ value }) => value).filter((value) => value !== null));
  const [right, bottom] = [width - RIGHT, HEIGHT - BOTTOM];
  const x = (time) => LEFT + ((right - LEFT) * (Math.min(Math.max(time, start), end) - start)) / (end - start);
  const y = (value) => bottom - ((bottom - TOP) * (value - low)) / (high - low);
  const step = TIME_STEPS.find((step) => (step * (right - LEFT)) / (end - start) >= PIXELS_A_TIME_TICK) ?? TIME_STEPS.at(-1);
  const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
  const rule = (x1, x2, y1, y2) => svg("line", { x1, x2, y1, y2 });
  const band = ([from, to], name) => svg("rect", { class: name, x: x(from), width: Math.max(x(to) - x(from), 1), y: TOP, height: bottom - TOP });
  const isInView = ([from, to]) => from < end && to > start;
  const days = [...new Set([start, end - 1].map((time) => new Date(time).toISOString().slice(0, 10)))].join(" to ");
  const timeTick = (time) => [rule(x(time), x(time), TOP, bottom + 4), label(timeLabel(time, step), x(time), bottom + 17, x(time) > right - 35 ? "end" : "middle")];
  const marking = svg("g", {});
  const picture = svg(
    "svg",
    { width, height: HEIGHT, role: "img", "aria-label": `The readings of ${days}` },
    exclusions.filter(isInView).map((period) => band(period, "excluded")),
    ticks.flatMap((value) => [rule(LEFT, right, y(value), y(value)), label(number(+value.toPrecision(10), 7), LEFT - 6, y(value) + 4, "end")]),
    multiples(step, start, end).flatMap(timeTick),
    label(unit ? `Reading (${unit})` : "Reading", 0, 12, "start"),
    label(`Time (UTC), ${days}`, (LEFT + right) / 2, HEIGHT - 5, "middle"),
    samples.length ? [line(samples, false, x, y), line(samples, true, x, y), ...dots(samples, x, y)] : label("No samples in this period", (LEFT + right) / 2, HEIGHT / 2, "middle"),
    marking,
  );
  const node = h("div.trace", picture);
  node.mark = (period) => marking.replaceChildren(period && isInView(period) ? band(period, "marked") : "");

  const timeAt = (clientX) => {
    const share = (clientX - picture.getBoundingClientRect().left - LEFT) / (right - LEFT);
    return Math.round(start + (end - start) * Math.min(Math.max(share, 0), 1));
  };
  picture.onpointerdown = (down) => {
    picture.setPointerCapture(down.pointerId);
    picture.onpointermove = ({ clientX }) => {
      if (Math.abs(clientX - down.clientX) >= LEAST_DRAG_PIXELS) marked([down.clientX, clientX].map(timeAt).sort((a, b) => a - b));
    };
  };
  picture.onlostpointercapture = () => (picture.onpointermove = null);
  return node;
}
