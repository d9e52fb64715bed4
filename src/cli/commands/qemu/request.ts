/** The flags of a question, which are the same at the shell and after gdb's `monitor`. */
import type { Command } from "commander";
import { InputError, withName } from "../../../base/input-error.js";
import { quote } from "../../../base/text.js";
import { parseUnambiguous } from "../../../explain/entries/input.js";
import { MODE_OF_ARCH } from "../../../hardware/modes/modes.js";
import { parseQuestion, QUESTIONS, type Request } from "../../../qemu/questions/questions.js";
import type { ArchName } from "../../../qemu/tables/registers.js";
import { oneOf } from "../../../system/settings/values.js";
import { collect, integerFlag, optionalFlag, warnOfIdleFlags } from "../../flags/flags.js";
import { warn } from "../../host/terminal.js";

export interface QuestionFlags {
  readonly hart?: string;
  readonly satp?: readonly string[];
  readonly root?: readonly string[];
  readonly arch?: string;
  readonly access?: string;
  readonly user?: boolean;
  readonly json?: boolean;
}

const ARCH_NAMES = Object.keys(MODE_OF_ARCH) as ArchName[];
const MAX_ROOTS = 256;

export const QUESTION_LINES = Object.values(QUESTIONS).map(
  ({ usage, summary }) => `  ${usage.padEnd(18)}${summary}`,
);

export function defineQuestionFlags(command: Command): Command {
  return command
    .option("--hart <N>", "take the registers of this CPU, counting from 0 (default: gdb's, or the first)")
    .option("--satp <VALUE>", "RISC-V's mode and root, in the place of the register's", collect)
    .option("--root <ADDRESS>", "a top table's address; give it again for each process", collect)
    .option("--arch <NAME>", `the paging mode: ${ARCH_NAMES.join(", ")}`)
    .option("--access <KIND>", "for walk and why: read, write or fetch")
    .option("--user", "for walk and why: the access is made in user mode")
    .option("--no-user", "for why: the kernel made the access")
    .option("--json", "answer in JSON");
}

/** `name` is the flag or the question that the number belongs to. */
export function parseAddress(name: string, text: string): bigint {
  // gdb's %p writes a null pointer so.
  if (text === "(nil)") return 0n;
  // QEMU prints addresses in hex with no 0x, and 8 or 16 digits are more likely one of those than a decimal number.
  if (/^(\d{8}|\d{16})$/.test(text) && !text.startsWith("0"))
    warn(`${name} ${text} is not read as hex; if it is, write 0x${text}`);
  const value = withName(name, () => parseUnambiguous(text));
  if (value >> 64n === 0n) return value;
  throw new InputError(`${name} ${quote(text)} does not fit in 64 bits`);
}

export function readChoices(flags: QuestionFlags): Omit<Request, "question"> {
  const { hart, satp = [], root = [] } = flags;
  if (satp.length + root.length > MAX_ROOTS)
    throw new InputError(`a question takes at most ${MAX_ROOTS} roots`);
  return {
    hart: hart === undefined ? undefined : integerFlag("--hart", hart, 0, 4095),
    satps: satp.map((text) => parseAddress("--satp", text)),
    roots: root.map((text) => parseAddress("--root", text)),
    arch: optionalFlag("--arch", flags.arch?.replace(/^(x86_64|amd64|x64)$/i, "x86-64"), oneOf(ARCH_NAMES)),
    access: optionalFlag("--access", flags.access, oneOf(["read", "write", "fetch"])),
    isUser: flags.user,
    isJson: flags.json === true,
  };
}

export function readRequest(command: Command, words: readonly string[], flags: QuestionFlags): Request {
  const question = parseQuestion(words, (text) => parseAddress("walk", text));
  const isIdle = question.name !== "walk" && question.name !== "why" && `on ${question.name}`;
  warnOfIdleFlags(command, { access: isIdle, user: isIdle });
  return { question, ...readChoices(flags) };
}
