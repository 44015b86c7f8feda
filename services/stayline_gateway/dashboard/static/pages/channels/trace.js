// Looking through a channel's samples, marking a period, and assessing or excluding it.

import { download, get, send } from "../../api.js";
import { action, field, h, number, problem, warningsOf } from "../../dom.js";
import { duration, submitting, utc } from "../upkeep.js";
import { plot } from "./plot.js";

// The service reads a period while the page waits. It refuses more than 1e8 samples.
const SAMPLES_AT_FIRST = 5e6;
const MOST_SAMPLES = 9e7;
const LEAST_SAMPLES = 20;
const LEAST_MILLISECONDS = 10;
const INTERVALS = 1000;
const SECONDS_A_YEAR = 31_557_600;

const asQuery = (period) => ({ start: new Date(period[0]).toISOString(), end: new Date(period[1]).toISOString() });
export const periodOf = ({ start, end }) => [Date.parse(start), Date.parse(end)];

export class Trace {
  node = h("div");
  #path;
  #channel;
  #exclusions = [];
  // Null while it follows the latest samples.
  #chosen = null;
  #loaded;
  #turn = 0;
  #holder = h("div.holder");
  #failure = problem();
  #saving = h("span");
  #ends = [0, 1].map(() => h("input", { type: "datetime-local", step: "any", required: true, oninput: () => this.#showMark() }));
  #alone = h("div", { ariaLive: "polite" });

  constructor(name, signal, changed) {
    this.#path = ["channels", name];
    const reason = h("input", { required: true, maxLength: 1000 });
    const exclude = async () => {
      await send("POST", [...this.#path, "exclusions"], { ...asQuery(this.#required()), reason: reason.value.trim() });
      reason.value = "";
      this.#mark(null);
      await changed();
    };
    const move = (text, act) => h("button", { type: "button", onclick: act }, text);
    const form = submitting(
      [
        h("h3", "The marked period"),
        field("From (UTC)", this.#ends[0]),
        field("Up to (UTC)", this.#ends[1]),
        h("div.row", action("Zoom to it", () => this.#go(this.#required())), action("Assess it alone", () => this.#assess())),
        this.#alone,
        field("Reason to exclude it", reason, "Its samples are kept but not counted, and the exclusion can be withdrawn."),
      ],
      "Exclude it",
      exclude,
    );
    this.node.append(
      h("h2", "Trace"),
      h("div.row", move("Earlier", () => this.#shift(-0.5, -0.5)), move("Later", () => this.#shift(0.5, 0.5)), move("Zoom out", () => this.#shift(-1.5, 1.5)), move("Latest", () => this.#go(null)), this.#saving),
      this.#failure,
      this.#holder,
      h("small", "The samples as they came, thinned so that every peak stays. Orange ones are not counted, and exclusions are shaded. Drag across the plot to mark a period."),
      form,
    );
    const watcher = new ResizeObserver(() => this.#draw());
    watcher.observe(this.#holder);
    signal.addEventListener("abort", () => watcher.disconnect());
  }

  // Loads the samples again if the channel has changed in a way that shows.
  show(channel, exclusions) {
    const shape = () => JSON.stringify([this.#channel?.updated_at, this.#channel?.samples, this.#channel?.settings.valid_range, this.#exclusions]);
    const before = shape();
    this.#channel = channel;
    this.#exclusions = exclusions.map(periodOf);
    this.node.hidden = !channel.samples;
    if (channel.samples && shape() !== before) this.#load();
  }

  // Marks a period, and shows it with what surrounds it.
  look(period) {
    const margin = Math.max((period[1] - period[0]) / 2, this.#span(100));
    this.#mark(period);
    this.#go([period[0] - margin, period[1] + margin]);
    this.node.scrollIntoView();
  }

  #span(samples) {
    return (1000 * samples) / this.#channel.settings.sample_rate_hz;
  }

  get #view() {
    if (this.#chosen) return this.#chosen;
    // A record that is wholly excluded covers no time.
    const [start, end] = this.#channel.coverage.start ? periodOf(this.#channel.coverage) : (this.#exclusions[0] ?? [Date.now() - this.#span(1000), Date.now()]);
    return [Math.max(start, end - this.#span(SAMPLES_AT_FIRST)), Math.max(end, start + LEAST_MILLISECONDS)];
  }

  #shift(ofStart, ofEnd) {
    const [start, end] = this.#view;
    this.#go([start + ofStart * (end - start), end + ofEnd * (end - start)]);
  }

  #go(period) {
    this.#chosen = period;
    if (period) {
      const most = this.#channel.samples > MOST_SAMPLES ? this.#span(MOST_SAMPLES) : 100_000 * SECONDS_A_YEAR;
      const length = Math.min(Math.max(period[1] - period[0], this.#span(LEAST_SAMPLES), LEAST_MILLISECONDS), most);
      this.#chosen = [-0.5, 0.5].map((side) => Math.round((period[0] + period[1]) / 2 + side * length));
    }
    this.#load();
  }

  async #load() {
    const turn = ++this.#turn;
    const view = this.#view;
    this.#holder.ariaBusy = "true";
    const found = await get([...this.#path, "outline"], { ...asQuery(view), intervals: INTERVALS }).catch((error) => ({ error }));
    if (turn < this.#turn) return;
    this.#holder.ariaBusy = null;
    this.#failure.textContent = found.error ? `The trace cannot be shown: ${found.error.message}` : "";
    if (found.error) return;
    const { time, value, is_counted: counts } = found.columns;
    // A date holds only whole milliseconds, which would pile up the samples of a fast channel.
    const exactly = (text) => Date.parse(text.replace(/\.\d+/, "")) + 1000 * (text.match(/\.\d+/)?.[0] ?? 0);
    this.#loaded = { view, samples: time.map((text, row) => ({ time: exactly(text), value: value[row], counts: counts[row] })) };
    this.#saving.replaceChildren(download("These samples as CSV", "samples.csv", [...this.#path, "samples"], { ...asQuery(view), format: "csv" }));
    this.#draw();
  }

  #draw() {
    const width = this.#holder.clientWidth;
    if (!(this.#loaded && width)) return;
    const unit = this.#channel.unit ?? this.#channel.settings.unit;
    this.#holder.replaceChildren(plot({ ...this.#loaded, exclusions: this.#exclusions, unit, width, marked: (period) => this.#mark(period) }));
    this.#holder.firstChild.mark(this.#marked);
  }

  get #marked() {
    const [start, end] = this.#ends.map((input) => Date.parse(`${input.value}Z`));
    return start < end ? [start, end] : null;
  }

  #required() {
    if (!this.#marked) throw new Error("Mark a period first, with its end after its beginning.");
    return this.#marked;
  }

  #mark(period) {
    this.#ends.forEach((input, side) => (input.value = period ? new Date(period[side]).toISOString().slice(0, -1) : ""));
    this.#showMark();
  }

  #showMark() {
    this.#alone.replaceChildren();
    this.#holder.firstChild?.mark(this.#marked);
  }

  async #assess() {
    const found = await get([...this.#path, "period"], asQuery(this.#required()));
    const { cycles, max_range: range, miner } = found.damage;
    const figures = `${number(cycles)} cycles of up to ${number(range)} MPa, with a Miner sum of ${number(miner)}. That of the whole record is ${number(this.#channel.damage.miner)}.`;
    const words = found.seconds ? `${duration(found.seconds / SECONDS_A_YEAR)} are covered. Counted alone they hold ${figures}` : "no sample counts.";
    this.#alone.replaceChildren(h("div", h("p", `From ${utc(found.start)} up to ${utc(found.end)}, ${words}`), warningsOf(found)));
  }
}
