import type { AddressSpace } from "../memory/address-space.js";
import type { Call } from "../process/call.js";
import type { Process } from "../process/process.js";

export interface Caller {
  readonly process: Process;
  readonly space: AddressSpace;
  readonly call: Call;
}

/** Takes a0 to a5, unsigned. Its result goes to a0, and with none a0 is left alone. */
export type Handler = (caller: Caller, ...args: Call["args"]) => number | undefined;

/** By the names in `isa/call-names.ts`. */
export type Handlers = Readonly<Record<string, Handler>>;
