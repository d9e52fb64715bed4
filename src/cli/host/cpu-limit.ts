import { runInNewContext } from "node:vm";

/**
 * Gives undefined if the action needs more CPU time than that. Node can stop it only by the wall clock,
 * so where a busy machine is to blame, it is run again from its start, with more time.
 */
export function withinCpuTime<Result>(seconds: number, action: () => Result): Result | undefined {
  for (let timeout = 1200 * seconds; ; timeout *= 3) {
    const before = process.cpuUsage();
    try {
      return runInNewContext("action()", { action }, { timeout });
    } catch (error) {
      if (!isTimeout(error)) throw error;
      const { user, system } = process.cpuUsage(before);
      if (user + system >= 1e6 * seconds) return undefined;
    }
  }
}

/** It is an error of the new context's, so `instanceof` would not know it. */
function isTimeout(error: unknown): boolean {
  return Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}
