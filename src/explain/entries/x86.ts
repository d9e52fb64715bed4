/** IA32's entries, and their two 64-bit descendants, from chapter 4 of the Intel SDM, volume 3A. */
import { byteSize, counted, grouped, hex } from "../../base/numbers.js";
// biome-ignore format: the bits of an entry
import {
  ACCESSED, CACHE_DISABLED, COPY_ON_WRITE, DIRTY, FAULT_FETCH, FAULT_USER, FAULT_WRITE,
  GLOBAL, PRESENT, USER, WRITABLE, WRITE_THROUGH,
} from "../../hardware/mmu/entry.js";
import {
  type Controls,
  type FaultCause,
  type Level,
  type RawEntry,
  USUAL_CONTROLS,
} from "../../hardware/modes/mode.js";
import { MODE_OF_ARCH } from "../../hardware/modes/modes.js";
import { USUAL_PHYSICAL_BITS } from "../../hardware/modes/x86-entries.js";
import { bitsOf, type FieldLayout, field, flag, readFields, reserved } from "../bit-fields.js";
import { errorCodeInWords } from "./error-codes.js";
import {
  type AccessOutcome,
  type EntryKind,
  type EntryLayout,
  type ExplainedEntry,
  levelOf,
  rawOf,
  whoMakes,
} from "./layout.js";

type Mode = "ia32" | "pae" | "x86-64";

/** An entry, with what follows from its mode and its level. */
interface Entry {
  readonly mode: Mode;
  readonly value: bigint;
  readonly low: number;
  readonly level: Level;
  /** What it points at. */
  readonly target: string;
  /** The highest and the lowest bit of that thing's address. */
  readonly top: number;
  readonly shift: number;
  /** Whether pagewalk's kernel makes such entries, so that its uses of the spare bits apply. */
  readonly isOurs: boolean;
  readonly controls: Controls;
}

// biome-ignore format: each bit's names
const FLAGS = {
  p: 0, present: 0, w: 1, rw: 1, writable: 1, u: 2, us: 2, user: 2, pwt: 3, pcd: 4, a: 5, accessed: 5, d: 6, dirty: 6,
  ps: 7, pat: 7, g: 8, global: 8,
};
// biome-ignore format: a table
const TRAITS = {
  present: "p", writable: "w", user: "u", writeThrough: "pwt", cacheDisabled: "pcd", accessed: "a", dirty: "d", largePage: "ps", global: "g",
};
const TITLES = { ia32: "IA32", pae: "PAE", "x86-64": "x86-64" };
/** pagewalk's PAE has physical addresses of 40 bits. x86-64 allows up to 52. */
const TOP_OF_ADDRESS = { ia32: 31, pae: 39, "x86-64": 51 };

/** With PSE-36, these bits of a 4 MiB page's entry are bits 39 to 32 of its address. */
const PSE_36 = { high: 20, low: 13 };

const bitsIn = (mode: Mode): 32 | 64 => (MODE_OF_ARCH[mode].format.bytes === 4 ? 32 : 64);
const hasExecuteBit = (mode: Mode): boolean => MODE_OF_ARCH[mode].format.hasExecuteBit;

export function x86Layout(mode: Mode, isOurs: boolean, controls: Controls = USUAL_CONTROLS): EntryLayout {
  const top = TOP_OF_ADDRESS[mode];
  const entryOf = (value: bigint, kind: EntryKind): Entry => {
    const low = Number(bitsOf(value, 31, 0));
    const level = levelOf(MODE_OF_ARCH[mode], kind);
    const isPage = MODE_OF_ARCH[mode].format.isPage(rawOf(value), level, controls);
    const isLarge = isPage && level.shift > 0 && (low & PRESENT) !== 0;
    const shift = 12 + (isLarge ? level.shift : 0);
    const ordinary = kind === "pte" ? "page" : "table";
    const target = isLarge ? `${byteSize(2 ** shift)} page` : ordinary;
    return { mode, value, low, level, target, top, shift, isOurs, controls };
  };
  return {
    title: TITLES[mode],
    bits: bitsIn(mode),
    frame: { high: top, low: 12 },
    highAddress: bitsIn(mode) === 32 ? PSE_36 : undefined,
    frameOf: (value, kind) => addressIn(entryOf(value, kind)) >> 12n,
    flags: { ...FLAGS, ...(isOurs && { cow: 9 }), ...(hasExecuteBit(mode) && { xd: 63, nx: 63 }) },
    traits: {
      ...TRAITS,
      ...(isOurs && { copyOnWrite: "cow" }),
      ...(hasExecuteBit(mode) && { executable: "xd" }),
    },
    swapSlot: (value) => (isOurs && !(value & 1n) && Number(bitsOf(value, 31, 1))) || null,
    explain: (value, kind, writeProtect) => explain(entryOf(value, kind), writeProtect),
    faultInWords,
    isOrdinary(value) {
      const entry = entryOf(value, "pte");
      const { low } = entry;
      const isOdd =
        low & (CACHE_DISABLED | WRITE_THROUGH) ||
        (low & DIRTY && !(low & ACCESSED)) ||
        (low & 0xfff) === 0x401;
      return (low & PRESENT) !== 0 && !isOdd && !isMalformed(entry);
    },
  };
}

/** The error code does not say which bit refused the access, but the entry does. */
function faultInWords(code: number, access: number, { value }: RawEntry): string {
  const words = errorCodeInWords(code, (access & FAULT_FETCH) !== 0);
  if (value & USER) return words;
  return words.replace(
    /present, read-only page|present page that it may not execute/,
    "present, supervisor-only page",
  );
}

function explain(entry: Entry, writeProtect: boolean): ExplainedEntry {
  const kinds = hasExecuteBit(entry.mode) ? [0, FAULT_WRITE, FAULT_FETCH] : [0, FAULT_WRITE];
  return {
    summary: summaryOf(entry),
    fields: readFields(entry.value, entry.low & PRESENT ? presentFields(entry) : absentFields(entry)),
    accesses: [FAULT_USER, 0].flatMap((mode) =>
      kinds.map((kind) => outcomeOf(entry, mode | kind, writeProtect)),
    ),
  };
}

function isMalformed({ mode, value, level, controls }: Entry): boolean {
  return MODE_OF_ARCH[mode].format.flawIn(rawOf(value), level, controls) !== undefined;
}

function addressIn({ mode, value, shift }: Entry): bigint {
  return BigInt(MODE_OF_ARCH[mode].format.frameIn(rawOf(value), shift - 12)) << 12n;
}

function summaryOf(entry: Entry): string {
  const { mode, value, low, target, top, shift, isOurs } = entry;
  if (value === 0n) return `not present, and empty: there is no ${target} here yet`;
  if (!(low & PRESENT))
    return isOurs
      ? `not present: the ${target} is in swap slot ${grouped(low >>> 1)}`
      : "not present: the other bits are the kernel's";
  const { physicalBits = USUAL_PHYSICAL_BITS } = entry.controls;
  if (mode === "x86-64" && bitsOf(value, top, physicalBits) !== 0n)
    return `not usable: bits 51 to ${physicalBits} are reserved, unless the processor has more than ${physicalBits} bits of physical address`;
  if (isMalformed(entry)) return "not usable: a reserved bit is set";
  const frame = bitsOf(value, top, shift);
  const traits = [
    low & WRITABLE ? "writable" : "read-only",
    hasExecuteBit(mode) && (value >> 63n ? "not executable" : "executable"),
    low & USER ? "user" : "supervisor-only",
    low & ACCESSED && "accessed",
    target !== "table" && low & DIRTY && "dirty",
    target !== "table" && low & GLOBAL && "global",
    target !== "table" && isOurs && low & COPY_ON_WRITE && "copy-on-write",
  ];
  return `a ${target} ${shift > 12 ? `at ${hex(addressIn(entry), 8)}` : `in frame ${grouped(frame)}`}: ${traits.filter(Boolean).join(", ")}`;
}

function absentFields({ mode, target, isOurs }: Entry): FieldLayout[] {
  const explainSlot = (slot: number): string =>
    slot === 0
      ? `none: the kernel makes the ${target} on first touch, if the address is valid`
      : `where pagewalk's kernel saved the ${target}; others use these bits their own way`;
  const ignored = (low: number): FieldLayout =>
    field(
      bitsIn(mode) - 1,
      low,
      "OS",
      "for the OS",
      () => "ignored by the MMU; a kernel may keep a place in swap here",
    );
  const rest = isOurs
    ? [...(mode === "pae" ? [ignored(32)] : []), field(31, 1, "slot", "swap slot", explainSlot)]
    : [ignored(1)];
  return [...rest, presentFlag(target)];
}

function presentFlag(target: Entry["target"]): FieldLayout {
  return flag(
    0,
    "P",
    "present",
    `the ${target} is in memory`,
    "any access faults; the MMU ignores the other bits",
  );
}

function whatIsBelow({ mode, level }: Entry): string {
  return level === MODE_OF_ARCH[mode].directory ? "the PTE agrees" : "the levels below agree";
}

function presentFields(entry: Entry): FieldLayout[] {
  const { mode, target, isOurs } = entry;
  const isTable = target === "table";
  const forLeaf = (set: string, clear: string): [string, string?] =>
    isTable ? ["ignored in an entry that points at a table"] : [set, clear];
  const provided = isTable ? `, where ${whatIsBelow(entry)}` : "";
  const spare = (bits: number): string =>
    !isTable && isOurs && bits & 1
      ? "bit 9 is pagewalk's mark for copy-on-write"
      : "the MMU ignores these three bits";
  const ignored = (high: number): FieldLayout =>
    field(high, 52, "ign", "ignored", () => "the MMU ignores these too, and the OS may use them");
  const key = field(
    62,
    59,
    "PK",
    "protection key",
    (number) => `key ${number}: with CR4.PKE, the PKRU register can take rights away`,
  );
  const upperOf64 = isTable ? [ignored(62)] : [key, ignored(58)];
  const upper = mode === "pae" ? [reserved(62, 40)] : upperOf64;
  return [
    ...(mode === "ia32"
      ? []
      : [flag(63, "XD", "execute disable", "a fetch faults", `may be executed${provided}`), ...upper]),
    ...addressFields(entry),
    field(11, 9, "OS", "for the OS", spare),
    flag(8, "G", "global", ...forLeaf("survives a CR3 load in the TLB", "a CR3 load drops it from the TLB")),
    target === "page"
      ? attributeFlag(7)
      : flag(
          7,
          "PS",
          "page size",
          `maps ${byteSize(2 ** entry.shift)} with no table`,
          entry.level === MODE_OF_ARCH[mode].directory
            ? "points at a table of 4 KiB pages"
            : "points at a table",
        ),
    flag(
      6,
      "D",
      "dirty",
      ...forLeaf("written: it must be saved before eviction", "not written since D was cleared"),
    ),
    flag(5, "A", "accessed", "used since A was cleared", "not used since A was cleared"),
    flag(4, "PCD", "cache disable", "never cached, as for a device", "may be cached"),
    flag(3, "PWT", "write-through", "writes go straight to memory", "writes may wait in a cache"),
    flag(2, "U", "user", `user code may use it${provided}`, "only the kernel may use it"),
    flag(1, "W", "writable", `writes are allowed${provided}`, "read-only: a write faults"),
    presentFlag(target),
  ];
}

function attributeFlag(bit: number): FieldLayout {
  return flag(
    bit,
    "PAT",
    "attribute table",
    "with PCD and PWT, picks memory type 4 to 7",
    "with PCD and PWT, picks memory type 0 to 3",
  );
}

function addressFields(entry: Entry): FieldLayout[] {
  const { mode, target, top, shift } = entry;
  const first = addressIn(entry);
  const last = first + (1n << BigInt(shift)) - 1n;
  const place = (): string => `the ${target} is at physical ${hex(first, 8)} to ${hex(last, 8)}`;
  const frame = field(top, shift, "frame", "frame number", place);
  if (shift === 12) return [frame];
  const explainHigh = (bits: number): string => {
    if (bits >> 8) return "bit 21 is reserved, and must be 0";
    return bits ? `adds ${counted(4 * bits, "GiB", "GiB")} to the address, with PSE-36` : "0 below 4 GiB";
  };
  return [
    frame,
    mode === "ia32" ? field(21, 13, "high", "high address", explainHigh) : reserved(20, 13),
    attributeFlag(12),
  ];
}

function outcomeOf(entry: Entry, access: number, writeProtect: boolean): AccessOutcome {
  const { mode, value, low, target, isOurs } = entry;
  const { format } = MODE_OF_ARCH[mode];
  const controls = { ...entry.controls, writeProtect };
  const who = whoMakes(access);
  const fault = (cause: FaultCause, why: string): AccessOutcome => ({
    ...who,
    isAllowed: false,
    explanation: `faults with error ${format.errorCode(access, cause, controls)}: ${why}`,
  });
  if (!(low & PRESENT)) return fault("absent", "P = 0");
  const flaw = format.flawIn(rawOf(value), entry.level, controls);
  if (flaw) return fault("malformed", flaw);
  const refusal = format.refusal(format.decode(rawOf(value)), access, controls);
  if (refusal) {
    const isCopied = refusal.startsWith("W") && target !== "table" && isOurs && low & COPY_ON_WRITE;
    return fault(
      "refused",
      isCopied ? `${refusal}; the kernel then copies the page, if it is still shared` : refusal,
    );
  }
  const gained = (ACCESSED | (access & FAULT_WRITE && target !== "table" ? DIRTY : 0)) & ~low;
  const names = [gained & ACCESSED && "A", gained & DIRTY && "D"].filter(Boolean).join(" and ");
  const explanation =
    (target === "table" ? `allowed if ${whatIsBelow(entry)}` : "allowed") +
    (access & FAULT_WRITE && !(low & WRITABLE) ? ", since CR0.WP = 0" : "") +
    (gained ? `; sets ${names}, giving ${hex(value | BigInt(gained), bitsIn(mode) / 4)}` : "");
  return { ...who, isAllowed: true, goesOn: target === "table", explanation };
}
