/** The two times that `eat` and `replay` both take. */
import type { Command } from "commander";
import { USUAL_COSTS } from "../../traces/access-time.js";

export interface CostFlags {
  readonly memory: string;
  readonly fault: string;
}

export function defineCostFlags(command: Command): Command {
  return command
    .option("--memory <TIME>", "one access to memory", USUAL_COSTS.memory)
    .option("--fault <TIME>", "the service of one page fault", USUAL_COSTS.fault);
}
