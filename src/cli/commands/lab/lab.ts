import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../../base/input-error.js";
import { printable } from "../../../base/text.js";
import { LAB_FILES } from "../../../lab/files.generated.js";
import { gradescopeOf, gradescopeOfFailure, Report } from "../../../lab/grading/report.js";
import { STAGES, USUAL_STAGES } from "../../../lab/stages/stages.js";
import { parseSetting } from "../../../system/settings/settings.js";
import { examples, integerFlag } from "../../flags/flags.js";
import { checkWritable, refuseToOverwrite, saveFile } from "../../host/files.js";
import { prepareFolder } from "../../host/out-dir.js";
import { shellWords } from "../../host/shell-words.js";
import { print, STDOUT, styleFor, write } from "../../host/terminal.js";
import { CHILD_COMMAND, Checker, serveParent } from "./checker.js";

interface CheckFlags {
  readonly stage?: string;
  readonly seed: string;
  readonly json?: boolean;
  readonly gradescope?: string;
}

/** The first of each is the starter. */
const STARTING_FILES = {
  ts: ["pager.ts", "machine.d.ts", "README.md"],
  c: ["pager.c", "pager.h", "README.md"],
} as const;

export function define(command: Command): void {
  command
    .description(
      "The pager lab: write the page-fault handler yourself, and have each mistake named with its line.",
    )
    .addHelpText("after", examples("lab start mylab", "lab check mylab/pager.ts --stage 1"));
  command
    .command("start")
    .description("write a starter, its types or header, and the handout")
    .argument("<DIR>", "the folder for them")
    .addOption(new Option("--language <NAME>", "of the starter").choices(["ts", "c"]).default("ts"))
    .action(start);
  command
    .command("check")
    .description("run a pager through the stages")
    .argument("<PAGER>", "a .ts, .js, .mjs, .c or .cpp file")
    .option("--stage <N>", `run stages 1 to N (default: ${USUAL_STAGES.length}, of ${STAGES.length})`)
    .option("--seed <N>", "the programs vary with this", "1")
    .option("--json", "print the result as JSON")
    .option("--gradescope <FILE>", "also write Gradescope's results.json")
    .action(check);
  command
    .command("solution")
    .description("print the model pager")
    .action(() => write(STDOUT, LAB_FILES.get("model.ts") ?? ""));
  command.command(CHILD_COMMAND, { hidden: true }).action(serveParent);
}

function start(folder: string, { language }: { language: keyof typeof STARTING_FILES }): void {
  const names = STARTING_FILES[language];
  const starter = join(folder, names[0]);
  if (existsSync(starter))
    throw new InputError(`refusing to overwrite ${printable(starter)}; name another folder`);
  prepareFolder(folder);
  for (const name of names) {
    const path = join(folder, name);
    const isThere = existsSync(path);
    if (!isThere) saveFile(path, LAB_FILES.get(name) ?? "");
    print(`${printable(path)}${isThere ? " is there already, and is left as it is" : ""}`);
  }
  print(`\nRead the handout, and then: pagewalk lab check ${shellWords([starter])} --stage 1`);
}

async function check(path: string, flags: CheckFlags): Promise<void> {
  const last =
    flags.stage === undefined ? USUAL_STAGES.length : integerFlag("--stage", flags.stage, 1, STAGES.length);
  const seed = parseSetting("seed", flags.seed);
  const { gradescope } = flags;
  const inputs = [path];
  const saveResults = (results: object): void => {
    if (gradescope === undefined) return;
    refuseToOverwrite(gradescope, inputs);
    saveFile(gradescope, `${JSON.stringify(results, null, 2)}\n`);
  };
  if (gradescope !== undefined) {
    refuseToOverwrite(gradescope, inputs);
    checkWritable(gradescope);
  }

  const stages = Array.from({ length: last }, (_, index) => index + 1);
  const report = new Report(path, seed, shellWords);
  const style = styleFor(STDOUT);
  try {
    const { compilePager } = await import("../../machine/pager-file.js");
    const checker = new Checker(await compilePager(path, inputs, { showsMessages: true }), {
      sandbox: false,
    });
    try {
      for (const stage of stages) {
        report.add(await checker.check({ stage }, seed));
        if (!flags.json) print(report.lastStageInWords(style));
      }
    } finally {
      checker.stop();
    }
  } catch (error) {
    // A student whose file does not even load still gets a mark, and the reason.
    if (error instanceof InputError) saveResults(gradescopeOfFailure(stages, error.message));
    throw error;
  }
  print(flags.json ? JSON.stringify(report.json(), null, 2) : report.endingInWords(style));
  saveResults(gradescopeOf(report));
  process.exit(report.passed ? 0 : 1);
}
