// The fields that a form shows first, in order. The rest are folded away until they are wanted or filled.
// A kind that is not listed shows what it requires and what its example fills.

const OF_KINDS = {
  "sn.fit": ["data", "model", "length_m"],
  "sn.staircase": ["data", "method"],
  "sn.plan": ["field", "cable", "lowest_stress", "highest_stress", "specimens", "runouts"],
  "tendon.life": ["field", "wires", "length_m", "stress_range", "spectrum", "breaks", "cycles_per_year"],
  "load.rainflow": ["signal", "channel", "unit", "elastic_modulus"],
  "load.traffic": ["model", "traffic", "vehicles_per_year", "records", "beam", "influence_line", "section_modulus_mm3", "area_mm2"],
  "load.spectral": ["psd", "weibull", "sea_states", "transfer_function", "duration_years"],
  "damage.assess": ["field", "spectrum", "signal", "channel", "duration_years", "gamma_mf", "service"],
  "crack.growth": ["law", "initial_m", "final_m", "geometry_factor", "stress_range", "spectrum", "signal", "channel", "cycles_per_year", "inspections", "detection", "target_index", "at_years"],
  "crack.fit": ["data", "geometry_factor", "stress_range", "size_column", "size_unit"],
  "markov.fit": ["data", "damage_column", "damage_levels"],
  "structure.assess": ["target_index", "age_years", "horizon_years", "members", "events"],
  "extremes.fit": ["data", "column", "distribution", "return_periods"],
};

// The same for the parts of a request, by the name of their model.
const OF_PARTS = {
  Basquin: ["length_m"],
  Beam: ["spans_m", "section_m", "effect"],
  Bs7910: ["environment", "ratio", "curve"],
  CodeCurve: ["standard", "curve", "environment", "category", "sigma_log10"],
  Ec3: ["category", "sigma_log10"],
  Inspection: ["size_m"],
  LoadLevel: ["max", "min"],
  Member: ["field", "spectrum", "duration_years", "load_factor", "tendon", "crack"],
  OwnVehicle: ["loads_kn", "spacings_m", "per_year"],
  Paris: ["coefficient", "exponent", "units"],
  Service: ["design_life_years", "age_years", "repeats_per_day"],
};

export const essentialsOf = ({ kind, example }) => OF_KINDS[kind] ?? Object.keys(example.params).filter((name) => name !== "seed");

// A distribution that is not yet filled in asks for its mean and its scatter. `parameter` is the name that holds it.
export function essentialsOfPart(schema, values, parameter) {
  const isBlank = Object.values(values).every((value) => typeof value !== "number") && !values.mean;
  const usual = "mean" in schema.properties && isBlank ? ["mean", "sd"] : (OF_PARTS[schema.name] ?? []);
  // Whether a system's variable is drawn once or each year changes the answer, so it is never folded away.
  const given = Object.keys(schema.properties).filter((name) => name !== "permanent" && (values[name] ?? null) !== null);
  const last = parameter === "variables" && schema.name !== "Constant" ? [...given, "permanent"] : [];
  return [...new Set([...(schema.required ?? []), ...usual, ...last])].filter((name) => name in schema.properties);
}
