import { availableParallelism } from "node:os";
import { format } from "node:util";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isMainThread } from "node:worker_threads";
import type { PagerHost } from "../../lab/loading/host.js";

/** Node tells only the whole process's CPU time. A worker's share is taken to be this part of it. */
export function shareOfCpuTime(): number {
  return isMainThread ? 1 : 1 / Math.min(8, availableParallelism());
}

function memoryInUse(): number {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  // The buffers that one collection finds are counted as free only after the next.
  collect();
  collect();
}

/** It cannot stop a pager that is stuck between two steps. For that the commands use `guardedHost`. */
export const NODE_HOST: PagerHost = {
  now: () => performance.now(),

  cpuSeconds() {
    const { user, system } = process.cpuUsage();
    return ((user + system) / 1e6) * shareOfCpuTime();
  },

  holdsMoreThan(bytes) {
    if (memoryInUse() <= bytes) return false;
    // What earlier runs have left behind must not count against this one.
    collectGarbage();
    return memoryInUse() > bytes;
  },

  format: (values) => format(...values),
  builtIn: (name) => process.getBuiltinModule(name),
  beginTurn() {},
  endTurn() {},
};
