import { descriptorCalls } from "./files/descriptors.js";
import { nameCalls } from "./files/names.js";
import { openCalls } from "./files/open.js";
import { readWriteCalls } from "./files/read-write.js";
import { sizeCalls } from "./files/size.js";
import { statusCalls } from "./files/status.js";
import type { Handlers, Parts } from "./handler.js";
import { adviceCalls } from "./memory/advice.js";
import { mmapCalls } from "./memory/mmap.js";
import { residencyCalls } from "./memory/residency.js";
import { resizeCalls } from "./memory/resize.js";
import { segmentCalls } from "./memory/segments.js";
import { execCall } from "./processes/exec.js";
import { forkAndWaitCalls } from "./processes/fork-and-wait.js";
import { futexCall } from "./processes/futex.js";
import { identityCalls } from "./processes/identity.js";
import { resourceCalls } from "./processes/resources.js";
import { semaphoreCalls } from "./processes/semaphores.js";
import { signalFrameCalls } from "./processes/signal-frame.js";
import { signalCalls } from "./processes/signals.js";
import { timeCalls } from "./processes/time.js";
import { rarsCalls } from "./rars-calls.js";

// biome-ignore format: by folder
const GROUPS = [
  mmapCalls, resizeCalls, residencyCalls, adviceCalls, segmentCalls,
  openCalls, nameCalls, descriptorCalls, readWriteCalls, sizeCalls, statusCalls,
  forkAndWaitCalls, execCall, identityCalls, resourceCalls, signalCalls, signalFrameCalls, timeCalls, futexCall,
  semaphoreCalls,
];

export type CallTable = Readonly<Record<"linux" | "rars" | "kernel", Handlers>>;

export function callTable(parts: Parts): CallTable {
  const linux: Handlers = Object.assign({}, ...GROUPS.map((group) => group(parts)));
  return { linux, kernel: linux, rars: { ...linux, ...rarsCalls(parts) } };
}
