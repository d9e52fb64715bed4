/** What a whole run has cost, so that a student's run can be put beside the lesson's own. */
import { loadProgram } from "../../system/programs/program.js";
import { resolveSettings } from "../../system/settings/settings.js";
import { statisticsOf } from "../../system/statistics.js";
import { System } from "../../system/system.js";
import { argumentsOf, type Work } from "../work/work.js";
import type { Task } from "./mover.js";

export interface Cost {
  readonly cycles: number;
  readonly walkCycles: number;
  readonly faults: number;
}

export function costSoFar(system: System): Cost {
  const { cycles, faults } = statisticsOf(system);
  return { cycles: cycles.total, walkCycles: cycles.walk, faults: faults.total };
}

/** Runs a lesson's own program, on a machine that nobody sees. */
export function* costOfLesson(work: Work): Task<Cost> {
  const program = loadProgram(`${work.name}.s`, work.source, { name: work.name });
  const programs = [{ program, args: argumentsOf(work) }];
  const system = new System({ programs, settings: resolveSettings(program.settings) });
  while (system.runBriefly() === "pause") yield 0;
  return costSoFar(system);
}
