/** Where the fields of an entry lie. */
import { InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { ARCHES, LAYOUTS } from "../../explain/entries/layouts.js";
import type { Geometry } from "../geometry.js";

export type BitRange = Readonly<{ high: number; low: number }>;

export interface EntryFields {
  readonly valid: BitRange;
  readonly frame: BitRange;
  /** Any of these bits, in an entry above the last level, makes it a large page. */
  readonly large: bigint;
  /** In a large page's entry, where its architecture keeps the address's bits from 32 up. */
  readonly highAddress?: BitRange | undefined;
  /** Fields that are only shown, such as "dirty". */
  readonly others: ReadonlyMap<string, BitRange>;
  /** The size that the fields suggest. */
  readonly bytes: number;
}

const NAMES: Readonly<Record<string, string>> = {
  v: "valid",
  p: "valid",
  present: "valid",
  pfn: "frame",
  ppn: "frame",
  ps: "large",
};
const X86_FIELDS = ["10,10,12", "2,9,9,12", "9,9,9,9,12", "9,9,9,9,9,12"];

/** IA32's, or with 8 bytes x86-64's. PS counts only in the geometries that x86 has. */
export function usualFormat({ fields }: Geometry, bytes: number): EntryFields {
  const format = parseEntryFormat(bytes === 8 ? "x86-64" : "ia32");
  return X86_FIELDS.includes(fields.join()) ? format : { ...format, large: 0n };
}

/** "valid:7,frame:6-0", or the name of an architecture. Its complaints go on from the name of the flag. */
export function parseEntryFormat(text: string): EntryFields {
  const arch = ARCHES.find((each) => each !== "pagemap" && each === text.trim().toLowerCase());
  if (arch) {
    const { frame, bits, flags, highAddress } = LAYOUTS[arch];
    return {
      valid: { high: 0, low: 0 },
      frame,
      large: "ps" in flags ? 0x80n : 0b1010n,
      highAddress,
      others: new Map(),
      bytes: bits / 8,
    };
  }
  const fields = new Map<string, BitRange>();
  for (const item of text.toLowerCase().split(/\s*[,;]\s*/)) {
    const [, written = "", first, second = first] =
      /^\s*(\p{L}[\w/]*)\s*[:=]\s*(\d{1,2})(?:\s*(?:[-–:]|\.\.)\s*(\d{1,2}))?\s*$/u.exec(item) ?? [];
    const name = NAMES[written] ?? written;
    const low = Math.min(Number(first), Number(second));
    const high = Math.max(Number(first), Number(second));
    if (!(high < 64))
      throw new InputError(
        `must be fields such as valid:7,frame:6-0, in bits 0 to 63, or ia32, pae, x86-64, sv32 or sv39, not ${quote(item)}`,
      );
    const [clash] =
      [...fields].find(([other, range]) => other === name || (range.low <= high && low <= range.high)) ?? [];
    if (clash)
      throw new InputError(
        clash === name ? `names ${name} twice` : `has ${clash} and ${name} in the same bits`,
      );
    fields.set(name, { high, low });
  }
  const valid = fields.get("valid");
  const frame = fields.get("frame");
  const large = fields.get("large");
  if (!valid || !frame) {
    const missing = valid ? "frame" : "valid";
    throw new InputError(
      `must say where ${missing} is, as in valid:7,frame:6-0${[...fields.keys()].map((name) => didYouMean(name, [missing])).find(Boolean) ?? ""}`,
    );
  }
  const top = Math.max(...[...fields.values()].map(({ high }) => high));
  const others = new Map([...fields].filter(([name]) => name !== "valid" && name !== "frame"));
  return {
    valid,
    frame,
    large: large ? 1n << BigInt(large.low) : 0n,
    others,
    bytes: [1, 2, 4].find((bytes) => top < 8 * bytes) ?? 8,
  };
}
