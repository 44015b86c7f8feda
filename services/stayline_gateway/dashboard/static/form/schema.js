// Reading a JSON Schema as the service writes it.

export function resolve(schema, root) {
  if (!schema.$ref) return schema;
  const { $ref, ...own } = schema;
  return { ...root.$defs[$ref.split("/").pop()], name: $ref.split(/\/|__/).pop(), ...own };
}

// The forms that a value may take, with nested unions flattened, and without null.
export function variants(schema, root) {
  const whole = resolve(schema, root);
  const members = whole.anyOf ?? whole.oneOf;
  if (members) return members.flatMap((member) => variants(member, root));
  return whole.type === "null" ? [] : [whole];
}

export const valuesOf = (schema) => Object.values(schema.patternProperties ?? {})[0] ?? schema.additionalProperties;
export const tagOf = (schema) => Object.entries(schema.properties ?? {}).find(([, property]) => "const" in property);
export const isEmpty = (value) => value === undefined || value === null;

function couldBe(schema, value) {
  if (Array.isArray(value)) return schema.type === "array";
  if (typeof value !== "object") return !["object", "array"].includes(schema.type);
  if (!schema.properties) return schema.type === "object";
  const [name, tag] = tagOf(schema) ?? [];
  if (name in value && value[name] !== tag.const) return false;
  return Object.keys(value).every((key) => key in schema.properties);
}

// The position of the form that a value has, or that it would have once it is complete.
export function fitting(forms, value) {
  const whole = forms.findIndex((form) => couldBe(form, value) && (form.required ?? []).every((key) => key in value));
  return whole >= 0 ? whole : forms.findIndex((form) => couldBe(form, value));
}

// The parameter of an analysis, if any, that its example fills and that an earlier result could fill instead.
export function takerOf(analysis, kind) {
  const root = analysis.params_schema;
  const takes = (name) => variants(root.properties[name], root).some((form) => form["x-kinds"]?.includes(kind));
  return Object.keys(analysis.example.params).find(takes);
}
