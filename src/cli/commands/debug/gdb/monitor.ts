/** gdb's `monitor COMMAND`: any of the debugger's commands that only look. */
import { InputError } from "../../../../base/input-error.js";
import { quote } from "../../../../base/text.js";
import { PLAIN } from "../../../../explain/style.js";
import { findCommand, helpLine, ONLY_LOOKING, runCommand, wordsOf } from "../commands.js";
import { Context } from "../context.js";
import type { GdbTarget } from "./target.js";

/** So that `monitor pid N` is remembered. */
const chosenPids = new WeakMap<GdbTarget, number | undefined>();

/** Gives what the command prints. */
export function monitor(target: GdbTarget, typed: string): string {
  const lines: string[] = [];
  const say = (text: string): void => void lines.push(text);
  const nothing = (): void => {};
  const screen = { style: PLAIN, say, tell: nothing, guest: nothing, flush: nothing };
  const context = new Context(target.debug, screen, { check: async () => false });
  context.chosenPid = chosenPids.get(target) ?? target.pid;
  try {
    run(context, wordsOf(typed));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    say(`error: ${error.message}`);
  }
  chosenPids.set(target, context.chosenPid);
  return `${lines.join("\n")}\n`;
}

function run(context: Context, [name = "help", ...operands]: readonly string[]): void {
  const command = findCommand(name);
  if (command.names[0] === "help") context.say(...ONLY_LOOKING.map(helpLine));
  else if (ONLY_LOOKING.includes(command)) void runCommand(context, command, operands);
  else
    throw new InputError(
      `${quote(name)} would move or change the machine behind gdb's back; \`monitor help\` lists those that only look`,
    );
}
