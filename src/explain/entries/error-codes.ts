/** What a page fault tells the kernel: x86's error code, or RISC-V's `scause`. */
import { InputError } from "../../base/input-error.js";
import {
  FAULT_FETCH,
  FAULT_PRESENT,
  FAULT_RESERVED,
  FAULT_USER,
  FAULT_WRITE,
} from "../../hardware/mmu/entry.js";
import { field, flag, readFields } from "../bit-fields.js";
import type { Arch, ExplainedBits } from "./layout.js";

/** Null is for what the code does not say. */
export type ExplainedError = ExplainedBits & Readonly<Record<"present" | "write" | "user", boolean | null>>;

// pagewalk never sets these, but a student's own kernel may meet them.
export const FAULT_KEY = 1 << 5;
export const FAULT_SHADOW_STACK = 1 << 6;

/** 7 → "user write to a present, read-only page". Without an execute bit, a fetch has the code of a read. */
export function errorCodeInWords(code: number, isFetch = (code & FAULT_FETCH) !== 0): string {
  const mode = code & FAULT_USER ? "user" : "supervisor";
  const reading = isFetch ? "instruction fetch from" : "read of";
  const access = code & FAULT_WRITE ? "write to" : reading;
  return `${mode} ${code & FAULT_SHADOW_STACK ? "shadow-stack " : ""}${access} ${faultingPage(code)}`;
}

function faultingPage(code: number): string {
  if (code & FAULT_RESERVED) return "a page whose entry has a reserved bit set";
  if (!(code & FAULT_PRESENT)) return "a page that is not present";
  if (code & FAULT_KEY) return "a page that its protection key forbids";
  if (code & FAULT_SHADOW_STACK) return "a present page that is no shadow stack";
  if (code & FAULT_WRITE) return "a present, read-only page";
  if (code & FAULT_FETCH) return "a present page that it may not execute";
  return code & FAULT_USER ? "a present, supervisor-only page" : "a present page that it may not read";
}

const X86_FIELDS = [
  flag(15, "SGX", "enclave", "SGX's own rules forbade it", "no enclave was concerned"),
  field(14, 8, "rsvd", "reserved", () => "no meaning is given to these"),
  flag(
    7,
    "HLAT",
    "hypervisor's tables",
    "it came from the hypervisor's own tables",
    "it came from ordinary paging",
  ),
  flag(6, "SS", "shadow stack", "it was an access to a shadow stack", "it was an ordinary access"),
  flag(5, "PK", "protection key", "the page's key forbade it", "no key forbade it"),
  flag(4, "I", "instruction", "it was an instruction fetch", "not marked as a fetch"),
  flag(3, "RSVD", "reserved bit", "an entry has a reserved bit set", "no entry was malformed"),
  flag(2, "U", "user", "the access came from user mode", "the access came from the kernel"),
  flag(1, "W", "write", "the access was a write", "the access was a read or a fetch"),
  flag(0, "P", "present", "the page is present, but protected", "the PDE or the PTE has P = 0"),
];

// biome-ignore format: by number
const CAUSES = [
  "a misaligned fetch", "an access fault on a fetch", "an illegal instruction", "a breakpoint", "a misaligned load",
  "an access fault on a load", "a misaligned store", "an access fault on a store", "a system call from user mode",
  "a call from the supervisor", "a reserved code", "a call from machine mode", "a page fault on an instruction fetch",
  "a page fault on a load", "a reserved code", "a page fault on a store or an atomic",
];

export function mostErrorCode(arch: Arch): number {
  if (arch.startsWith("sv")) return CAUSES.length - 1;
  return arch === "x86-64" ? 0xffff : 63;
}

const INTERRUPTS: Readonly<Record<number, string>> = {
  1: "a supervisor's software interrupt",
  3: "a machine's software interrupt",
  5: "a supervisor's timer interrupt",
  7: "a machine's timer interrupt",
  9: "a supervisor's external interrupt",
  11: "a machine's external interrupt",
  13: "an interrupt for a counter's overflow",
};

/** The top bit of `scause` says that it is an interrupt. A log does not say whether that is bit 31 or bit 63. */
function explainInterrupt(scause: bigint): ExplainedError | undefined {
  const top = scause.toString(2).length - 1;
  if (top !== 31 && top !== 63) return undefined;
  const number = BigInt.asUintN(top, scause);
  const fields = readFields(scause, [
    flag(top, "I", "interrupt", "an interrupt, so no instruction is to blame", "an exception"),
    field(top - 1, 0, "code", "which interrupt", () => "this is no page fault"),
  ]);
  const summary = INTERRUPTS[Number(number)] ?? `an interrupt, number ${number}`;
  return { summary, fields, present: null, write: null, user: null };
}

export function explainErrorCode(given: number | bigint, arch: Arch = "ia32"): ExplainedError {
  const interrupt = arch.startsWith("sv") ? explainInterrupt(BigInt(given)) : undefined;
  if (interrupt) return interrupt;
  const code = Number(given);
  if (arch === "pagemap")
    throw new InputError("pagemap has no error codes; give the --arch of the processor");
  if (code > mostErrorCode(arch))
    throw new InputError(`an error code is from 0 to ${mostErrorCode(arch)}, not ${given}`);
  if (arch.startsWith("sv")) {
    const cause = CAUSES[code] ?? "";
    const isPageFault = CAUSES[code]?.includes("page fault");
    const fields = readFields(BigInt(code), [
      field(3, 0, "scause", "exception", () =>
        isPageFault ? "stval has the address; only the entry says why" : "this is no page fault",
      ),
    ]);
    return { summary: cause, fields, present: null, write: isPageFault ? code === 15 : null, user: null };
  }
  // The rarer bits are shown only when the code reaches up to them.
  let layouts = X86_FIELDS;
  if (code < FAULT_SHADOW_STACK) layouts = X86_FIELDS.slice(-6);
  if (code < FAULT_RESERVED) layouts = X86_FIELDS.slice(-3);
  // The code says that a write was refused, and not whether W or U refused it.
  const ambiguous = code === (FAULT_PRESENT | FAULT_WRITE | FAULT_USER);
  const has = (bit: number): boolean => (code & bit) !== 0;
  return {
    summary: errorCodeInWords(code) + (ambiguous ? " (or to a supervisor-only one)" : ""),
    fields: readFields(BigInt(code), layouts),
    present: has(FAULT_PRESENT),
    write: has(FAULT_WRITE),
    user: has(FAULT_USER),
  };
}
