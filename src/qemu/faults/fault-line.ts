/** A page fault as a kernel prints it. `parseErrorCode`'s patterns find the code, and these find the rest. */
import { InputError } from "../../base/input-error.js";
import { grouped, hex } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { errorCodeInLog } from "../../explain/entries/input.js";
import { originOfTrap } from "../tables/registers.js";

export interface FaultLine {
  readonly address: bigint | undefined;
  readonly pc: bigint | undefined;
  /** The CPU that took the fault. */
  readonly hart: number | undefined;
  /** x86's error code, or RISC-V's cause. */
  readonly code: bigint | undefined;
  readonly isRiscV: boolean;
  /** Whether the words around the code say that it came from user mode, or from the kernel. */
  readonly isUser: boolean | undefined;
}

const MAX_LINE_LENGTH = 10_000;

/** The number that follows any of these words. Kernels print it in hex, with or without 0x. */
function after(...words: readonly string[]): RegExp {
  return new RegExp(`\\b(?:${words.join("|")})[\\s:=]+(?:0x)?([\\da-f]{1,16}\\b|\\(nil\\))`, "gi");
}

const ADDRESS = after(
  "[sm]?tval", // xv6 for RISC-V, and qemu -d int
  "cr2", // Pintos, JOS, Linux, and qemu -d int
  "addr", // xv6 for x86
  "fault va", // JOS
  "(?:seg|page )fault at", // Linux, and Pintos
  "badaddr|for address|dereference, address", // Linux
);
const PC = after("[sm]?epc", "[er]?ip(?![\\s:=]+[\\da-f]{4}:)", "pc");
/** xv6 for x86, and qemu -d int. */
const HART = /\b(?:(?:on|from) cpu |hart:)(\d+)/;
const STATUS = after("s?status");

function numbersIn(text: string, pattern: RegExp): bigint[] {
  const numbers = [...text.matchAll(pattern)].map(([, digits]) =>
    digits === "(nil)" ? 0n : BigInt(`0x${digits}`),
  );
  return [...new Set(numbers)];
}

export function parseFaultLine(text: string): FaultLine {
  if (text.length > MAX_LINE_LENGTH)
    throw new InputError(
      `a fault's line has at most ${grouped(MAX_LINE_LENGTH)} characters; paste only the lines of one fault`,
    );
  const trap = /\btrap (\d+) (?:err|from)\b/.exec(text)?.[1];
  if (trap !== undefined && trap !== "14")
    throw new InputError(`that line is about trap ${trap}, and a page fault is trap 14`);
  const addresses = numbersIn(text, ADDRESS);
  const [address] = addresses;
  const logged = errorCodeInLog(text);
  if (addresses.length > 1) {
    const two = addresses.slice(0, 2).map((each) => hex(each, 1));
    throw new InputError(`that text has faults at ${two.join(" and ")}; paste only the lines of one`);
  }
  if (address === undefined && !logged)
    throw new InputError(
      `${quote(text)} is not a page fault's line, such as "scause 0xf sepc=0x9ae stval=0x4008"; to ask about an address, use \`walk ADDRESS\``,
    );
  const isRiscV = logged?.isRiscV ?? /\b[sm]?tval\b/i.test(text);
  const hart = HART.exec(text)?.[1];
  return {
    address,
    hart: hart === undefined ? undefined : Number(hart),
    pc: numbersIn(text, PC)[0],
    code: logged?.code,
    isRiscV,
    isUser: saysUser(text, isRiscV),
  };
}

function saysUser(text: string, isRiscV: boolean): boolean | undefined {
  const [status] = numbersIn(text, STATUS);
  if (isRiscV && status !== undefined) return originOfTrap(status, "supervisor").isUser;
  if (/\bkerneltrap\b|\bunexpected trap 14\b|\bkernel (page )?fault\b/i.test(text)) return false;
  return /\busertrap\b|\bpid=\d|\buser fault\b|\bsegfault\b/i.test(text) ? true : undefined;
}
