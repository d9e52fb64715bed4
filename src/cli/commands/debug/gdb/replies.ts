/** How a stop, the registers and the program's file are put into gdb's terms. */
import { REGISTER_NAMES } from "../../../../isa/registers.js";
import { byteInHex } from "./packets.js";
import type { GdbStop, GdbTarget } from "./target.js";

/** gdb numbers the signals in its own way, from 1. */
// biome-ignore format: a table
const GDB_SIGNALS = [
  "HUP", "INT", "QUIT", "ILL", "TRAP", "ABRT", "EMT", "FPE", "KILL", "BUS", "SEGV", "SYS", "PIPE", "ALRM", "TERM", "URG",
  "STOP", "TSTP", "CONT", "CHLD", "TTIN", "TTOU", "IO", "XCPU", "XFSZ", "VTALRM", "PROF", "WINCH", "LOST", "USR1", "USR2", "PWR",
];
const UNKNOWN_SIGNAL = 143;
const WATCH_NAMES = { store: "watch", load: "rwatch", any: "awatch" } as const;

/** gdb's number for the PC. Those before it are x0 to x31. */
export const PC_REGISTER = 32;

/** gdb knows each register by its name. lldb must be told DWARF's number for it, and which have these parts to play. */
const ROLES: Readonly<Record<string, string>> = { ra: "ra", sp: "sp", s0: "fp", pc: "pc" };

function describeRegister(name: string, number: number): string {
  const dwarf = number === PC_REGISTER ? "" : ` dwarf_regnum="${number}" ehframe_regnum="${number}"`;
  const role = ROLES[name] ? ` generic="${ROLES[name]}"` : "";
  return `<reg name="${name}" bitsize="32"${dwarf}${role}/>`;
}

export const TARGET_DESCRIPTION = [
  '<?xml version="1.0"?><target><architecture>riscv:rv32</architecture><feature name="org.gnu.gdb.riscv.cpu">',
  ...[...REGISTER_NAMES.slice(0, PC_REGISTER), "pc"].map(describeRegister),
  "</feature></target>",
].join("");

function signalInHex(name: string): string {
  const index = GDB_SIGNALS.indexOf(name.replace(/^SIG/, ""));
  return byteInHex(index < 0 ? UNKNOWN_SIGNAL : index + 1);
}

export function stopReply(target: GdbTarget, stop: GdbStop, tid: number): string {
  const { signal, exitStatus } = target.leader();
  if (target.hasExited) return signal ? `X${signalInHex(signal)}` : `W${byteInHex(exitStatus ?? 0)}`;
  const stopped = (why: string, details = ""): string =>
    `T${signalInHex(why)}thread:${tid.toString(16)};${details}`;
  switch (stop.reason) {
    case "signal":
      return stopped(stop.death.signal);
    case "interrupt":
      return stopped("INT");
    case "breakpoint":
      return stopped("TRAP", "swbreak:;");
    case "watch":
      return stopped("TRAP", `${WATCH_NAMES[stop.watch.access]}:${stop.watch.address.toString(16)};`);
    case "start":
      return stopped("TRAP", "replaylog:begin;");
    case "end":
      return stopped("TRAP", "replaylog:end;");
    default:
      return stopped("TRAP");
  }
}

/** A piece of a document that gdb reads in pieces. `l` marks the last. */
export function pieceOf(document: string, offset: number, length: number): string {
  const isLast = offset + length >= document.length;
  return (isLast ? "l" : "m") + document.slice(offset, offset + length);
}

/** The reply to a call on a file: how many bytes follow, and then those. */
export function fileData(bytes: Uint8Array): string {
  return `F${bytes.length.toString(16)};${Buffer.from(bytes).toString("latin1")}`;
}

/** gdb's own `struct stat`, which is big-endian. Only the mode and the size matter to it. */
export function statusOfFile(size: number): Uint8Array {
  const status = Buffer.alloc(64);
  status.writeUInt32BE(0o100444, 8);
  status.writeBigUInt64BE(BigInt(size), 28);
  return status;
}
