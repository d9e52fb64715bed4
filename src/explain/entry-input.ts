/** Entries as people type them. */
import { InputError } from "../base/input-error.js";
import { parseBigInt } from "../base/numbers.js";
import { didYouMean } from "../base/suggest.js";
import { quote } from "../base/text.js";
import * as bit from "../hardware/mmu/entry.js";

/** Hex, binary or decimal. Digits with no prefix that could be more than one of those are refused. */
export function parseUnambiguous(text: string): bigint {
  const digits = text.replace(/[\s_]/g, "");
  const isBinary = /^[01]{11,}$/.test(digits);
  if (/^0\d+$/.test(digits) && !isBinary) {
    throw new InputError(
      `${quote(text)} could be hex, binary or decimal; write 0x or 0b before it, or drop the leading zeros`,
    );
  }
  const isHex = /^[\da-f]+h?$/i.test(digits) && /[a-fh]/i.test(digits) && !/^0b/i.test(digits);
  const value = parseBigInt(isBinary ? `0b${digits}` : isHex ? `0x${digits.replace(/h$/i, "")}` : text);
  if (value === undefined)
    throw new InputError(`${quote(text)} is not a number in hex (0x…), binary (0b…) or decimal`);
  return value;
}

export function parseEntry(text: string): number {
  const value = parseUnambiguous(text);
  if (value >= 2n ** 32n) throw new InputError(`${quote(text)} does not fit in the 32 bits of an entry`);
  return Number(value);
}

// biome-ignore format: each bit's names
const FLAGS: ReadonlyMap<string, number> = new Map(Object.entries({
  p: bit.PRESENT, present: bit.PRESENT,
  w: bit.WRITABLE, rw: bit.WRITABLE, writable: bit.WRITABLE,
  u: bit.USER, us: bit.USER, user: bit.USER,
  pwt: bit.WRITE_THROUGH, pcd: bit.CACHE_DISABLED,
  a: bit.ACCESSED, accessed: bit.ACCESSED,
  d: bit.DIRTY, dirty: bit.DIRTY,
  ps: bit.LARGE_PAGE, pat: bit.LARGE_PAGE,
  g: bit.GLOBAL, global: bit.GLOBAL,
  cow: bit.COPY_ON_WRITE,
}));

/** "P,W,U", "present|dirty" or "PWU". */
export function parseEntryFlags(text: string): number {
  const words = text
    .toLowerCase()
    .split(/[\s,|+]+/)
    .filter(Boolean);
  const names = words.flatMap((word) => (!FLAGS.has(word) && /^[pwuadg]+$/.test(word) ? [...word] : word));
  return names.reduce((flags, name) => {
    const flag = FLAGS.get(name);
    if (flag) return flags | flag;
    throw new InputError(
      `an entry has no flag ${quote(name)}${didYouMean(name, FLAGS.keys()) || "; it has P, W, U, PWT, PCD, A, D, PS, G and COW"}`,
    );
  }, 0);
}

/** Where kernels print a page fault's error code, and in which base. */
const LOG_LINES: readonly (readonly [RegExp, 10 | 16])[] = [
  [/\b(?:segfault at|ip) .*?\berror (?:0x)?([\da-f]+)\b/is, 16], // Linux: segfault at 0 ip … error 14 in …
  [/\berror_code\(0x([\da-f]+)\)/i, 16], // Linux: #PF: error_code(0x0002)
  [/\bOops: ([\da-f]{4})\b/i, 16],
  [/\btrap 14 err (\d+)\b/, 10], // xv6
  [/\bv=0e e=([\da-f]{4})\b/i, 16], // qemu -d int
];

/** An error code, alone or in a line of a kernel's log. `remark` is about its base. */
export function parseErrorCode(text: string): { code: number; remark?: string; inHex?: number } {
  for (const [pattern, base] of LOG_LINES) {
    const digits = pattern.exec(text)?.[1];
    if (digits === undefined) continue;
    const code = Number.parseInt(digits, base);
    return base === 16 && code > 9
      ? { code, remark: `The log gives the code in hex: 0x${digits} is ${code}.` }
      : { code };
  }
  if (/[g-w]{2}/i.test(text)) {
    throw new InputError(
      `${quote(text)} is neither a number nor a page fault's line from a kernel's log, such as "segfault at 0 ip … error 14 in …"`,
    );
  }
  const code = parseEntry(text);
  return /^\d\d$/.test(text.trim()) ? { code, inHex: Number.parseInt(text, 16) } : { code };
}
