import { InputError } from "../base/input-error.js";
import { counted, hex } from "../base/numbers.js";
import { binary, bitsOf } from "../explain/bit-fields.js";
import type { Geometry } from "./geometry.js";
import type { Dump } from "./reading/dump.js";
import type { BitRange, EntryFields } from "./reading/entry-format.js";
import { row } from "./working.js";

/** Page tables as raw entries in a dump of memory. */
export interface DumpedTables {
  readonly dump: Dump;
  /** The address of the first table. */
  readonly root: bigint;
  readonly format: EntryFields;
}

type Step = Readonly<{ index: bigint; address: bigint; entry: bigint; valid: boolean; frame: bigint | null }>;

/** Reads an entry at each level. With no frame, the last of them says why. */
export function walkDump({ dump, root, format }: DumpedTables, geometry: Geometry, virtual: bigint) {
  const { levels, levelNames, pageBytes, offsetBits } = geometry;
  const indexes = geometry.split(virtual);
  const steps: Step[] = [];
  const working: string[] = [];
  let table = root;
  for (const [level, name] of levelNames.entries()) {
    const index = indexes[level] ?? 0n;
    const address = table + index * BigInt(format.bytes);
    const entry = dump.wordAt(address, format.bytes);
    if (entry === undefined) {
      const what = `the ${counted(format.bytes, "byte")} at ${hex(address, 1)}, in frame ${address / pageBytes}`;
      throw new InputError(
        `the walk of ${hex(virtual, 1)} leaves the dump: the ${name} entry is ${what}, which --memory does not have`,
      );
    }
    const read = ({ high, low }: BitRange): bigint => bitsOf(entry, high, low);
    const valid = read(format.valid) !== 0n;
    const frame = read(format.frame);
    const fields = [
      `valid ${Number(valid)}`,
      ...(valid
        ? [
            ...Array.from(format.others, ([other, range]) => `${other} ${read(range)}`),
            `frame ${hex(frame, 1)} = ${frame}`,
          ]
        : []),
    ];
    steps.push({ index, address, entry, valid, frame: valid ? frame : null });
    working.push(
      row(
        name,
        `entry ${index} is at ${hex(table, 1)} + ${index} × ${format.bytes} = ${hex(address, 1)}, in frame ${address / pageBytes}`,
      ),
      row(
        "",
        `it holds ${hex(entry, 2 * format.bytes)}${format.bytes <= 2 ? ` = 0b${binary(entry, 8 * format.bytes)}` : ""}: ${fields.join(", ")}`,
      ),
    );
    if (!valid) return { steps, working, frame: undefined, why: `the ${name} entry is not valid` };
    const below = levels.slice(level + 1).reduce((bits, width) => bits + width, 0);
    if (below > 0 && entry & format.large) {
      const within = BigInt.asUintN(below, virtual >> BigInt(offsetBits));
      working.push(row("", `it maps a large page, and this is frame ${within} of that`));
      const first = (frame >> BigInt(below)) << BigInt(below);
      const above4GiB = format.highAddress ? (read(format.highAddress) << 32n) / pageBytes : 0n;
      return { steps, working, frame: above4GiB + first + within, why: "" };
    }
    table = frame * pageBytes;
  }
  return { steps, working, frame: table / pageBytes, why: "" };
}
