/** The two times that `eat` and `replay` both take. */
import type { Command } from "commander";
import { InputError } from "../../base/input-error.js";
import { parseTime } from "../../traces/access-time.js";
import { parseFlag } from "./flags.js";

export interface CostFlags {
  readonly memory: string;
  readonly fault: string;
}

export function defineCostFlags(command: Command): Command {
  return command
    .option("--memory <TIME>", "one access to memory", "100ns")
    .option("--fault <TIME>", "the service of one page fault", "40us");
}

export function costsFrom(flags: CostFlags): { memory: number; fault: number } {
  const memory = parseFlag("--memory", flags.memory, parseTime);
  if (memory === 0)
    throw new InputError("--memory must be more than 0, since the slowdown is measured against it");
  return { memory, fault: parseFlag("--fault", flags.fault, parseTime) };
}
