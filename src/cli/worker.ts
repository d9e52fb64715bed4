/** A worker thread of `compare` or `replay`. */
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../base/input-error.js";
import { type CompareBrief, compareRunner } from "./compare-job.js";
import { type ReplayBrief, replayRunner } from "./replay-job.js";

export type WorkerBrief = CompareBrief | ReplayBrief;
export type WorkerReply = { readonly result: unknown } | { readonly mistake: string };

const brief: WorkerBrief = workerData;
const runJob = brief.kind === "compare" ? compareRunner(brief) : replayRunner(brief);

parentPort?.on("message", async (job: unknown) => {
  try {
    parentPort?.postMessage({ result: await runJob(job as never) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    parentPort?.postMessage({ mistake: error.message });
  }
});
