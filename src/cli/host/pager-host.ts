import { format } from "node:util";
import { getHeapStatistics } from "node:v8";
import { createContext, Script } from "node:vm";
import type { PagerHost } from "../../lab/loading/host.js";

let stoppable: { readonly context: { action?: () => void }; readonly script: Script } | undefined;

export const NODE_HOST: PagerHost = {
  now: () => performance.now(),

  memoryInUse() {
    const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
    return heap + buffers;
  },

  format: (values) => format(...values),

  builtIn: (name) => process.getBuiltinModule(name),

  /** Only a script can be given a time limit, so the action is called from one. */
  runFor(milliseconds, action) {
    stoppable ??= { context: createContext({}), script: new Script("action()") };
    stoppable.context.action = action;
    try {
      stoppable.script.runInContext(stoppable.context, { timeout: milliseconds, displayErrors: false });
      return true;
    } catch (error) {
      if ((error as { code?: unknown } | null)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
      throw error;
    }
  },
};
