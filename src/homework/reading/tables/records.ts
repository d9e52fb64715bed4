/** Layouts in which each entry is a record of its own: JSON, and lists such as "0:5, 2:12". */
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { quote } from "../../../base/text.js";
import { isValue } from "./cells.js";
import { type Grid, isHeading, mistakeIn, roleOf, type TableKind } from "./kind.js";
import { MAX_ROWS, placeOf, type SheetLine } from "./lines.js";

export type NamedRow = Readonly<{ fields: Map<string, string>; place: () => string }>;

const MAX_NAMES = 100;
const ARROW = / ?(?:[-–—]{1,4}>|={1,4}>|[→⟶↦:=]) ?/g;
const NAME_BEFORE_NUMBER = /(?<=^|[:,; ])(\p{L}+\.? ){1,3}(?=[a-f]*\d|[a-f]{1,2}\b)/giu;

export function gridOf(records: readonly NamedRow[]): Grid {
  const names = [...new Set(records.flatMap(({ fields }) => [...fields.keys()]))];
  if (names.length > MAX_NAMES || records.length > MAX_ROWS)
    throw new InputError(`has more than the limit of ${grouped(MAX_ROWS)} entries, or of ${MAX_NAMES} keys`);
  const cellsOf = ({ fields }: NamedRow): string[] => names.map((name) => fields.get(name) ?? "");
  return { names, rows: records.map((record) => ({ cells: cellsOf(record), place: record.place })) };
}

/** A list of rows or records, or an object with records under their keys. `{"0": 5}` is left to read as a list. */
export function jsonGrid(text: string, kind: TableKind): Grid | undefined {
  const table = parsed(text);
  if (!(table instanceof Object) || Object.values(table).some((item) => typeof item !== "object")) return;
  // A TLB with no tags is keyed by page.
  const label = kind.needs === "frame" && !/tag/i.test(text) ? "page" : kind.key;
  const records = Object.entries(table).flatMap(([key, item], index) => {
    const place = (): string => `item ${index + 1} of its JSON`;
    // A set may have a list of its ways.
    const ways: unknown[] = Array.isArray(item) && item.every((way) => way instanceof Object) ? item : [item];
    return ways.map((way) => {
      const order = Array.isArray(way) ? orderOf(way.length, kind) : [];
      const fields = new Map(Array.isArray(table) ? [] : [[label, key]]);
      for (const [column, [name, value]] of Object.entries(way ?? {}).entries())
        fields.set(order[column] ?? name, String(value ?? ""));
      return { fields, place };
    });
  });
  const grid = gridOf(records);
  if (isHeading(kind, grid.names)) return grid;
  throw new InputError(`is JSON with no key for the ${kind.needs}; ${kind.advice}`);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (!/^\s*\[\s*[[{]/.test(text)) return undefined;
    throw new InputError("is not JSON that can be read; take out any comments and extra commas");
  }
}

/** An item lists only what is present, so it has no valid bit. */
const orderOf = (width: number, kind: TableKind): readonly string[] =>
  kind.orders(width).find((order) => order.length === width && width > 1 && !order.includes("valid")) ?? [];

/** "Virtual page 0 --> Frame 5" becomes "page=0:frame=5". */
function asItems({ text }: SheetLine, kind: TableKind): string[] {
  const tidied = text
    .replace(/[\s"{}]+/g, " ")
    .replace(/not (in (main )?memory|present|mapped)|on disk/gi, "-")
    .replace(/^[\p{L} _]{5,}[:=](?=.*[:=>→])/u, "")
    .replace(ARROW, ":")
    .replace(/[ ,;]+(?=(up|down)\b)/gi, ":")
    .replace(NAME_BEFORE_NUMBER, (words) => `${roleOf(kind, words) ?? words}=`);
  return tidied.match(/[^ ,;]+/g) ?? [];
}

export function startsAList(line: SheetLine, kind: TableKind): boolean {
  const [item = ""] = /[:=>→⟶↦]/.test(line.text) ? asItems(line, kind) : [];
  const [, value] = /^(?:\w+=)?(?:\d[\w./]*|[a-f][\da-f]*):(?:\w+=)?([^:]+)/i.exec(item) ?? [];
  return value !== undefined && (isValue(value) || /^[\da-f]+$/i.test(value));
}

export function listGrid(lines: readonly SheetLine[], kind: TableKind): Grid {
  const recordOf = (item: string, line: SheetLine): NamedRow => {
    const place = (): string => (line.written.includes(item) ? quote(item) : placeOf(line));
    const parts = item.split(":").map((part) => part.split("="));
    const order = orderOf(parts.length, kind);
    const fields = new Map(parts.map((part, at) => [part.at(-2) ?? order[at] ?? "", part.at(-1) ?? ""]));
    const isWhole =
      [...fields].flat().every(Boolean) && fields.size === parts.length && fields.has(kind.needs);
    if (isWhole) return { fields, place };
    throw mistakeIn({ place }, `which is not an entry; ${kind.advice}`);
  };
  return gridOf(lines.flatMap((line) => asItems(line, kind).map((item) => recordOf(item, line))));
}
