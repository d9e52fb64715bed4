import { type Command, Option } from "commander";
import { InputError } from "../../../base/input-error.js";
import { didYouMean } from "../../../base/suggest.js";
import { quote } from "../../../base/text.js";
import { MAX_SHEETS } from "../../../homework/exercises/class-set.js";
import {
  type Exercise,
  exerciseOf,
  KIND_NAMES,
  type Kind,
  MAX_SEED,
  titleOf,
} from "../../../homework/exercises/exercises.js";
import { answerAsMarkdown, questionAsMarkdown } from "../../../homework/exercises/markdown.js";
import { PAPER_POLICIES, policyOnPaper } from "../../../homework/exercises/policy-rules.js";
import { splitPolicyList } from "../../../replacement/policies.js";
import { examples, integerFlag, warnOfIdleFlags } from "../../flags/flags.js";
import { print, warn } from "../../host/terminal.js";
import { type SetOutputs, saveSet } from "./save-set.js";

interface ExerciseFlags extends SetOutputs {
  readonly seed: string;
  readonly count: string;
  readonly policy?: string;
  readonly answers?: boolean;
  readonly json?: boolean;
  readonly sheets?: string;
}

const MAX_COUNT = 1000;

export function define(command: Command): void {
  command
    .description(
      "Sets questions that are small enough for a pencil, as Markdown, or for a whole class as sheets or a Moodle quiz. A seed gives the same question in every release.",
    )
    .argument("<kinds>", `what it is about, or several with commas between: ${KIND_NAMES.join(", ")}`)
    .option("--seed <N>", "which question, or which set of sheets", "1")
    .option("--count <N>", "how many, with that seed and those after it", "1")
    .option("--policy <NAME>", `the policy of replace: ${PAPER_POLICIES.join(", ")} (default: by the seed)`)
    .option("--answers", "add the answers and the working")
    .option("--json", "print each question, its command and its answer as JSON")
    .addOption(
      new Option("--sheets <N>", "make a set for N students, of equal work and with no seed on it").conflicts(
        ["count", "json"],
      ),
    )
    .option("--out <DIR>", "save the set's sheets there, with key.md and key.csv")
    .option("--moodle <FILE>", "save the set as a question bank, in Moodle XML")
    .addHelpText(
      "after",
      examples(
        "exercise walk --seed 7",
        "exercise replace --seed 100 --count 30 --answers",
        "exercise translate,replace --policy clock --seed 80417263 --sheets 120 --out week5",
        "exercise tlb,eat --seed 80417263 --sheets 120 --moodle week6.xml",
      ),
    )
    .action(exercise);
}

async function exercise(kindList: string, flags: ExerciseFlags, command: Command): Promise<void> {
  const kinds = parseKinds(kindList);
  const seed = integerFlag("--seed", flags.seed, 0, MAX_SEED);
  const { policy } = flags;
  if (policy !== undefined) checkPolicy(policy, kinds);
  const hasOutput = flags.out !== undefined || flags.moodle !== undefined;
  if (flags.sheets === undefined) {
    if (hasOutput)
      throw new InputError(
        `${flags.out === undefined ? "--moodle" : "--out"} needs --sheets N, the number of students`,
      );
    warnOfIdleFlags(command, { answers: flags.json === true && "with --json, which always has them" });
    printExercises(kinds, seed, flags);
    return;
  }
  const sheets = integerFlag("--sheets", flags.sheets, 1, MAX_SHEETS);
  if (!hasOutput) throw new InputError("--sheets needs --out DIR or --moodle FILE");
  warnOfIdleFlags(command, { answers: "with --sheets: the key always has them, and a sheet never does" });
  await saveSet({ kinds, seed, sheets, policy }, flags);
  if (command.getOptionValueSource("seed") !== "cli")
    warn(
      "with no --seed, any student can make this set and its key; give a large number, and keep it secret",
    );
}

function parseKinds(list: string): Kind[] {
  const kinds: Kind[] = [];
  for (const name of list.split(",").map((each) => each.trim())) {
    const kind = KIND_NAMES.find((each) => each === name);
    if (!kind)
      throw new InputError(
        `unknown kind ${quote(name)}${didYouMean(name, KIND_NAMES) || `; the kinds are ${KIND_NAMES.join(", ")}`}`,
      );
    if (kinds.includes(kind)) throw new InputError(`the kind ${kind} is named twice`);
    kinds.push(kind);
  }
  return kinds;
}

function checkPolicy(policy: string, kinds: readonly Kind[]): void {
  if (!kinds.includes("replace"))
    throw new InputError("--policy is the policy of replace, which is not among the kinds");
  if (splitPolicyList(policy).length > 1)
    throw new InputError(`--policy takes one policy here, not the list ${quote(policy)}`);
  policyOnPaper(policy);
}

function printExercises(kinds: readonly Kind[], firstSeed: number, flags: ExerciseFlags): void {
  const count = integerFlag("--count", flags.count, 1, MAX_COUNT);
  if (firstSeed + count - 1 > MAX_SEED)
    throw new InputError("--seed and --count go past the last seed, which is 4,294,967,295");
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const seeded = seeds.flatMap((seed) =>
    kinds.map((kind) => ({ ...exerciseOf(kind, seed, flags.policy), seed })),
  );
  if (!flags.json) {
    print(seeded.map((each) => asMarkdown(each, each.seed, flags.answers === true)).join("\n\n"));
    return;
  }
  const exercises = seeded.map(({ kind, seed, question, command, answer }) => ({
    kind,
    seed,
    question,
    command,
    answer,
  }));
  print(JSON.stringify({ version: 1, exercises }, null, 2));
}

function asMarkdown(exercise: Exercise, seed: number, withAnswers: boolean): string {
  const { kind } = exercise;
  const blocks = [`## ${titleOf(kind)} (${kind}, seed ${seed})`, questionAsMarkdown(exercise)];
  if (withAnswers) blocks.push("### Answer", answerAsMarkdown(exercise));
  return blocks.join("\n\n");
}
