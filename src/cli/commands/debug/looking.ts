/** The commands that show the CPU, memory and processes. None of them changes anything. */
import { InputError } from "../../../base/input-error.js";
import { byteSize, hex } from "../../../base/numbers.js";
import { printable, splitLines } from "../../../base/text.js";
import { locationInWords } from "../../../explain/sentences.js";
import { formatSummary } from "../../../explain/summary.js";
import { disassemble } from "../../../isa/disassemble.js";
import { REGISTER_NAMES } from "../../../isa/registers.js";
import { livingThreads, locateThread, stackOf } from "../../../system/inspection/threads.js";
import { statisticsOf } from "../../../system/statistics.js";
import type { Context, DebugCommand } from "./context.js";
import { codeAddress, wordsOfCodeAddress } from "./points.js";

const MAX_WORDS = 4096;
const MAX_FRAMES = 100;
const LINES_AROUND = 5;

function showRegisters(context: Context): void {
  const { pid, pc, registers } = context.process;
  const { cr2, cr3 } = context.debug.inspect.cpu();
  const { mode, machine } = context.debug.system;
  const { words, rootRegister } = mode.format;
  const cell = (name: string, value: number | bigint): string =>
    `${context.style.dim(name.padStart(4))} ${hex(value)}`;
  const cells = registers.map((value, index) => cell(REGISTER_NAMES[index] ?? "", value));
  const rows = Array.from({ length: cells.length / 4 }, (_, row) =>
    cells.slice(4 * row, 4 * row + 4).join("  "),
  );
  context.say(
    [
      cell("pc", pc),
      cell(words.faultAddress.toLowerCase(), cr2),
      cell(words.root.toLowerCase(), rootRegister(cr3, machine.mmu.asid)),
      `${context.style.dim(" pid")} ${pid}`,
    ].join("  "),
    ...rows,
  );
}

function list(context: Context, ...words: string[]): void {
  const { program, process } = context;
  const address = codeAddress(context, words);
  const centre = program.lines.get(address);
  const current = program.lines.get(process.pc);
  const marked = (isCurrent: boolean, text: string): string =>
    (isCurrent ? context.style.bold(`→ ${text}`) : `  ${text}`).trimEnd();
  if (centre && centre.file === program.source?.file) {
    const first = Math.max(1, centre.line - LINES_AROUND);
    const lines = splitLines(program.source.text).slice(first - 1, centre.line + LINES_AROUND);
    const isCurrent = (line: number): boolean => current?.file === centre.file && current.line === line;
    context.say(
      ...lines.map((text, index) =>
        marked(
          isCurrent(first + index),
          `${String(first + index).padStart(4)}  ${printable(text.replaceAll("\t", "    "))}`,
        ),
      ),
    );
    return;
  }
  const regions = context.debug.inspect.regions(process.pid);
  const around = Array.from(
    { length: 2 * LINES_AROUND + 1 },
    (_, index) => address - (address % 4) + 4 * (index - LINES_AROUND),
  );
  const lines = around
    .filter((pc) => regions.some(({ start, end }) => start <= pc && pc < end))
    .map((pc) => {
      const word = new DataView(context.debug.inspect.read(pc, 4, process.pid).buffer).getUint32(0, true);
      return marked(
        pc === process.pc,
        `${hex(pc)}  ${program.nameOf(pc).padEnd(18)}  ${disassemble(word, pc, (target) => program.nameOf(target))}`,
      );
    });
  if (lines.length === 0) throw new InputError(`${hex(address)} is in no region of pid ${process.pid}`);
  context.say(...lines);
}

/** `x/8 ADDRESS`, as in gdb, is the same as `x ADDRESS 8`. */
function examine(context: Context, isPhysical: boolean, words: readonly string[]): void {
  const format = words.find((word) => word.startsWith("/"));
  const [place, amount = format?.replace(/\D/g, "") || undefined] = words.filter((word) => word !== format);
  const address = context.address(place);
  const count = context.count(amount, 4);
  if (count < 1 || count > MAX_WORDS) throw new InputError(`the count must be from 1 to ${MAX_WORDS} words`);
  const { inspect } = context.debug;
  const bytes = isPhysical
    ? inspect.readPhysical(address, 4 * count)
    : inspect.read(address, 4 * count, context.pid);
  const view = new DataView(bytes.buffer);
  for (let offset = 0; offset < bytes.length; offset += 16) {
    const row = bytes.subarray(offset, offset + 16);
    const values = Array.from({ length: row.length / 4 }, (_, index) =>
      hex(view.getUint32(offset + 4 * index, true)),
    );
    const text = Array.from(row, (byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·")).join(
      "",
    );
    context.say(`${context.style.dim(`${hex(address + offset)}:`)} ${values.join(" ").padEnd(43)}  ${text}`);
  }
}

function wordsOfExamine(words: readonly string[]): number {
  return words.some((word) => word.startsWith("/")) ? 3 : 2;
}

function showProcesses(context: Context): void {
  const rows = context.debug.inspect
    .processes()
    .map(({ pid, parent, program, state, waitingFor, pc, frames }) => {
      return [pid, parent ?? "-", program, waitingFor ? `${state} (${waitingFor})` : state, hex(pc), frames];
    });
  context.sayTable(["pid", "parent", "program", "state", "pc", "frames"], rows, "every process has exited");
  showThreads(context);
}

function showThreads(context: Context): void {
  const { system } = context.debug;
  const threads = livingThreads(system).filter(({ tids, tid, pid }) => tids.length > 1 || tid !== pid);
  const rows = threads.map(({ tid, pid, state, waitingFor }) => [
    tid,
    pid,
    waitingFor ? `${state} (${waitingFor})` : state,
    locationInWords(locateThread(system, tid)),
  ]);
  if (rows.length > 0) context.sayTable(["thread", "pid", "state", "at"], rows, "");
}

function backtrace(context: Context, which: string | undefined): void {
  const { system } = context.debug;
  const thread =
    which === undefined
      ? context.thread
      : livingThreads(system).find(({ tid }) => tid === context.count(which));
  if (!thread) throw new InputError(`there is no thread ${which}; \`ps\` lists them`);
  const { program } = thread;
  const { ownCode, lines, executable } = program;
  const stack = stackOf(system, thread.tid);
  const frames = [...ownCode.stack(stack.pc, stack, MAX_FRAMES + 1)];
  // What called `main` is only the library's start-up.
  const main = frames.findLastIndex(({ pc }) => ownCode.functionAt(pc) === "main");
  const hasRules = executable.frameSections.length > 0;
  let count = main < 0 || frames.length > MAX_FRAMES ? MAX_FRAMES : main + 1;
  if (!hasRules) count = 1;
  const rows = frames.slice(0, count).map(({ pc }, depth) => {
    const name = printable(ownCode.functionAt(pc) ?? program.nameOf(pc));
    return [`#${depth}`, hex(pc), name, lines.has(pc) ? locationInWords(program.locate(pc)) : ""];
  });
  context.sayTable(["frame", "pc", "function", "line"], rows, "");
  if (!hasRules)
    context.say(
      "this program has no .debug_frame, which says how to find each caller; a C compiler makes one with -g",
    );
  else if (frames.length > MAX_FRAMES) context.say(`… and more, beyond these ${MAX_FRAMES}`);
}

function showRegions(context: Context): void {
  const rows = context.debug.inspect
    .regions(context.pid)
    .map(({ start, end, name, readable, writable, shared, file }) => {
      return [
        hex(start),
        hex(end),
        byteSize(end - start),
        `${readable ? "r" : "-"}${writable ? "w" : "-"} ${shared ? "shared" : "private"}`,
        name,
        file ?? "",
      ];
    });
  context.sayTable(["start", "end", "size", "rights", "region", "file"], rows, "nothing is mapped");
}

export const LOOKING: readonly DebugCommand[] = [
  { names: ["regs", "r", "registers"], operands: "", help: "the registers", run: showRegisters },
  {
    names: ["list", "l"],
    operands: "[LABEL|LINE|ADDRESS]",
    help: "the code around the PC, or around that place",
    wordsRead: wordsOfCodeAddress,
    run: list,
  },
  {
    names: ["backtrace", "bt"],
    operands: "[THREAD]",
    help: "the calls that have led here",
    run: backtrace,
  },
  {
    names: ["x"],
    operands: "ADDRESS [N]",
    help: "N words of virtual memory, even if they are in swap",
    wordsRead: wordsOfExamine,
    run: (context, ...words) => examine(context, false, words),
  },
  {
    names: ["xp"],
    operands: "ADDRESS [N]",
    help: "N words of physical memory",
    wordsRead: wordsOfExamine,
    run: (context, ...words) => examine(context, true, words),
  },
  { names: ["maps"], operands: "", help: "the process's regions", run: showRegions },
  { names: ["ps"], operands: "", help: "the processes, and their threads", run: showProcesses },
  {
    names: ["pid"],
    operands: "[N]",
    help: "look at that process from now on; with no N, at whichever is running",
    run(context, text) {
      const pid = text === undefined ? undefined : context.count(text);
      context.debug.inspect.regions(pid);
      context.chosenPid = pid;
      context.say(`looking at ${pid === undefined ? "whichever process is running" : `pid ${pid}`}`);
    },
  },
  {
    names: ["stats"],
    operands: "",
    help: "the summary so far",
    run: ({ debug: { system }, screen }) =>
      screen.say(formatSummary(statisticsOf(system), system.setup, screen.style)),
  },
];
