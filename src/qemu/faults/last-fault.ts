/** What the last page fault was: from the trap registers, a pasted line, and the user's flags. Nothing is guessed. */
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { explainErrorCode, mostErrorCode } from "../../explain/entries/error-codes.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { CAUSE } from "../../hardware/modes/risc-v-entries.js";
import { otherHarts, type Subject } from "../subject.js";
import { familyOf, MACHINE_MODE, originOfTrap } from "../tables/registers.js";
import type { Space } from "../tables/space.js";
import type { Registers } from "../targets/guest.js";
import type { AccessFlags, AccessName } from "./access.js";
import type { FaultLine } from "./fault-line.js";

export interface Fault {
  readonly address: bigint;
  readonly access: AccessName;
  /** Undefined if nothing says. */
  readonly isUser: boolean | undefined;
  /** Whether that rests on a status register whose handler may have returned. The return makes it say "user". */
  readonly mayHaveReturned: boolean;
  /** RISC-V's, if it was an access fault. Of those, the tables explain only one: a table where there is no memory. */
  readonly accessFault?: string | undefined;
  readonly pc: bigint | undefined;
  /** The CPU that took it, if a line says. */
  readonly hart?: number | undefined;
  /** x86's error code, if a line gave it. */
  readonly errorCode: number | undefined;
  /** Where all this comes from, such as "scause 15 of hart 0". */
  readonly source: string;
}

/** A trap, as RISC-V's registers keep it. */
interface Trap {
  readonly register: "scause" | "mcause";
  readonly cause: bigint;
  readonly address: bigint;
  readonly pc: bigint | undefined;
  readonly isUser: boolean | undefined;
  readonly mayHaveReturned: boolean;
}

export async function findFault(
  subject: Subject,
  space: Space,
  line: FaultLine | undefined,
  flags: AccessFlags,
): Promise<Fault> {
  const { arch } = space.mode.format;
  const isRiscV = familyOf(arch) === "RISC-V";
  if (line && line.isRiscV !== isRiscV && (line.isRiscV || line.code !== undefined))
    throw new InputError(
      `that line is from ${line.isRiscV ? "a RISC-V" : "an x86"} kernel, and these tables are ${arch}`,
    );
  let fault: Fault;
  if (!isRiscV) fault = x86Fault(subject, line, flags);
  else fault = line ? riscVFaultInLine(subject, line, flags) : await riscVFaultInRegisters(subject);
  return withFlags({ ...fault, hart: line?.hart }, flags);
}

function withFlags(fault: Fault, { access = fault.access, isUser }: AccessFlags): Fault {
  const changesMode = isUser !== undefined && fault.isUser !== undefined && isUser !== fault.isUser;
  const isChanged = access !== fault.access || changesMode;
  return {
    ...fault,
    access,
    isUser: isUser ?? fault.isUser,
    mayHaveReturned: fault.mayHaveReturned && isUser === undefined,
    source: isChanged ? `your flags, which differ from ${fault.source}` : fault.source,
  };
}

function x86Fault({ registers, hart }: Subject, line: FaultLine | undefined, flags: AccessFlags): Fault {
  const address = line?.address ?? registers.cr2;
  if (address === undefined)
    throw new InputError(
      "this file has no CR2; paste the line of the kernel's log that has the fault's address, or use `walk ADDRESS`",
    );
  const where = line?.address === undefined ? `CR2 of hart ${hart}` : "the line";
  const common = { address, pc: line?.pc, mayHaveReturned: false };
  if (line?.code === undefined) {
    const lack = line
      ? "that line has no error code"
      : `x86 keeps only a fault's address (CR2 = ${hex(address, 1)})`;
    if (!flags.access)
      throw new InputError(
        `${lack}; give --access read, write or fetch, with --user if it came from user mode, or paste the kernel's line with the error code`,
      );
    const isUser = flags.isUser ?? line?.isUser ?? false;
    return {
      ...common,
      access: flags.access,
      isUser,
      errorCode: undefined,
      source: `${where}, and your flags`,
    };
  }
  const errorCode = Number(line.code);
  if (errorCode > mostErrorCode("x86-64"))
    throw new InputError(`${hex(line.code, 1)} is not a page fault's error code`);
  // Without an execute bit, a fetch has the code of a read.
  const isFetch = (errorCode & FAULT_FETCH) !== 0 || line.pc === address;
  let access: AccessName = isFetch ? "fetch" : "read";
  if (errorCode & FAULT_WRITE) access = "write";
  const source = `error ${hex(errorCode, 1)} in the line${line.address === undefined ? `, and ${where}` : ""}`;
  return { ...common, access, isUser: (errorCode & FAULT_USER) !== 0, errorCode, source };
}

/** The causes of page faults, and of access faults. */
const PAGE_FAULTS: Readonly<Record<number, AccessName>> = {
  [CAUSE.fetch]: "fetch",
  [CAUSE.load]: "read",
  [CAUSE.store]: "write",
};
const ACCESS_FAULTS: Readonly<Record<number, AccessName>> = { 1: "fetch", 5: "read", 7: "write" };

const ILLEGAL_INSTRUCTION = 2n;

const isPageFault = (cause: bigint): boolean => Number(cause) in PAGE_FAULTS;
const accessOfCause = (cause: bigint): AccessName | undefined =>
  PAGE_FAULTS[Number(cause)] ?? ACCESS_FAULTS[Number(cause)];

/** A page fault goes to the supervisor if `medeleg` says so, and otherwise to machine mode. */
function lastFault(registers: Registers): Trap | undefined {
  const { scause = 0n, stval = 0n, sepc, sstatus = 0n } = registers;
  const { mcause = 0n, mtval = 0n, mepc, mstatus = 0n } = registers;
  if (isPageFault(mcause) && (registers.priv === MACHINE_MODE || !accessOfCause(scause)))
    return {
      register: "mcause",
      cause: mcause,
      address: mtval,
      pc: mepc,
      ...originOfTrap(mstatus, "machine"),
    };
  if (!accessOfCause(scause)) return undefined;
  return {
    register: "scause",
    cause: scause,
    address: stval,
    pc: sepc,
    ...originOfTrap(sstatus, "supervisor"),
  };
}

function notAPageFault(cause: bigint): string {
  const isInterrupt = cause >> 31n === 1n || cause >> 63n === 1n;
  const isKnown = isInterrupt || cause <= mostErrorCode("sv39");
  const meaning = isKnown ? explainErrorCode(cause, "sv39").summary : "another kind of trap";
  const hint =
    cause === ILLEGAL_INSTRUCTION
      ? " (if the program is right, the frame with its code may have been freed while it was in use)"
      : "";
  return `scause ${hex(cause, 1)} is ${meaning}, and not a page fault${hint}`;
}

async function riscVFaultInRegisters({ guest, hart, registers }: Subject): Promise<Fault> {
  const paste = "paste the kernel's lines with scause and stval after `why`";
  if (registers.scause === undefined) throw new InputError(`this file has no scause or stval; ${paste}`);
  const trap = lastFault(registers);
  if (!trap) {
    const hasHadNoTrap = registers.scause === 0n && registers.sepc === 0n;
    const what = hasHadNoTrap ? "the supervisor has taken no trap" : notAPageFault(registers.scause);
    const others = await otherHarts(guest, hart, (each) => lastFault(each) !== undefined);
    const advice = others
      ? `There is one with ${others}.`
      : `Each trap writes over the last. So stop at a breakpoint in the fault's handler, or ${paste}.`;
    throw new InputError(`hart ${hart} has no page fault in its registers: ${what}.\n${advice}`);
  }
  return {
    ...trap,
    access: accessOfCause(trap.cause) as AccessName,
    accessFault: isPageFault(trap.cause) ? undefined : notAPageFault(trap.cause),
    errorCode: undefined,
    source: `${trap.register} ${trap.cause} of hart ${hart}`,
  };
}

function riscVFaultInLine({ registers }: Subject, line: FaultLine, flags: AccessFlags): Fault {
  const { address, code, pc } = line;
  const access = code === undefined ? flags.access : accessOfCause(code);
  if (code !== undefined && !access) throw new InputError(notAPageFault(code));
  if (address === undefined)
    throw new InputError(
      "that line has no stval, which is the address; xv6 prints it on the next line, so paste both",
    );
  if (!access)
    throw new InputError(
      "that line has no scause; paste the line before it too, or give --access read, write or fetch",
    );
  // If the registers still have this very fault, they know what the line leaves out.
  const last = lastFault(registers);
  const trap = last?.address === address && accessOfCause(last.cause) === access ? last : undefined;
  return {
    address,
    access,
    isUser: line.isUser ?? trap?.isUser,
    mayHaveReturned: line.isUser === undefined && trap?.mayHaveReturned === true,
    accessFault: code === undefined || isPageFault(code) ? undefined : notAPageFault(code),
    pc: pc ?? trap?.pc,
    errorCode: undefined,
    source: code === undefined ? "the line, and your flags" : `scause ${code} in the line`,
  };
}
