import { parseColumns } from "../../src/traces/reading/choices.js";
import { TraceReader } from "../../src/traces/reading/reader.js";

/** The references as text, read a few bytes at a time. */
export function read(content, { columns, ...options } = {}, chunkSize = 7) {
  const references = [];
  const choices = { name: "t", columns: columns && parseColumns(columns), ...options };
  const reader = new TraceReader(choices, (batch) => references.push(...batch));
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += chunkSize) reader.push(bytes.subarray(at, at + chunkSize));
  reader.end();
  const names = references.map((reference) => reader.nameOf(reference >> 1) + (reference & 1 ? "w" : ""));
  return `${reader.layout.format}: ${names.join(" ")}`;
}
