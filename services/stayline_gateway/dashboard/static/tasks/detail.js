// A detail's check by `damage.assess`, under a record, a spectrum, or the traffic that `load.traffic` runs over it.

import { h } from "../dom.js";
import { Form } from "../form/form.js";
import { choiceText } from "../form/words.js";
import { paramsOf, step, taskForm } from "./frame.js";
import { Source } from "./source.js";

// Each field that only some traffic takes, with those models.
const OF_MODELS = {
  traffic: ["flm4", "rail"],
  vehicles_per_year: ["", "flm2", "flm3", "flm4", "aashto"],
  million_tonnes_per_year: ["rail"],
  vehicles: ["vehicles"],
  duration_years: ["wim"],
  load_unit: ["wim"],
  spacing_unit: ["wim"],
  invalid_records: ["wim"],
};
const OF_A_RECORD = ["channel", "unit", "elastic_modulus", "sample_rate_hz"];

export function detail({ search, signal }, schemaOf) {
  const traffic = new Form(schemaOf("load.traffic"), { beam: {} }, {
    first: ["model", ...Object.keys(OF_MODELS), "beam", "influence_line", "section_modulus_mm3"],
    omit: ["records", "slopes", "equivalent_cycles"],
    titles: { model: "Traffic model", traffic: "Mix" },
    helps: { model: "A fatigue load model or the trains of EN 1991-2, AASHTO's fatigue truck, or vehicles of your own." },
    more: "More about the traffic and the section",
  });
  const model = traffic.part("model").node.querySelector("select");
  // Weighed vehicles come as a file, under the other choice.
  model.querySelector("[value=wim]").remove();
  const check = new Form(schemaOf("damage.assess"), { field: { model: "ec3" }, service: {} }, {
    first: [...OF_A_RECORD, "duration_years", step("The detail and its service"), "field", "gamma_mf", "service"],
    omit: ["spectrum", "signal"],
    // No partial factor is a fit default for a check that someone will sign.
    needed: ["field", "gamma_mf", "service"],
    titles: { field: "S-N curve" },
    helps: {
      channel: "The column of the record that belongs to this detail.",
      field: "A standard's curve, a field of your own, or a fit.",
      gamma_mf: "It divides the fatigue strength. EN 1993-1-9 recommends 1.0 to 1.35, by the consequence of a failure.",
      service: "How long the detail must last, and how often its load comes.",
    },
    more: "More about the check",
  });
  const radio = (checked) => h("input", { type: "radio", name: "load", checked, onchange: () => arrange() });
  const fromFile = radio(true);
  const source = new Source({
    kinds: ["signal", "spectrum", "vehicles"],
    invitation: "Drop a record of stress or strain, a spectrum, or weigh-in-motion records here",
    dataset: search.dataset,
    changed: () => arrange(),
  });
  const loadKind = () => (fromFile.checked ? source.found?.kind : "model");
  const trafficModel = () => (loadKind() === "vehicles" ? "wim" : model.value);

  function arrange() {
    const kind = loadKind();
    const columns = kind === "signal" ? Object.keys(source.found.columns) : [];
    source.node.hidden = !fromFile.checked;
    traffic.node.hidden = !["model", "vehicles"].includes(kind);
    traffic.part("model").node.hidden = kind !== "model";
    for (const [name, models] of Object.entries(OF_MODELS)) traffic.part(name).node.hidden = !models.includes(trafficModel());
    for (const name of OF_A_RECORD) check.part(name).node.hidden = kind !== "signal";
    const channels = columns.filter((name) => name !== "time");
    check.part("channel").node.hidden = channels.length < 2;
    check.part("channel").offer(channels);
    check.part("sample_rate_hz").node.hidden ||= columns.includes("time");
    check.part("duration_years").node.hidden = kind !== "spectrum";
    // Traffic has its own rate.
    check.part("service").parts.get("repeats_per_day").node.hidden = !traffic.node.hidden;
  }

  async function plan() {
    if (fromFile.checked) await source.settled();
    const kind = loadKind();
    const ofTraffic = traffic.node.hidden ? null : paramsOf(traffic);
    const ofCheck = paramsOf(check);
    const load = fromFile.checked ? source.name : choiceText(model.value);
    const assessment = (given) => ({ kind: "damage.assess", form: check, name: `Detail under ${load}`, params: { ...ofCheck, ...given } });
    if (!ofTraffic) return [assessment({ [kind]: await source.reference() })];
    const weighed = kind === "vehicles" && { model: "wim", records: await source.reference() };
    return [
      { kind: "load.traffic", form: traffic, name: `Spectrum of ${load}`, params: { ...ofTraffic, ...weighed } },
      assessment({ spectrum: { job: "#0", table: "spectrum" } }),
    ];
  }

  model.addEventListener("change", arrange);
  arrange();
  const choice = h("div.row", { role: "radiogroup", ariaLabel: "Where the load comes from" }, h("label", fromFile, " From a file"), h("label", radio(false), " From a traffic model"));
  return taskForm([step("The load"), choice, source.node, traffic.node, check.node], plan, signal);
}
