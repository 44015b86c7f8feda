// Between typed text and values. What is not plainly a number stays text, to be refused by name.

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}([,' \u00a0\u202f])\d{3}(\1\d{3})*(\.\d+)?$/;
// To someone whose language has a decimal comma, "1,960" may mean 1.96.
const HAS_DECIMAL_COMMA = (1.5).toLocaleString(navigator.language).includes(",");

const plain = (text) => (PLAIN.test(text) && Number.isFinite(+text) ? +text : text);
export const isGrouped = (text) => GROUPED.test(text) && !(HAS_DECIMAL_COMMA && /^[^,.]*,[^,.]*$/.test(text));
export const scalar = (text) => (isGrouped(text) ? +text.replace(/[^-\d.]/g, "") : plain(text));
export const items = (text) => text.split(/\s*(?:;|,\s)\s*/).filter(Boolean);

export function shown(value) {
  if (Array.isArray(value)) return value.map(shown).join("; ");
  const isRound = typeof value === "number" && Math.abs(value) >= 1e6 && value.toExponential().length < 8;
  return isRound ? value.toExponential().replace("+", "") : String(value ?? "");
}

// Tabs are what a spreadsheet puts between pasted cells.
export function asText(columns, separator = "\t") {
  const cells = Object.values(columns);
  const rows = (cells[0] ?? []).map((_, row) => cells.map((column) => column[row] ?? ""));
  return [Object.keys(columns), ...rows].map((row) => row.join(separator)).join("\n");
}

// A cell such as "1,500" goes as text, since the service judges a decimal mark by the whole table.
export function asColumns(text) {
  const lines = text.replace(/^\n+|\n+$/g, "").split("\n");
  const separator = ["\t", ";", ","].find((mark) => lines[0].includes(mark)) ?? "\t";
  const [names, ...rows] = lines.map((line) => line.split(separator).map((cell) => cell.trim()));
  const ragged = rows.findIndex((row) => row.length !== names.length);
  if (ragged >= 0) throw new Error(`row ${ragged + 1} has ${rows[ragged].length} cells, under ${names.length} names`);
  if (new Set(names).size < names.length) throw new Error("two columns have the same name");
  const cell = (given) => (given === "" ? null : given === "true" || (given === "false" ? false : plain(given)));
  return Object.fromEntries(names.map((name, index) => [name, rows.map((row) => cell(row[index]))]));
}
