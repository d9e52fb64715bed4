import { createInterface } from "node:readline";
import type { Command } from "commander";
import { InputError } from "../../../base/input-error.js";
import { didYouMean } from "../../../base/suggest.js";
import { decodeText, printable, quote, splitLines } from "../../../base/text.js";
import { machineInWords } from "../../../explain/summary.js";
import { Debugger } from "../../../system/debugger.js";
import { System } from "../../../system/system.js";
import { examples } from "../../flags/flags.js";
import { readWhole } from "../../host/files.js";
import { INTERRUPTED, Interrupt } from "../../host/interrupt.js";
import { Screen } from "../../host/screen.js";
import { isTerminal, STDOUT } from "../../host/terminal.js";
import {
  defineSettingFlags,
  defineWorkloadFlags,
  loadWorkload,
  type MachineFlags,
  setupFor,
  warnOfIdleSettings,
} from "../../machine/machine-flags.js";
import { CHANGING } from "./changing.js";
import { Context, type DebugCommand } from "./context.js";
import { LOOKING } from "./looking.js";
import { MOVING, sayWhere } from "./moving.js";
import { PAGING } from "./paging.js";
import { POINTS } from "./points.js";

const PROMPT = "(pagewalk) ";
const MAX_INPUT_BYTES = 64 * 2 ** 20;

const GROUPS: Readonly<Record<string, readonly DebugCommand[]>> = {
  Moving: MOVING,
  Stopping: POINTS,
  Looking: [...LOOKING, ...PAGING],
  Experimenting: CHANGING,
  Others: [
    { names: ["help", "h", "?"], operands: "[COMMAND]", help: "this list", run: help },
    { names: ["quit", "q", "exit"], operands: "", help: "leave", run: () => process.exit(0) },
  ],
};
const COMMANDS = Object.values(GROUPS).flat();

export function define(command: Command): void {
  defineWorkloadFlags(command)
    .description(
      "Runs a program under a prompt, forward and backward. Commands may be piped in. Type `help` for them.",
    )
    .option("--input <FILE>", "the program's stdin; otherwise the `input` command types it")
    .addHelpText("after", examples("debug cow"))
    .action(debug);
  defineSettingFlags(command);
}

async function debug(words: string[], flags: MachineFlags & { input?: string }): Promise<void> {
  const system = new System(await setupFor(await loadWorkload(words, flags), flags));
  warnOfIdleSettings(flags, [system.setup]);
  const context = new Context(new Debugger(system), new Screen(STDOUT), new Interrupt());
  const { terminal } = system;
  terminal.onOutput = (bytes) => context.printed.push({ bytes, cycle: system.machine.chargedUntil });
  Object.assign(terminal, { interactive: flags.input === undefined, isScreen: true });
  if (flags.input !== undefined) {
    terminal.type(readWhole(flags.input, MAX_INPUT_BYTES));
    terminal.inputEnded = true;
  }
  context.say(`${machineInWords(system.setup)}. Type help for the commands.`);
  sayWhere(context);

  let repeated: string[] = [];
  for await (const line of isTerminal(0) ? typedLines(context) : pipedLines(context)) {
    if (/^\s*#/.test(line)) continue;
    // gdb's `info registers` and `x/8` are understood too.
    const typed = line
      .replace(/^\s*(?:i|info)\s+/, "")
      .replace(/^\s*(xp?)\//, "$1 /")
      .split(/\s+/)
      .filter(Boolean);
    const [name, ...operands] = typed.length > 0 ? typed : repeated;
    if (name === undefined) continue;
    repeated = [];
    try {
      const command = findCommand(name);
      await command.run(context, ...operands);
      if (command.repeats) repeated = [name, ...operands];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.say(`${context.style.red("error:")} ${error.message}`);
    }
    context.showOutput();
    context.screen.flush();
    if (context.interrupt.happened && !isTerminal(0)) process.exit(INTERRUPTED);
    context.interrupt.happened = false;
  }
  process.exit(0);
}

function findCommand(word: string): DebugCommand {
  const name = word.toLowerCase();
  const exact = COMMANDS.find(({ names }) => names.includes(name));
  const [only, ...others] = exact ? [exact] : COMMANDS.filter(({ names }) => names[0].startsWith(name));
  if (only && others.length === 0) return only;
  if (only)
    throw new InputError(
      `${quote(word)} could be ${[only, ...others].map(({ names }) => names[0]).join(" or ")}`,
    );
  const hint = didYouMean(
    name,
    COMMANDS.map(({ names }) => names[0]),
  );
  throw new InputError(`there is no command ${quote(word)}${hint || "; `help` lists them"}`);
}

function help(context: Context, topic?: string): void {
  const line = ({ names: [name, short], operands, help }: DebugCommand): string =>
    `  ${`${name}${short && short.length <= 2 ? `, ${short}` : ""} ${operands}`.padEnd(33)} ${help}`;
  if (topic !== undefined) {
    context.say(line(findCommand(topic)));
    return;
  }
  for (const [title, commands] of Object.entries(GROUPS))
    context.say(context.style.bold(title), ...commands.map(line));
  context.say(
    "An ADDRESS is a number, a label or a register, or a sum such as $sp+8. Enter repeats the last move.",
  );
}

async function* typedLines(context: Context): AsyncIterable<string> {
  const completer = (line: string): [string[], string] => {
    const word = line.replace(/^.*\s/, "");
    const names =
      word === line
        ? COMMANDS.map(({ names }) => names[0])
        : context.program.executable.symbols.map(({ name }) => printable(name));
    return [names.filter((name) => name.startsWith(word)), word];
  };
  const reader = createInterface({
    input: process.stdin,
    output: process.stdout,
    prompt: PROMPT,
    completer,
    historySize: 500,
  });
  let isBusy = false;
  reader.on("SIGINT", () =>
    isBusy ? context.interrupt.raise() : reader.write(null, { ctrl: true, name: "u" }),
  );
  reader.prompt();
  for await (const line of reader) {
    isBusy = true;
    context.screen.noteNewline();
    yield line;
    isBusy = false;
    context.screen.endLine();
    reader.prompt();
  }
}

/** Each command is shown after a prompt, so that the output reads as if it had been typed. */
async function* pipedLines(context: Context): AsyncIterable<string> {
  const chunks: AsyncIterator<Uint8Array> = process.stdin[Symbol.asyncIterator]();
  let pending: Uint8Array = new Uint8Array(0);
  for (let isOver = false; !isOver; ) {
    const chunk = await context.interrupt.race(chunks.next());
    if (!chunk) process.exit(INTERRUPTED);
    isOver = chunk.done === true;
    if (!chunk.done) pending = Buffer.concat([pending, chunk.value]);
    // UTF-16 cannot be cut at a newline's byte, so such a script is read whole.
    const wholeLines = pending.includes(0) ? 0 : pending.lastIndexOf(10) + 1;
    const end = isOver ? pending.length : wholeLines;
    const lines = splitLines(decodeText(pending.subarray(0, end)).text);
    pending = pending.subarray(end);
    for (const line of lines.at(-1) === "" ? lines.slice(0, -1) : lines) {
      context.say(`${context.style.dim(PROMPT)}${printable(line.replaceAll("\t", " "))}`.trimEnd());
      yield line;
    }
  }
}
