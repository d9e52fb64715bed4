/** The entries of Sv32, and of Sv39 and its taller forms, from the RISC-V privileged specification. */
import { byteSize, grouped, hex } from "../../base/numbers.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { type Controls, type EntryFormat, type RawEntry, USUAL_CONTROLS } from "../../hardware/modes/mode.js";
import { MODE_OF_ARCH } from "../../hardware/modes/modes.js";
import { A, COW, D, G, R, U, V, W, X } from "../../hardware/modes/risc-v-entries.js";
import { bitsOf, type FieldLayout, field, flag, readFields, reserved } from "../bit-fields.js";
import {
  type AccessOutcome,
  type EntryKind,
  type EntryLayout,
  type ExplainedEntry,
  levelOf,
  rawOf,
  whoMakes,
} from "./layout.js";

const MEMORY_TYPES = [
  "the usual type of memory",
  "not cached, with Svpbmt",
  "a device, with Svpbmt",
  "reserved",
];

/** A supervisor that has not set SUM. */
const CONTROLS = { ...USUAL_CONTROLS, sum: false };

export function riscVLayout(
  arch: EntryFormat["arch"],
  isOurs: boolean,
  controls: Controls = CONTROLS,
): EntryLayout {
  const mode = MODE_OF_ARCH[arch];
  const { format } = mode;
  const bits = format.bytes === 4 ? 32 : 64;
  const frame = { high: bits === 32 ? 31 : 53, low: 10 };

  /** Why every access faults, if it does. A pointer is judged as it would be above the last table. */
  function flawIn(value: bigint, kind: EntryKind): string | undefined {
    const raw = rawOf(value);
    if (!(raw.value & V)) return "V = 0";
    const isPage = format.isPage(raw, levelOf(mode, kind), controls);
    return format.flawIn(raw, levelOf(mode, !isPage && kind === "pte" ? "pde" : kind), controls);
  }

  function frameOf(value: bigint, kind: EntryKind): bigint {
    return BigInt(format.frameIn(rawOf(value), levelOf(mode, kind).shift));
  }

  function explain(value: bigint, kind: EntryKind): ExplainedEntry {
    const low = Number(value & 0xffn);
    const flaw = flawIn(value, kind);
    const number = frameOf(value, kind);
    const isTable = !(low & (R | W | X));
    const lastLevelPage = value >> 63n ? "64 KiB page" : "page";
    const { shift } = levelOf(mode, kind);
    const page = shift > 0 ? `${byteSize(2 ** (12 + shift))} page` : lastLevelPage;
    const slot = isOurs && !(low & V) ? bitsOf(value, 31, 1) : 0n;
    const isCopyOnWrite = isOurs && !isTable && (value & BigInt(COW)) !== 0n;
    const target = isTable ? "table" : page;
    const traits = {
      readable: R,
      writable: W,
      executable: X,
      [low & U ? "user" : "supervisor-only"]: V,
      global: G,
      accessed: A,
      dirty: D,
      "copy-on-write": isCopyOnWrite ? V : 0,
    };
    const inLastTable = kind === "pte" ? ", unless this is the last table" : "";
    const said = isTable
      ? `R, W and X are all 0, so the walk goes on there${inLastTable}`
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
      field(9, 8, "RSW", "for the OS", () =>
        isCopyOnWrite ? "bit 8 is pagewalk's mark for copy-on-write" : "the MMU ignores these two bits",
      ),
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
        ? `not ${low & V ? "usable" : "present"}: ${flaw}${slot ? `, and it is in swap slot ${grouped(slot)}` : ""}`
        : `a ${target} in frame ${grouped(number)}: ${said}`,
      fields: readFields(
        value,
        low & V
          ? layouts
          : [field(bits - 1, 1, "OS", "for the OS", () => "a kernel may keep a place in swap here"), valid],
      ),
      accesses: [FAULT_USER, 0].flatMap((privilege) =>
        [0, FAULT_WRITE, FAULT_FETCH].map((access) =>
          outcomeOf(format, rawOf(value), kind, flaw, privilege | access, controls),
        ),
      ),
    };
  }

  return {
    title: `RISC-V ${arch.replace("s", "S")}`,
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
    faultInWords: (_, access, entry) => faultInWords(format, access, entry),
    isOrdinary: (value) =>
      value >> 54n === 0n && !flawIn(value, "pte") && (Number(value & 0xffn) & (A | D)) !== D,
  };
}

/** `scause` says only what the access was, so the reason comes from the entry. */
function faultInWords(format: EntryFormat, access: number, entry: RawEntry): string {
  const who = whoMakes(access);
  const kind = { read: "load", write: "store", fetch: "instruction" }[who.access];
  const refusal = format.refusal(format.decode(entry), access, USUAL_CONTROLS) ?? "a malformed entry";
  return `${kind} page fault in ${who.mode} mode, since ${entry.value & V ? refusal : "V = 0"}`;
}

function outcomeOf(
  format: EntryFormat,
  raw: RawEntry,
  kind: EntryKind,
  flaw: string | undefined,
  access: number,
  controls: Controls,
): AccessOutcome {
  const who = whoMakes(access);
  const fault = (why: string): AccessOutcome => ({
    ...who,
    isAllowed: false,
    explanation: `faults with scause ${format.errorCode(access, "refused", controls)}: ${why}`,
  });
  if (flaw) return fault(flaw);
  if (!(raw.value & (R | X))) {
    if (kind === "pte") return fault("this is the last table; in a higher one, the next table would decide");
    return { ...who, isAllowed: true, goesOn: true, explanation: "the next table decides" };
  }
  const refusal = format.refusal(format.decode(raw), access, controls);
  if (refusal) return fault(refusal);
  const needsDirty = access & FAULT_WRITE && !(raw.value & D);
  const missing = [!(raw.value & A) && "A", needsDirty && "D"].filter(Boolean).join(" and ");
  const explanation = `allowed${missing && `; sets ${missing}, or with Svade faults so that the kernel can`}`;
  return { ...who, isAllowed: true, explanation };
}
