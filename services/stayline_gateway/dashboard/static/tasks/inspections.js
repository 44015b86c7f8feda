// When to inspect a detail for cracks, by `crack.growth`.

import { h, query, route } from "../dom.js";
import { Form } from "../form/form.js";
import { paramsOf, step, taskForm } from "./frame.js";

// The usual forms of the inputs, with no numbers that could pass for the user's own.
const BLANK = {
  law: { model: "bs7910", curve: "random" },
  initial_m: { distribution: "lognormal" },
  detection: { model: "exponential" },
};

export function inspections({ search, signal }, schemaOf, exampleOf) {
  const { at_years: ages, ...example } = exampleOf("crack.growth");
  const form = new Form(schemaOf("crack.growth"), search.example ? { ...example, horizon_years: ages.at(-1) } : BLANK, {
    first: [
      ...[step("The crack"), "initial_m", "final_m", "geometry_factor", "law"],
      ...[step("The load"), "stress_range", "cycles_per_year", "spectrum"],
      ...[step("The inspections"), "target_index", "horizon_years", "detection", "inspections"],
    ],
    needed: ["target_index", "horizon_years", "detection"],
    titles: { law: "Law of growth", horizon_years: "Service life (years)", inspections: "Inspections so far" },
    helps: {
      horizon_years: "The age from new up to which inspections are planned.",
      detection: "The probability that an inspection finds a crack, against the crack's size.",
      spectrum: "In place of one stress range: a spectrum, the count of a record or of traffic, or a live channel.",
    },
  });

  function plan() {
    const params = paramsOf(form);
    return [{ kind: "crack.growth", form, name: "Inspection plan", params: { at_years: [params.horizon_years], ...params } }];
  }

  const offer = search.example ? h("p.quiet", "Filled in with an example.") : h("p", h("a", { href: route("tasks", "inspections") + query({ example: 1 }) }, "Fill in an example"));
  return [offer, taskForm(form.node, plan, signal)];
}
