/** A worker thread of `compare` or `replay`. */
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../base/input-error.js";
import { type CompareBrief, compareRunner } from "./commands/compare/compare-job.js";
import { type ReplayBrief, replayRunner } from "./commands/replay/replay-job.js";
import type { WorkerReply } from "./host/parallel.js";

const brief: CompareBrief | ReplayBrief = workerData;
const runJob = brief.kind === "compare" ? compareRunner(brief) : replayRunner(brief);

parentPort?.on("message", async (job: unknown) => {
  const reply = (message: WorkerReply): void => parentPort?.postMessage(message);
  try {
    reply({ result: await runJob(job as never) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reply({ mistake: error.message });
  }
});
