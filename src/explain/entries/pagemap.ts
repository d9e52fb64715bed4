/** A word of Linux's /proc/PID/pagemap, from the kernel's admin guide. It describes an entry, and no MMU reads it. */
import { grouped, hex } from "../../base/numbers.js";
import { bitsOf, field, flag, readFields, reserved } from "../bit-fields.js";
import type { EntryLayout } from "./layout.js";

const isSet = (value: bigint, bit: number): boolean => bitsOf(value, bit, bit) === 1n;

/** Linux keeps a guard as a kind of swap entry, so bit 62 is set too, though nothing is in swap. */
const isGuard = (value: bigint): boolean => isSet(value, 58) && !isSet(value, 63);

function summaryOf(value: bigint): string {
  if (isGuard(value)) return "a guard region: there is no page, and any access gets SIGSEGV";
  if (!isSet(value, 63) && !isSet(value, 62)) return "not present, and not in swap";
  const frame = bitsOf(value, 54, 0);
  const inMemory = frame === 0n ? "in memory, with its frame hidden" : `in frame ${grouped(frame)}`;
  const traits = [
    isSet(value, 61) ? "of a file or of shared memory" : "private",
    isSet(value, 56) && "mapped only here",
    isSet(value, 55) && "soft-dirty",
  ];
  return `a page ${isSet(value, 63) ? inMemory : `in slot ${grouped(frame >> 5n)} of swap area ${frame & 31n}`}: ${traits.filter(Boolean).join(", ")}`;
}

export const PAGEMAP: EntryLayout = {
  title: "pagemap",
  bits: 64,
  frame: { high: 54, low: 0 },
  flags: {
    p: 63,
    present: 63,
    swap: 62,
    swapped: 62,
    file: 61,
    guard: 58,
    uffd: 57,
    excl: 56,
    exclusive: 56,
    sd: 55,
  },
  traits: { present: "p" },
  frameOf: (value) => bitsOf(value, 54, 0),
  swapSlot: (value) => (isSet(value, 62) && !isGuard(value) ? Number(bitsOf(value, 54, 5)) : null),
  isOrdinary: (value) =>
    isSet(value, 63) !== isSet(value, 62) && bitsOf(value, 60, 57) === 0n && bitsOf(value, 54, 32) === 0n,
  explain(value) {
    const explainFrame = (frame: number): string => {
      if (frame) return `the page is at physical ${hex(BigInt(frame) << 12n, 8)}`;
      return isSet(value, 63) ? "Linux shows 0 to a reader without CAP_SYS_ADMIN" : "there is none";
    };
    const unlessGuard = (words: string): string => (isGuard(value) ? "part of the guard's mark" : words);
    const place = isSet(value, 62)
      ? [
          field(54, 5, "offset", "swap slot", () => unlessGuard("where in the swap area the page is")),
          field(4, 0, "type", "swap area", () => unlessGuard("which swap area")),
        ]
      : [field(54, 0, "PFN", "frame number", explainFrame)];
    const fields = readFields(value, [
      flag(63, "P", "present", "the page is in memory", "the page is not in memory"),
      flag(62, "swap", "swapped", unlessGuard("the page is in swap"), "the page is not in swap"),
      flag(61, "file", "file or shared", "a file's page, or shared memory", "a private page"),
      reserved(60, 59),
      flag(58, "guard", "guard region", "madvise has made it a guard", "not a guard"),
      flag(
        57,
        "uffd",
        "write-protected",
        "userfaultfd will be told of a write",
        "not watched by userfaultfd",
      ),
      flag(56, "excl", "exclusive", "no other entry maps the frame", "the frame is shared, or there is none"),
      flag(55, "SD", "soft-dirty", "written since clear_refs was last used", "not written since then"),
      ...place,
    ]);
    return { summary: summaryOf(value), fields, accesses: [] };
  },
};
