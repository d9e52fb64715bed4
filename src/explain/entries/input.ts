/** Entries as people type them. */
import { InputError } from "../../base/input-error.js";
import { parseBigInt } from "../../base/numbers.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { FAULT_PRESENT, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import type { EntryLayout } from "./layout.js";

/** Hex, binary or decimal. Digits with no prefix that could be more than one of those are refused. */
export function parseUnambiguous(text: string): bigint {
  const digits = text.replace(/[\s_]/g, "");
  const isBinary = /^[01]{11,}$/.test(digits);
  if (/^0\d+$/.test(digits) && !isBinary) {
    throw new InputError(
      `${quote(text)} could be hex, binary or decimal; write 0x or 0b before it, or drop the leading zeros`,
    );
  }
  const isHex = /^[\da-f]+h?$/i.test(digits) && /[a-fh]/i.test(digits) && !/^0b\d*$/i.test(digits);
  let prefixed = text;
  if (isBinary) prefixed = `0b${digits}`;
  else if (isHex) prefixed = `0x${digits.replace(/h$/i, "")}`;
  const value = parseBigInt(prefixed);
  if (value === undefined)
    throw new InputError(`${quote(text)} is not a number in hex (0x…), binary (0b…) or decimal`);
  return value;
}

export function parseEntry(text: string, { bits }: Pick<EntryLayout, "bits">): bigint {
  const value = parseUnambiguous(text);
  if (value >> BigInt(bits) > 0)
    throw new InputError(`${quote(text)} does not fit in the ${bits} bits of an entry`);
  return value;
}

/** "P,W,U", "present|dirty" or "PWU". */
export function parseEntryFlags(text: string, layout: EntryLayout): bigint {
  const flags = new Map(Object.entries(layout.flags));
  const words = text
    .toLowerCase()
    .split(/[\s,|+]+/)
    .filter(Boolean);
  const names = words.flatMap((word) =>
    !flags.has(word) && [...word].every((letter) => flags.has(letter)) ? [...word] : word,
  );
  return names.reduce((entry, name) => {
    const bit = flags.get(name);
    if (bit !== undefined) return entry | (1n << BigInt(bit));
    const known = [...flags]
      .filter(([, each], index, all) => each !== all[index - 1]?.[1])
      .map(([each]) => each.toUpperCase());
    throw new InputError(
      `an entry has no flag ${quote(name)}${didYouMean(name, flags.keys()) || `; it has ${known.slice(0, -1).join(", ")} and ${known.at(-1)}`}`,
    );
  }, 0n);
}

/** xv6's and Linux's. */
const RISC_V_LOG_LINE = /\b[sm]?cause[ :=]+(?:0x)?([\da-f]+)\b/i;

/** Where kernels print a page fault's error code, and in which base. */
const LOG_LINES: readonly (readonly [RegExp, 10 | 16])[] = [
  [/\b(?:segfault at|ip) .*?\berror (?:0x)?([\da-f]+)\b/is, 16], // Linux: segfault at 0 ip … error 14 in …
  [/\berror_code\(0x([\da-f]+)\)/i, 16], // Linux: #PF: error_code(0x0002)
  [/\bOops: ([\da-f]{4})\b/i, 16],
  [/\btrap 14 err (\d+)\b/, 10], // xv6
  [/\berr +0x([\da-f]{8}) \[/i, 16], // JOS's trap frame
  [/\bv=0e e=([\da-f]{4})\b/i, 16], // qemu -d int
  [/\bcr2=[\da-f]+,? +error=([\da-f]+)\b/i, 16], // Pintos's dump of the registers
];

/** Pintos puts the three bits of the code in words. */
const PINTOS_LINE = /\b(not present|rights violation) error (reading|writing) page in (user|kernel) context/i;

/** `remark` and `inHex` are about its base. */
interface ErrorCode {
  code: bigint;
  remark?: string;
  inHex?: number;
  isRiscV?: true;
}

export function errorCodeInLog(text: string): ErrorCode | undefined {
  const cause = RISC_V_LOG_LINE.exec(text)?.[1];
  if (cause)
    return {
      code: BigInt(/^1\d$/.test(cause) && !/cause\W+0x/i.test(text) ? cause : `0x${cause}`),
      isRiscV: true,
    };
  for (const [pattern, base] of LOG_LINES) {
    const digits = pattern.exec(text)?.[1];
    if (digits === undefined) continue;
    const code = BigInt(base === 16 ? `0x${digits}` : digits);
    return base === 16 && code > 9
      ? { code, remark: `The log gives the code in hex: 0x${digits} is ${code}.` }
      : { code };
  }
  const [, why, access, mode] = PINTOS_LINE.exec(text.toLowerCase()) ?? [];
  if (why) {
    const present = why === "rights violation" ? FAULT_PRESENT : 0;
    const write = access === "writing" ? FAULT_WRITE : 0;
    const user = mode === "user" ? FAULT_USER : 0;
    return { code: BigInt(present | write | user) };
  }
  return undefined;
}

/** An error code, alone or in a line of a kernel's log. */
export function parseErrorCode(text: string): ErrorCode {
  const logged = errorCodeInLog(text);
  if (logged) return logged;
  if (/[g-w]{2}/i.test(text)) {
    throw new InputError(
      `${quote(text)} is neither a number nor a page fault's line from a kernel's log, such as "segfault at 0 ip … error 14 in …"`,
    );
  }
  const code = parseEntry(text, { bits: 64 });
  return /^\d\d$/.test(text.trim()) ? { code, inHex: Number.parseInt(text, 16) } : { code };
}
