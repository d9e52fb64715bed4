/** Breakpoints and watchpoints. */
import { InputError } from "../../../base/input-error.js";
import { hex } from "../../../base/numbers.js";
import { pageOf } from "../../../base/page.js";
import type { Breakpoint, Watchpoint } from "../../../system/rewind/debugger.js";
import { splitWords } from "../../host/shell-words.js";
import type { Context, DebugCommand } from "./context.js";

/** A line, as "31", "cow.s:31" or "my prog.c:31", or else an address. */
export function codeAddress(context: Context, words: readonly string[]): number {
  const text = fileAndLineIn(words) ?? words[0];
  if (text === undefined) return context.process.pc;
  const [, file, line] = /^(?:(.+):)?(\d{1,6})$/.exec(text) ?? [];
  if (line === undefined) return context.address(text);
  const address = context.program.addressOfLine(Number(line), file);
  if (address !== undefined) return address;
  if (context.program.lines.size === 0)
    throw new InputError(
      "this ELF has no line table (a compiler makes one with -g); give a label or an address such as 0x00400000",
    );
  throw new InputError(`there is no instruction at or after line ${line}${file ? ` of ${file}` : ""}`);
}

export function wordsOfCodeAddress(words: readonly string[]): number {
  return fileAndLineIn(words) === undefined ? 1 : words.length;
}

/** A file's name may have spaces. People put quotes round the name or round the whole, or write `\ ` as in a shell. */
function fileAndLineIn(words: readonly string[]): string | undefined {
  const typed = words.join(" ").replaceAll("\\ ", " ");
  const bare = /^["']/.test(typed) ? splitWords(typed.replaceAll("'\\''", `'"'"'`)).join(" ") : typed;
  return /.:\d+$/.test(bare) ? bare : undefined;
}

function inWords(context: Context, point: Breakpoint | Watchpoint): string {
  if (point.kind === "break")
    return `breakpoint at ${context.program.locate(point.address).place}, ${hex(point.address)}`;
  const what =
    point.kind === "word"
      ? `the word at ${hex(point.address - (point.address % 4))}`
      : `the entry of page ${hex(pageOf(point.address), 5)}`;
  return `watchpoint on ${what} in pid ${point.pid}`;
}

function add(context: Context, point: Breakpoint | Watchpoint): void {
  context.say(`${context.debug.add(point)}: ${inWords(context, point)}`);
}

export const POINTS: readonly DebugCommand[] = [
  {
    names: ["break", "b"],
    operands: "[LABEL|LINE|ADDRESS]",
    help: "stop before that instruction",
    wordsRead: wordsOfCodeAddress,
    run(context, ...words) {
      const address = codeAddress(context, words);
      if (address % 4 !== 0)
        throw new InputError(`no instruction starts at ${hex(address)}, which is not a multiple of 4`);
      add(context, { kind: "break", address, program: context.program.name });
    },
  },
  {
    names: ["watch"],
    operands: "[pte] ADDRESS",
    help: "stop when that word, or its page's entry, changes",
    run(context, first, second) {
      const isEntry = first === "pte";
      add(context, {
        kind: isEntry ? "entry" : "word",
        address: context.address(isEntry ? second : first),
        pid: context.pid,
      });
    },
  },
  {
    names: ["delete", "d"],
    operands: "[N]",
    help: "remove that breakpoint or watchpoint, or all of them",
    run(context, id) {
      const { points } = context.debug;
      if (id === undefined) points.clear();
      else if (!points.delete(context.count(id)))
        throw new InputError(`there is no number ${id}; \`points\` lists them`);
    },
  },
  {
    names: ["points", "breakpoints"],
    operands: "",
    help: "list the breakpoints and watchpoints",
    run(context) {
      const lines = [...context.debug.points].map(([id, point]) => `${id}: ${inWords(context, point)}`);
      context.say(lines.join("\n") || "there are no breakpoints or watchpoints");
    },
  },
];
