// What a form calls its fields and their choices.

import { tagOf } from "./schema.js";

const TITLES = {
  initial_m: "Initial size (m)",
  final_m: "Size at failure (m)",
  mean_m: "Mean size detected (m)",
  median_m: "Median size detected (m)",
  target_index: "Target reliability index",
  breaks: "Broken wires at failure",
  break_years: "Ages at the breaks (years)",
  threshold_intensity: "Threshold of stress intensity (MPa√m)",
  psd: "Power spectral density",
};
const CHOICES = {
  ec3: "Eurocode 3 (EN 1993-1-9:2005)",
  dnv: "DNV-RP-C203",
  bs7910: "BS 7910",
  flm2: "Fatigue load model 2",
  flm3: "Fatigue load model 3",
  flm4: "Fatigue load model 4",
  aashto: "AASHTO",
  rail: "Eurocode trains",
  vehicles: "Your own vehicles",
  wim: "Weigh-in-motion records",
  ml: "maximum likelihood",
  em: "expectation maximisation",
  sev: "smallest extreme value",
  seawater_cp: "seawater, cathodic protection",
  gev: "GEV",
  gpd: "GPD",
  form: "FORM",
  sorm: "SORM",
  swt: "SWT",
};
const SHAPES = {
  number: "A number",
  CodeCurve: "Another standard's curve",
  Arma: "ARMA",
  UltimateRule: "Goodman or Gerber",
  ExponentialDetection: "Exponential",
  LogLogisticDetection: "Log-logistic",
  LognormalDetection: "Lognormal",
  TabulatedDetection: "A table",
};
// A unit that neither the type nor the name gives is stated in the help.
const UNIT_IN_HELP = /^[^.:;]*, in (MPa sqrt\(m\)|MPa|metres|years|Hz)(?=[,.]| from)/;
const UNITS = { "MPa sqrt(m)": "MPa√m", metres: "m" };

export const choiceText = (word) => (Object.hasOwn(CHOICES, word) ? CHOICES[word] : String(word).replaceAll("_", " "));

export function headingOf(name, schema, forms) {
  const title = TITLES[name] ?? (schema.title ?? name).replace(/(?<! in) (years|hours)$/, " ($1)");
  const isQuantity = forms.some((form) => [form.type, form.items?.type].includes("number"));
  const stated = isQuantity && schema.description?.replace(/\s+/g, " ").match(UNIT_IN_HELP)?.[1];
  const unit = schema["x-unit"] ?? forms[0]["x-unit"] ?? forms[0].items?.["x-unit"] ?? UNITS[stated] ?? stated;
  return unit && !title.endsWith(")") && !new RegExp(`\\b${unit}\\b`, "i").test(title) ? `${title} (${unit})` : title;
}

// One of the forms that a value may take.
export function nameOf(schema) {
  const has = (name) => name in (schema.properties ?? {});
  if (has("dataset")) return "A dataset or a file";
  if (has("columns")) return "Typed or pasted";
  if (has("channel")) return "A live channel";
  if (has("job")) return has("table") ? "A table of an earlier job" : "An earlier result";
  if (schema.enum) return schema.enum.join(" or ");
  const name = schema.name ?? schema.type;
  return SHAPES[name] ?? CHOICES[tagOf(schema)?.[1].const] ?? name.replace(/(?<=[a-z])[A-Z\d]/g, (letter) => ` ${letter.toLowerCase()}`);
}
