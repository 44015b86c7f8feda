// The reader's warnings and refusals name the option that settles them, as in `ignore_line=3`.
// Here each such mention is found, so that a page can put it into words and offer a control for it.

export const TITLES = {
  runout_at: "Run-outs from (cycles)",
  runout_value: "Mark of a run-out",
  sheet: "Sheet or member",
  header_row: "Line of the header",
  separator: "Separator",
  decimal: "Decimal mark",
  encoding: "Encoding",
  date_order: "Order of dates",
  timezone: "Time zone",
  missing: "Marks of a missing value",
  ignore_column: "Columns to leave out",
  ignore_line: "Lines to leave out",
  cumulative: "Cumulative counts",
  bin_value: "Range of a bin",
  time_format: "Form of the times",
  repeated_times: "Repeated times",
  sensor_column: "Column that names the sensor",
  sensor: "Sensor",
  ignore_formatting: "Ignore the formatting",
};
const ROLES = { stress_range: "Stress range", cycles: "Cycles", runout: "Run-out", length_m: "Length", count: "Count", mean_stress: "Mean stress", time: "Time" };
const MENTION = new RegExp(`\\b(?:([Gg])ive )?(?:(column|scale)=([^:]{1,200}):|(${Object.keys(TITLES).join("|")})(=|(?<=_\\w+)\\b(?![:'])))`, "g");
const BLANK = /^(FACTOR|HEADER|VALUE|CYCLES|NAME|LINE|column_N|COLUMN|CHANNEL)\b/;
const TAKES_A_NAME = ["column", "ignore_column", "sensor_column", "sheet"];
const NAME = /^.+?(?=[.,;)](\s|$)|&column=| (if|to|with|or|and)\b|$)/;
const WORD = /^\S+?(?=[.,;)]*(\s|$))/;
// For these, a message's value is only an example.
const BY_EXAMPLE = ["date_order", "timezone", "encoding"];

export const roleTitle = (role) => (Object.hasOwn(ROLES, role) ? ROLES[role] : role);

export function titleOf({ option, role }) {
  if (option === "column") return `${roleTitle(role)}: column`;
  if (option !== "scale") return TITLES[option];
  if (role === undefined) return "Factor of a column";
  return `${roleTitle(role)}: ${Object.hasOwn(ROLES, role) ? "unit" : "factor"}`;
}

// What an option does with one value, as a button would say it.
export function deedOf({ option, role, value }) {
  const what = Object.hasOwn(ROLES, role) ? ROLES[role].toLowerCase() : `‘${role}’`;
  const deeds = {
    column: () => `Read ${what} from ‘${value}’`,
    scale: () => (+value === 1 ? `Take ${what} as it stands` : `Multiply ${what} by ${+(+value).toPrecision(7)}`),
    ignore_column: () => `Leave out the column ‘${value}’`,
    ignore_line: () => `Leave out line ${value}`,
    missing: () => (value === "none" ? "Take every value as real" : `Take ${value} as missing`),
    runout_at: () => `Take lives from ${(+value).toLocaleString("en-GB")} cycles as run-outs`,
    cumulative: () => (value === "true" ? "The counts are cumulative" : "The counts are not cumulative"),
    ignore_formatting: () => (value === "true" ? "Ignore the formatting" : "Heed the formatting"),
  };
  return deeds[option]?.() ?? `${TITLES[option] ?? option}: ${value}`;
}

function valueAt(rest, option, headers) {
  if (!TAKES_A_NAME.includes(option)) return rest.match(WORD)?.[0] ?? "";
  // A header may hold any punctuation, so those of the file are tried first.
  const isWhole = (header) => header && rest.startsWith(header) && !/^\w/.test(rest.slice(header.length));
  return headers.filter(isWhole).sort((a, b) => b.length - a.length)[0] ?? rest.match(BLANK)?.[0] ?? rest.match(NAME)?.[0] ?? "";
}

// The message in words, and its remedies. Each is {option, role, value}, with no value where the user must give one.
export function advice(message, headers = []) {
  const remedies = [];
  let words = "";
  let done = 0;
  for (const match of message.matchAll(MENTION)) {
    if (match.index < done) continue;
    const [whole, give, paired, role, single, equals] = match;
    const option = paired ?? single;
    const end = match.index + whole.length;
    const written = paired || equals ? valueAt(message.slice(end), option, headers) : "";
    const isBlank = (text) => !text || (BLANK.test(text) && !headers.includes(text));
    const isOpen = isBlank(written) || BY_EXAMPLE.includes(option);
    const remedy = { option, role: isBlank(role) ? undefined : role, value: isOpen ? undefined : written };
    const verb = { G: isOpen ? "Set " : "Choose ", g: isOpen ? "set " : "choose " }[give] ?? "";
    const phrase = isOpen ? `“${titleOf(remedy)}”${isBlank(written) ? "" : ` to ${written}`}` : `“${deedOf(remedy)}”`;
    words += message.slice(done, match.index).replace(/^&$/, " and ") + verb + phrase;
    done = end + written.length;
    // The sheets to choose from are those that the message quotes. A limit of cycles may also be answered with another.
    const sheets = option === "sheet" && isOpen ? [...message.slice(0, match.index).matchAll(/'([^']+)'/g)] : [];
    remedies.push(...sheets.map(([, value]) => ({ option, value })), remedy, ...(option === "runout_at" && !isOpen ? [{ option }] : []));
  }
  if (/\bgive (it|that) as missing\b(?!=)/.test(message)) remedies.push({ option: "missing" });
  return { words: words + message.slice(done), remedies };
}
