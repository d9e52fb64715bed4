/** A trace whose references are the matches of the user's own pattern. */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { didYouMean } from "../../base/suggest.js";
import { printable, quote } from "../../base/text.js";
import type { Table } from "./columns.js";

const GROUPS = ["page", "address", "access", "pid"];
const MAX_PATTERN_LENGTH = 1000;

/** Complaints go on from the name of the flag or field. */
export function parseMatch(pattern: string | RegExp): RegExp {
  const written = typeof pattern === "string" ? pattern : pattern.source;
  if (written.length > MAX_PATTERN_LENGTH)
    throw new InputError(`may have at most ${grouped(MAX_PATTERN_LENGTH)} characters`);
  const match = typeof pattern === "string" ? compile(pattern) : everywhere(pattern);
  const names = groupsOf(match);
  const unknown = names.find((name) => !GROUPS.includes(name));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, GROUPS);
    throw new InputError(`takes the groups page, address, access and pid, not ${quote(unknown)}${hint}`);
  }
  if (names.includes("page") === names.includes("address"))
    throw new InputError("must have one group named page or address, as in (?<page>\\d+)");
  return match;
}

function compile(pattern: string): RegExp {
  // Python and grep write a named group as (?P<name>…), and "ignore case" as a leading (?i).
  const ignoresCase = pattern.startsWith("(?i)");
  const source = pattern.replace(/^\(\?i\)/, "").replaceAll("(?P<", "(?<");
  if (/\[:[a-z]+:\]/.test(source))
    throw new InputError("has a class such as [:digit:], which JavaScript lacks; write \\d or [0-9a-f]");
  const flags = `g${ignoresCase ? "i" : ""}${source.includes("\\p{") ? "u" : ""}`;
  try {
    return new RegExp(source.normalize(), flags);
  } catch (error) {
    const cause = String(error).split(": ").at(-1) ?? "";
    throw new InputError(`is not a regular expression: ${printable(cause.toLowerCase())}`);
  }
}

function everywhere({ source, flags }: RegExp): RegExp {
  return new RegExp(source, `g${flags.replace(/[gy]/g, "")}`);
}

/** The pattern's named groups. A match lists them all, and the empty alternative always matches. */
export function groupsOf({ source, flags }: RegExp): string[] {
  const found = new RegExp(`|${source}`, flags).exec("");
  return Object.keys(found?.groups ?? {});
}

/** A row for each match: its page or address, its access and its pid. */
export function matchesIn(line: string, match: RegExp): Table {
  const rows: string[][] = [];
  for (const found of line.matchAll(match)) {
    if (found[0] === "") continue;
    const { page, address, access = "", pid = "" } = found.groups ?? {};
    const value = (page ?? address ?? "").trim();
    // A 0x says that the digits are hex, even if the pattern leaves it outside the group.
    const start = line.indexOf(value, found.index);
    const prefix = value !== "" && /^0x$/i.test(line.substring(start - 2, start)) ? "0x" : "";
    rows.push([prefix + value, access.trim(), pid.trim()]);
  }
  return rows;
}
