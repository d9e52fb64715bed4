import { Argument, type Command } from "commander";
import { InputError } from "../../base/input-error.js";
import {
  answerInWords,
  type Exercise,
  exerciseOf,
  KIND_NAMES,
  type Kind,
  MAX_SEED,
  titleOf,
} from "../../homework/exercises/exercises.js";
import { examples, integerFlag, warnOfIdleFlags } from "../flags/flags.js";
import { print } from "../host/terminal.js";

const MAX_COUNT = 1000;

export function define(command: Command): void {
  command
    .description(
      "Sets questions that are small enough for a pencil, as Markdown. A seed gives the same question in every release.",
    )
    .addArgument(new Argument("<kind>", "what it is about").choices(KIND_NAMES))
    .option("--seed <N>", "which question", "1")
    .option("--count <N>", "how many, with that seed and those after it", "1")
    .option("--answers", "add the answers and the working")
    .option("--json", "print each question, its command and its answer as JSON")
    .addHelpText(
      "after",
      examples("exercise walk --seed 7", "exercise replace --seed 100 --count 30 --answers"),
    )
    .action((kind: Kind, flags: { seed: string; count: string; answers?: boolean; json?: boolean }) => {
      const seed = integerFlag("--seed", flags.seed, 0, MAX_SEED);
      const count = integerFlag("--count", flags.count, 1, MAX_COUNT);
      if (seed + count - 1 > MAX_SEED)
        throw new InputError("--seed and --count go past the last seed, which is 4,294,967,295");
      warnOfIdleFlags(command, { answers: flags.json === true && "with --json, which always has them" });
      const exercises = Array.from({ length: count }, (_, index) => exerciseOf(kind, seed + index));
      if (flags.json)
        print(
          JSON.stringify(
            {
              version: 1,
              exercises: exercises.map(({ blanks: _blanks, working: _working, ...rest }) => rest),
            },
            null,
            2,
          ),
        );
      else print(exercises.map((exercise) => asMarkdown(exercise, flags.answers === true)).join("\n\n"));
    });
}

function asMarkdown(
  { kind, seed, question, command, blanks, working }: Exercise,
  withAnswers: boolean,
): string {
  const typed = command.map((word) => (/^[\w,:./%-]+$/.test(word) ? word : `"${word}"`)).join(" ");
  const answers = [
    "### Answer",
    blanks
      .map((blank) => `- ${blank.label}${blank.label.endsWith("?") ? "" : ":"} **${answerInWords(blank)}**`)
      .join("\n"),
    ["```text", `$ pagewalk ${typed}`, ...working, "```"].join("\n"),
  ];
  return [
    `## ${titleOf(kind)} (${kind}, seed ${seed})`,
    question.split("\n").map(wrapped).join("\n"),
    ...(withAnswers ? answers : []),
  ].join("\n\n");
}

/** Prose is broken into lines that fit a terminal. A table or a dump is left alone. */
function wrapped(paragraph: string): string {
  if (/^[| ]/.test(paragraph)) return paragraph;
  const lines = paragraph.match(/\S.{0,92}(?= |$)/g) ?? [];
  return lines.join(/^\d\./.test(paragraph) ? "\n   " : "\n");
}
