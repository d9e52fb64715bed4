/**
 * A page table in JSON, as rows under a heading. It is a list of `[page, frame]` pairs, or a list or an
 * object of records such as `{ "frame": 7, "valid": true }`. Undefined for any other text.
 */
export function rowsOfJson(text: string): string | undefined {
  const table = parsed(text);
  if (!isComposite(table) || !Object.values(table).every((entry) => typeof entry === "object"))
    return undefined;
  const records = Object.entries(table).map(([page, entry]): Record<string, unknown> => {
    if (!Array.isArray(table)) return { page, ...entry };
    return Array.isArray(entry) && entry.length === 2 ? { page: entry[0], frame: entry[1] } : { ...entry };
  });
  const headings = [...new Set(records.flatMap(Object.keys))];
  const isFlat = records.every((record) => !Object.values(record).some(isComposite));
  if (!isFlat || !headings.some((heading) => /frame|pfn|ppn|phys/i.test(heading))) return undefined;
  const rows = records.map((record) => headings.map((heading) => String(record[heading] ?? "none")));
  return [headings, ...rows].map((cells) => cells.join("\t")).join("\n");
}

function isComposite(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
