/** All the debugger's commands, and how a typed line finds one. */
import { InputError } from "../../../base/input-error.js";
import { didYouMean } from "../../../base/suggest.js";
import { quote } from "../../../base/text.js";
import { CHANGING } from "./changing.js";
import type { Context, DebugCommand } from "./context.js";
import { LOOKING } from "./looking.js";
import { MOVING, WHERE } from "./moving.js";
import { PAGING } from "./paging.js";
import { POINTS } from "./points.js";

export const ONLY_LOOKING: readonly DebugCommand[] = [WHERE, ...LOOKING, ...PAGING];

const GROUPS: Readonly<Record<string, readonly DebugCommand[]>> = {
  Moving: MOVING,
  Stopping: POINTS,
  Looking: ONLY_LOOKING,
  Experimenting: CHANGING,
  Others: [
    { names: ["help", "h", "?"], operands: "[COMMAND]", help: "this list", run: help },
    { names: ["quit", "q", "exit"], operands: "", help: "leave", run: () => process.exit(0) },
  ],
};
export const COMMANDS = Object.values(GROUPS).flat();

/** gdb's `info registers` and `x/8` are understood too. */
export function wordsOf(line: string): string[] {
  return line
    .replace(/^\s*(?:i|info)\s+/, "")
    .replace(/^\s*(xp?)\//, "$1 /")
    .split(/\s+/)
    .filter(Boolean);
}

export function findCommand(word: string): DebugCommand {
  const name = word.toLowerCase();
  const exact = COMMANDS.find(({ names }) => names.includes(name));
  const [only, ...others] = exact ? [exact] : COMMANDS.filter(({ names }) => names[0].startsWith(name));
  // "ste" is `step`, though `step-line` starts like that too.
  if (only && others.every(({ names }) => names[0].startsWith(only.names[0]))) return only;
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

/** Runs the command, unless some of the words would go unread. */
export function runCommand(
  context: Context,
  command: DebugCommand,
  words: readonly string[],
): void | Promise<void> {
  const extra = words.slice(command.wordsRead?.(words) ?? operandsAmong(words, command.operands));
  const isComment = extra[0]?.startsWith("#");
  if (extra.length > 0 && !isComment) {
    const usage = `${command.names[0]} ${command.operands}`.trimEnd();
    throw new InputError(`${quote(extra.join(" "))} is more than this command takes; say ${usage}`);
  }
  return command.run(context, ...words);
}

/** Each operand takes one word. One in small letters, such as `[all]`, takes only that very word. */
function operandsAmong(words: readonly string[], operands: string): number {
  let count = 0;
  for (const operand of operands.split(" ").filter(Boolean)) {
    const isKeyword = /^\[[a-z]+\]$/.test(operand);
    if (!isKeyword || operand === `[${words[count]}]`) count++;
  }
  return count;
}

export function helpLine({ names: [name, short], operands, help }: DebugCommand): string {
  const usage = `${name}${short && short.length <= 2 ? `, ${short}` : ""} ${operands}`;
  return `  ${usage.padEnd(33)} ${help}`;
}

function help(context: Context, topic?: string): void {
  if (topic !== undefined) {
    context.say(helpLine(findCommand(topic)));
    return;
  }
  for (const [title, commands] of Object.entries(GROUPS))
    context.say(context.style.bold(title), ...commands.map(helpLine));
  context.say(
    "An ADDRESS is a number, a label or a register, or a sum such as $sp+8. Enter repeats the last move.",
  );
}
