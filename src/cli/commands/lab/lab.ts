import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../../base/input-error.js";
import { printable } from "../../../base/text.js";
import { LAB_FILES } from "../../../lab/files.generated.js";
import { STAGES, USUAL_STAGES } from "../../../lab/stages/stages.js";
import { examples } from "../../flags/flags.js";
import { saveFile } from "../../host/files.js";
import { prepareFolder } from "../../host/out-dir.js";
import { shellWords } from "../../host/shell-words.js";
import { print, STDOUT, write } from "../../host/terminal.js";
import { CHILD_COMMAND, serveParent } from "./checker.js";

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
    .addHelpText(
      "after",
      examples(
        "lab start mylab",
        "lab check mylab/pager.ts --stage 1",
        "lab grade submissions --csv marks.csv --reports reports",
      ),
    );
  command
    .command("start")
    .description("write a starter, its types or header, and the handout")
    .argument("<DIR>", "the folder for them")
    .addOption(new Option("--language <NAME>", "of the starter").choices(["ts", "c"]).default("ts"))
    .action(start);
  command
    .command("check")
    .description("run a pager through the stages")
    .argument("<PAGER>", "a .ts, .js, .mjs, .c or .cpp file, or a folder with a pager.* in it")
    .option("--stage <N>", `run stages 1 to N (default: ${USUAL_STAGES.length}, of ${STAGES.length})`)
    .option("--seed <N>", "the programs vary with this (default: 1)")
    .option("--course <FILE>", "take the stages, seeds and points from this file, and use the sandbox")
    .option("--sandbox", "run a script where it can reach nothing but the machine")
    .option("--json", "print the result as JSON")
    .option("--gradescope <FILE>", "also write Gradescope's results.json")
    .action(async (path, flags) => (await import("./check.js")).check(path, flags));
  command
    .command("grade")
    .description("mark a class, in the sandbox")
    .argument("<FOLDER>", "each pager in it is a submission, and so is each subfolder")
    .option("--course <FILE>", "take the stages, seeds and points from this file")
    .option("--csv <FILE>", "write the spreadsheet")
    .option("--reports <DIR>", "write a report for each student")
    .option("--jobs <N>", "how many submissions to mark at once (default: one for each core, up to 8)")
    .option("--json", "print the marks and findings as JSON")
    .action(async (folder, flags) => (await import("./grade.js")).grade(folder, flags));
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
