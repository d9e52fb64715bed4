import type { Kernel } from "../kernel.js";
import type { Call, Process } from "../process.js";

export interface CallContext {
  readonly kernel: Kernel;
  readonly process: Process;
  readonly call: Call;
}

/** Takes a0 to a5, unsigned. Its result goes to a0, and with none a0 is left alone. */
export type Handler = (context: CallContext, ...args: Call["args"]) => number | undefined;
