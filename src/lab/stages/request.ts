/** Says which stage to run, as plain data that can be sent to another process. */
import { panic } from "../../base/panic.js";
import { LoadedProgram } from "../../system/programs/program.js";
import type { SettingValues } from "../../system/settings/settings.js";
import { STAGES, type Stage, type Trial } from "./stages.js";

export type StageRequest = LabStageRequest | TeacherStageRequest;

export interface LabStageRequest {
  /** Its number, counting from 1. */
  readonly stage: number;
  /** In place of the stage's usual par. */
  readonly par?: number;
}

export interface TeacherStageRequest {
  readonly name: string;
  /** Each is a run of its own. */
  readonly programs: readonly BuiltProgram[];
  readonly settings: SettingValues;
}

/** A teacher's program, already compiled or assembled. */
export interface BuiltProgram {
  readonly name: string;
  readonly elf: Uint8Array;
  /** What its header asks for. */
  readonly settings: LoadedProgram["settings"];
  /** Its header may also ask for files. */
  readonly source: LoadedProgram["source"];
}

/** A teacher's program must end within this many instructions. */
export const MAX_TEACHER_INSTRUCTIONS = 20_000_000;

export function stageFor(request: StageRequest): Stage {
  if ("programs" in request) {
    const trials = request.programs.map((program) => trialOf(program, request.settings));
    return { name: request.name, needsUnmap: true, trials };
  }
  const stage = STAGES[request.stage - 1] ?? panic(`there is no stage ${request.stage}`);
  if (request.par === undefined || stage.par === undefined) return stage;
  return { ...stage, par: { ...stage.par, limit: request.par } };
}

function trialOf({ name, elf, settings: header, source }: BuiltProgram, settings: SettingValues): Trial {
  const program = new LoadedProgram(name, elf, undefined, header, source);
  return { programs: [program], settings, maxInstructions: MAX_TEACHER_INSTRUCTIONS };
}
