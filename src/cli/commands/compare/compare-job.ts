import { sentencesOf } from "../../../explain/sentences.js";
import { haltReasonOf, listen } from "../../../system/inspection/progress.js";
import { LoadedProgram } from "../../../system/programs/program.js";
import { type Statistics, statisticsOf } from "../../../system/statistics.js";
import { System } from "../../../system/system.js";
import { setupFor, type Workload } from "../../machine/machine-flags.js";
import { type Combination, workloadFor } from "./combinations.js";

/** What is sent to a thread. On the way, a program loses its methods and keeps its fields. */
export interface CompareBrief {
  readonly kind: "compare";
  readonly workload: Workload;
  readonly input: Uint8Array;
}

interface Outcome {
  readonly statistics: Statistics;
  readonly warnings: readonly string[];
  /** Whether a pager's mistake stopped it. */
  readonly isHalted: boolean;
}

const MAX_WARNINGS = 20;

export function compareRunner({
  workload,
  input,
}: CompareBrief): (combination: Combination) => Promise<Outcome> {
  const rebuilt = new Map(
    workload.programs.map(({ program }) => [
      program,
      new LoadedProgram(program.name, program.elf, () => program.lines, program.settings),
    ]),
  );
  const programs = workload.programs.map(({ program, args }) => ({
    program: rebuilt.get(program) ?? program,
    args,
  }));
  return (combination) => runQuietly({ ...workload, programs }, combination, () => input);
}

/** `readInput` gives the whole of stdin. It is called only if the program asks for some. */
export async function runQuietly(
  workload: Workload,
  combination: Combination,
  readInput: () => Uint8Array,
): Promise<Outcome> {
  const system = new System(await setupFor(workloadFor(workload, combination), combination));
  const warnings = new Set<string>();
  listen(
    system,
    (event) => {
      for (const { text } of warnings.size < MAX_WARNINGS ? sentencesOf(system.mode, event) : [])
        warnings.add(text);
    },
    ["warning", "finding"],
  );
  while (system.run({ instruction: workload.lastInstruction }) === "input") {
    system.terminal.type(readInput());
    system.terminal.inputEnded = true;
  }
  const haltReason = haltReasonOf(system);
  if (haltReason !== undefined) warnings.add(`a run was stopped, so its row is unfinished: ${haltReason}`);
  return { statistics: statisticsOf(system), warnings: [...warnings], isHalted: haltReason !== undefined };
}
