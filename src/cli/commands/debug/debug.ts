import { createInterface } from "node:readline";
import type { Command } from "commander";
import { InputError } from "../../../base/input-error.js";
import { decodeText, printable, quote, splitLines } from "../../../base/text.js";
import { machineInWords } from "../../../explain/summary.js";
import { Debugger } from "../../../system/rewind/debugger.js";
import { System } from "../../../system/system.js";
import { examples, integerFlag } from "../../flags/flags.js";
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
import { COMMANDS, findCommand, runCommand, wordsOf } from "./commands.js";
import { Context } from "./context.js";
import { serveOnPort, serveOnStdio } from "./gdb/server.js";
import { sayWhere } from "./moving.js";

const PROMPT = "(pagewalk) ";
const MAX_INPUT_BYTES = 64 * 2 ** 20;

export function define(command: Command): void {
  defineWorkloadFlags(command)
    .description(
      "Runs a program under a prompt, forward and backward. Commands may be piped in. Type `help` for them.",
    )
    .option("--input <FILE>", "the program's stdin; otherwise the `input` command types it")
    .option(
      "--gdb <stdio|PORT>",
      "serve gdb, in place of the prompt: target remote | pagewalk debug demo.c --gdb stdio",
    )
    .addHelpText("after", examples("debug cow", "debug demo.c --gdb 1234"))
    .action(debug);
  defineSettingFlags(command);
}

async function debug(words: string[], flags: MachineFlags & { input?: string; gdb?: string }): Promise<void> {
  const setup = await setupFor(await loadWorkload(words, flags), flags);
  const input = flags.input === undefined ? undefined : readWhole(flags.input, MAX_INPUT_BYTES);
  // gdb has no way to type for the program.
  const isTyped = input === undefined && flags.gdb === undefined;
  const start = (): Debugger => {
    const system = new System(setup);
    if (input) system.terminal.type(input);
    Object.assign(system.terminal, { interactive: isTyped, isScreen: true, inputEnded: !isTyped });
    return new Debugger(system);
  };
  warnOfIdleSettings(flags, [setup]);
  if (flags.gdb === undefined) return prompt(start());

  if (flags.gdb === "stdio") return serveOnStdio(start());
  if (!/^\d+$/.test(flags.gdb))
    throw new InputError(`--gdb takes stdio or a port of 127.0.0.1, not ${quote(flags.gdb)}`);
  return serveOnPort(integerFlag("--gdb", flags.gdb, 0, 65_535), start);
}

async function prompt(debug: Debugger): Promise<void> {
  const { system } = debug;
  const screen = new Screen(STDOUT);
  const interrupt = new Interrupt();
  const context = new Context(debug, screen, interrupt);
  system.terminal.onOutput = (bytes) => context.printed.push({ bytes, cycle: system.machine.chargedUntil });
  context.say(`${machineInWords(system.setup)}. Type help for the commands.`);
  sayWhere(context);

  let repeated: string[] = [];
  for await (const line of isTerminal(0)
    ? typedLines(context, screen, interrupt)
    : pipedLines(context, interrupt)) {
    if (/^\s*#/.test(line)) continue;
    const typed = wordsOf(line);
    const [name, ...operands] = typed.length > 0 ? typed : repeated;
    if (name === undefined) continue;
    repeated = [];
    try {
      const command = findCommand(name);
      await runCommand(context, command, operands);
      if (command.repeats) repeated = [name, ...operands];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.say(`${context.style.red("error:")} ${error.message}`);
    }
    context.showOutput();
    screen.flush();
    if (interrupt.happened && !isTerminal(0)) process.exit(INTERRUPTED);
    interrupt.happened = false;
  }
  process.exit(0);
}

async function* typedLines(context: Context, screen: Screen, interrupt: Interrupt): AsyncIterable<string> {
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
  reader.on("SIGINT", () => (isBusy ? interrupt.raise() : reader.write(null, { ctrl: true, name: "u" })));
  reader.prompt();
  for await (const line of reader) {
    isBusy = true;
    screen.noteNewline();
    yield line;
    isBusy = false;
    screen.endLine();
    reader.prompt();
  }
}

/** Each command is shown after a prompt, so that the output reads as if it had been typed. */
async function* pipedLines(context: Context, interrupt: Interrupt): AsyncIterable<string> {
  const chunks: AsyncIterator<Uint8Array> = process.stdin[Symbol.asyncIterator]();
  let pending: Uint8Array = new Uint8Array(0);
  for (let isOver = false; !isOver; ) {
    const chunk = await interrupt.race(chunks.next());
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
