// From wire tests to a cable's life: `sn.fit`, and then `tendon.life`.

import { Form } from "../form/form.js";
import { paramsOf, step, taskForm } from "./frame.js";
import { Source } from "./source.js";

export function cable({ search, signal }, schemaOf) {
  const fit = new Form(schemaOf("sn.fit"), {}, {
    first: ["length_m"],
    omit: ["data", "model", "method", "slope", "stress_scale", "life_distribution", "limit_distribution", "environment", "bootstrap"],
    needed: ["length_m"],
    titles: { length_m: "Length of the specimens (m)" },
    helps: { length_m: "The free length of the tested wires. A longer wire is weaker, so their lives are scaled to the cable's." },
    more: "More about the fit",
  });
  const life = new Form(schemaOf("tendon.life"), {}, {
    first: ["wires", "length_m", "stress_range", "breaks", "cycles_per_year"],
    omit: ["field"],
    titles: { length_m: "Length of the cable (m)" },
    helps: {
      stress_range: "The range in each wire while none is broken. A spectrum can be given in its place, further down.",
      cycles_per_year: "Optional. With it, the life is also given in years.",
    },
    more: "More about the cable: a spectrum, a service life, breaks so far",
  });
  const changed = (found) => (fit.part("length_m").node.hidden = Boolean(found?.columns.length_m));
  const tests = new Source({ kinds: ["sn_tests"], invitation: "Drop a spreadsheet with each wire's stress range and cycles here", dataset: search.dataset, changed });

  async function plan() {
    await tests.settled();
    const ofFit = paramsOf(fit);
    const ofLife = paramsOf(life);
    return [
      // A single model, chosen in advance, would hide the doubt about which one is right.
      { kind: "sn.fit", form: fit, name: `Fit of ${tests.name}`, params: { ...ofFit, model: "ensemble", data: await tests.reference() } },
      { kind: "tendon.life", form: life, name: `Cable from ${tests.name}`, params: { ...ofLife, field: { job: "#0" } } },
    ];
  }

  return taskForm([step("The wire tests"), tests.node, fit.node, step("The cable and its load"), life.node], plan, signal);
}
