// The first step of a task: a new file, or a dataset that is already stored.

import { get } from "../api.js";
import { field, h, problem } from "../dom.js";
import { chosenWarnings, datasetPicker } from "../form/pickers.js";
import { KINDS, Reader, dropZone } from "../reading/reader.js";
import { TASK_FOR, handOver, takeHanded } from "./handover.js";

export class Source {
  // The file as it is read, or the dataset, once it is known and is of a kind that the task takes.
  found;
  #kinds;
  #changed;
  #reader;
  #loading;
  #picker;
  #reading = h("div");
  #misfit = h("div");

  // A file that shows no sign of its kind is read as the first of `kinds`. `changed` is called whenever `found` changes.
  constructor({ kinds, invitation, dataset, changed }) {
    this.#kinds = kinds;
    this.#changed = changed;
    this.#picker = datasetPicker(dataset, kinds);
    const stored = field("Or a stored dataset", this.#picker);
    stored.append(chosenWarnings(this.#picker));
    this.#picker.addEventListener("change", () => this.#picker.value ? this.#pick() : this.#reader || this.#set());
    const zone = dropZone(invitation, (file) => this.#take(file));
    this.node = h("div", zone, stored, this.#reading, this.#misfit);
    const handed = takeHanded();
    if (handed) this.#take(handed.file, handed.how);
    else if (dataset) this.#pick();
  }

  get name() {
    return this.#reader?.name ?? this.found?.name ?? "";
  }

  // Waits for any reading, and throws if there is nothing to go on with.
  async settled() {
    await (this.#reader?.settled() ?? this.#loading);
    if (!this.found) throw new Error("Step 1 needs a file or a dataset that this task can use.");
  }

  // As a parameter of a job. A file is stored only now.
  async reference() {
    return { dataset: (this.#reader ? await this.#reader.save() : this.found).id };
  }

  #set(found) {
    this.found = this.#kinds.includes(found?.kind) ? found : undefined;
    this.#misfit.replaceChildren();
    this.#changed(this.found);
  }

  #pick() {
    const chosen = this.#picker.value;
    this.#reader = undefined;
    this.found = undefined;
    this.#reading.replaceChildren();
    this.#loading = get(["datasets", chosen]).then(
      (dataset) => chosen === this.#picker.value && this.#set(dataset),
      (error) => this.#misfit.replaceChildren(problem(error.message)),
    );
  }

  #take(file, how) {
    const reader = (this.#reader = new Reader(file, { ...how, likely: this.#kinds[0], brief: true }));
    this.#picker.value = "";
    this.#picker.dispatchEvent(new Event("change"));
    this.#reading.replaceChildren(reader.node);
    reader.node.addEventListener("read", () => {
      if (reader !== this.#reader) return;
      this.#set(reader.found);
      if (!reader.found || this.found) return;
      const { kind } = reader.found;
      const leave = h("button", { type: "button", onclick: () => handOver(file, kind, { kind }) }, `${TASK_FOR[kind]?.verb ?? "Go to the datasets"} with it`);
      const wanted = this.#kinds.map((one) => `“${KINDS[one]}”`).join(" or ");
      this.#misfit.replaceChildren(h("div.problem", h("p", { role: "alert" }, `This task takes ${wanted}. If the file is that, say so under “It holds”.`), h("div.row", leave)));
    });
  }
}
