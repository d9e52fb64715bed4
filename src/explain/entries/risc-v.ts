/** Sv32's and Sv39's entries, from the RISC-V privileged specification. */
import { byteSize, grouped, hex } from "../../base/numbers.js";
import { bitsOf, type FieldLayout, field, flag, readFields, reserved } from "../bit-fields.js";
import type { AccessOutcome, EntryKind, ExplainedEntry, Layout } from "./layout.js";

const [V, R, W, X, U, G, A, D] = [1, 2, 4, 8, 16, 32, 64, 128];
/** For each access: the right that it needs, and its fault's `scause`. */
const ACCESSES = [
  ["read", R, "R", 13],
  ["write", W, "W", 15],
  ["fetch", X, "X", 12],
] as const;
const MEMORY_TYPES = [
  "the usual type of memory",
  "not cached, with Svpbmt",
  "a device, with Svpbmt",
  "reserved",
];

/** With N = 1 the PPN ends in these four bits, and the page's own number replaces them. */
const NAPOT_64_KIB = 0b1000n;

export function riscVLayout(bits: 32 | 64, title: string): Layout {
  const frame = { high: bits === 32 ? 31 : 53, low: 10 };
  /** How many bits of the frame's number a page one level up spans. */
  const span = bits === 32 ? 10 : 9;

  /** Why every access faults, if it does. */
  function flawIn(value: bigint, kind: EntryKind): string | undefined {
    const low = Number(value & 0xffn);
    if (!(low & V)) return "V = 0";
    if (low & W && !(low & R)) return "W without R is reserved";
    if (bitsOf(value, 60, 54) > 0 || bitsOf(value, 62, 61) === 3n) return "a reserved bit is set";
    if (!(low & (R | X))) {
      if (bitsOf(value, 63, 61) > 0) return "N and PBMT are reserved in a pointer to a table";
      return low & (D | A | U) ? "D, A and U are reserved in a pointer to a table" : undefined;
    }
    if (bitsOf(value, 63, 63) > 0 && (kind === "pde" || bitsOf(value, 13, 10) !== NAPOT_64_KIB))
      return "N is reserved, except in the last table with a PPN that ends in 1000";
    return kind === "pde" && bitsOf(value, 9 + span, 10) > 0 ? "the superpage is not aligned" : undefined;
  }

  function frameOf(value: bigint, kind: EntryKind): bigint {
    const number = bitsOf(value, frame.high, frame.low);
    return value >> 63n && !flawIn(value, kind) ? number - NAPOT_64_KIB : number;
  }

  function explain(value: bigint, kind: EntryKind): ExplainedEntry {
    const low = Number(value & 0xffn);
    const flaw = flawIn(value, kind);
    const number = frameOf(value, kind);
    const isTable = !(low & (R | W | X));
    const lastLevelPage = value >> 63n ? "64 KiB page" : "page";
    const page = kind === "pde" ? `${byteSize(2 ** (12 + span))} page` : lastLevelPage;
    const target = isTable ? "table" : page;
    const traits = {
      readable: R,
      writable: W,
      executable: X,
      [low & U ? "user" : "supervisor-only"]: V,
      global: G,
      accessed: A,
      dirty: D,
    };
    const said = isTable
      ? "R, W and X are all 0, so the walk goes on there"
      : Object.entries(traits)
          .flatMap(([name, bit]) => (low & bit ? name : []))
          .join(", ");
    const upper = [
      flag(63, "N", "contiguous", "one of a run of entries that map 64 KiB, with Svnapot", "maps one page"),
      field(62, 61, "PBMT", "memory type", (type) => MEMORY_TYPES[type] ?? ""),
      reserved(60, 54),
    ];
    const valid = flag(
      0,
      "V",
      "valid",
      `the ${target} is in memory`,
      "any access faults; the MMU ignores the other bits",
    );
    const layouts: FieldLayout[] = [
      ...(bits === 64 ? upper : []),
      field(
        frame.high,
        10,
        "PPN",
        "frame number",
        () => `the ${target} is at physical ${hex(number << 12n, 8)}`,
      ),
      field(9, 8, "RSW", "for the OS", () => "the MMU ignores these two bits"),
      flag(7, "D", "dirty", "written: it must be saved before eviction", "not written since D was cleared"),
      flag(6, "A", "accessed", "used since A was cleared", "not used since A was cleared"),
      flag(5, "G", "global", "the same in every address space", "belongs to one address space"),
      flag(4, "U", "user", "user code may use it", "only the kernel may use it"),
      flag(3, "X", "executable", "fetches are allowed", isTable ? "points at a table" : "a fetch faults"),
      flag(2, "W", "writable", "writes are allowed", isTable ? "points at a table" : "a write faults"),
      flag(1, "R", "readable", "reads are allowed", isTable ? "points at a table" : "a read faults"),
      valid,
    ];
    return {
      summary: flaw
        ? `not ${low & V ? "usable" : "present"}: ${flaw}`
        : `a ${target} in frame ${grouped(number)}: ${said}`,
      fields: readFields(
        value,
        low & V
          ? layouts
          : [field(bits - 1, 1, "OS", "for the OS", () => "a kernel may keep a place in swap here"), valid],
      ),
      accesses: (["user", "supervisor"] as const).flatMap((mode) =>
        ACCESSES.map((access) => outcomeOf(low, flaw, mode, access)),
      ),
    };
  }

  return {
    title,
    bits,
    frame,
    frameOf,
    // biome-ignore format: each bit's names
    flags: {
      v: 0, valid: 0, r: 1, readable: 1, w: 2, writable: 2, x: 3, executable: 3, u: 4, user: 4, g: 5, global: 5, a: 6, accessed: 6, d: 7, dirty: 7,
    },
    traits: {
      present: "v",
      writable: "w",
      user: "u",
      accessed: "a",
      dirty: "d",
      global: "g",
      executable: "x",
    },
    swapSlot: () => null,
    explain,
    isOrdinary: (value) =>
      value >> 54n === 0n && !flawIn(value, "pte") && (Number(value & 0xffn) & (A | D)) !== D,
  };
}

function outcomeOf(
  low: number,
  flaw: string | undefined,
  mode: AccessOutcome["mode"],
  [access, right, name, cause]: (typeof ACCESSES)[number],
): AccessOutcome {
  const fault = (why: string): AccessOutcome => ({
    mode,
    access,
    isAllowed: false,
    explanation: `faults with scause ${cause}: ${why}`,
  });
  if (flaw) return fault(flaw);
  if (!(low & (R | X)))
    return {
      mode,
      access,
      isAllowed: true,
      explanation: "the next table decides; in the last table, this entry faults",
    };
  if (mode === "user" && !(low & U)) return fault("U = 0");
  if (!(low & right)) return fault(`${name} = 0${access === "read" ? ", unless sstatus.MXR = 1" : ""}`);
  if (mode === "supervisor" && low & U)
    return fault(
      access === "fetch" ? "the kernel never runs a user's page" : "U = 1, unless sstatus.SUM = 1",
    );
  const missing = [!(low & A) && "A", access === "write" && !(low & D) && "D"].filter(Boolean).join(" and ");
  return {
    mode,
    access,
    isAllowed: true,
    explanation: `allowed${missing && `; sets ${missing}, or with Svade faults so that the kernel can`}`,
  };
}
