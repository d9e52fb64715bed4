import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { InputError } from "../base/input-error.js";
import { COMMANDS } from "./commands/commands.js";
import { causeOf } from "./host/files.js";
import { AS_WORKER } from "./host/launch.js";
import { ClosedPipe, errorCode, printError, STDERR, STDOUT, write } from "./host/terminal.js";

/** For `scripts/keep-bytecode.js`. */
export { BYTECODE_FILE, packBytecode } from "./host/bytecode.js";

const BAD_INPUT = 2;
const KILLED_BY_SIGPIPE = 141;

async function main(words: readonly string[]): Promise<void> {
  const program = new Command("pagewalk")
    .description(manifest.description)
    .version(manifest.version)
    .addHelpText("after", "\nExample:\n  pagewalk run cow")
    .configureOutput({ writeOut: (text) => write(STDOUT, text), writeErr: (text) => write(STDERR, text) })
    .exitOverride();
  const wanted = words[0] === "help" ? words[1] : words[0];
  for (const { name, summary, load } of COMMANDS) {
    const command = program.command(name).summary(summary);
    // Only the command that was asked for is loaded, which keeps the start quick.
    if (name === wanted) (await load()).define(command);
  }
  await program.parseAsync(words, { from: "user" });
}

function exitStatusFor(error: unknown): number {
  if (error instanceof ClosedPipe) return KILLED_BY_SIGPIPE;
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof InputError)
    complain(error.diagnostics.length > 0 ? error.message : `error: ${error.message}`);
  else if (error instanceof Error && "syscall" in error && error.syscall === "write")
    complain(`error: cannot write the output: ${causeOf(errorCode(error) ?? "")}`);
  else throw error;
  return BAD_INPUT;
}

function complain(message: string): void {
  try {
    printError(message);
  } catch {
    // stderr itself cannot be written, so only the exit status is left to tell.
  }
}

/** `launcher.ts` calls this, in the process and in each of its threads. */
export async function start(words: readonly string[]): Promise<void> {
  if (words[0] === AS_WORKER) await import("./worker.js");
  else await main(words).catch((error: unknown) => process.exit(exitStatusFor(error)));
}
