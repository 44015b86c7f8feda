// Between typed text and values. What is not plainly a number goes as text, for the service to refuse by name:
// "1,500" must never become 1 and 500, or 1.5.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export const scalar = (text) => (NUMBER.test(text) && Number.isFinite(+text) ? +text : text);
export const list = (text) => text.split(/\s*(?:;|,\s)\s*/).filter(Boolean).map(scalar);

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

export function asColumns(text) {
  const lines = text.replace(/^\n+|\n+$/g, "").split("\n");
  const separator = ["\t", ";", ","].find((mark) => lines[0].includes(mark)) ?? "\t";
  const [names, ...rows] = lines.map((line) => line.split(separator).map((cell) => cell.trim()));
  const ragged = rows.findIndex((row) => row.length !== names.length);
  if (ragged >= 0) throw new Error(`row ${ragged + 1} has ${rows[ragged].length} cells, under ${names.length} names`);
  if (new Set(names).size < names.length) throw new Error("two columns have the same name");
  const cell = (given) => (given === "" ? null : given === "true" || (given === "false" ? false : scalar(given)));
  return Object.fromEntries(names.map((name, index) => [name, rows.map((row) => cell(row[index]))]));
}
