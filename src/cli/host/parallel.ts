/** Spreads a long sweep over worker threads. The results come in the order of the jobs. */
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { InputError } from "../../base/input-error.js";
import { AS_WORKER } from "./launch.js";

/** What a thread is started with: plain data, whose `kind` says which command's jobs it will get. */
type WorkerBrief = { readonly kind: string };
export type WorkerReply = { readonly result: unknown } | { readonly mistake: string };

/** Starting threads and warming them up costs about this much, so a shorter sweep stays on one. */
const WORTH_THREADS_MS = 1000;
const MAX_THREADS = 8;

/** With no number of `threads`, it starts on this one and calls for others once the sweep looks long. */
export async function mapInParallel<Job, Result>(
  jobs: readonly Job[],
  runHere: (job: Job) => Result | Promise<Result>,
  brief: () => WorkerBrief,
  threads: number | undefined,
): Promise<Result[]> {
  const results: Result[] = [];
  const count = threads ?? Math.min(MAX_THREADS, availableParallelism());
  const started = performance.now();
  for (const job of jobs) {
    const left = jobs.length - results.length;
    const expected = ((performance.now() - started) / results.length) * left;
    if (
      count > 1 &&
      left > 1 &&
      results.length > 0 &&
      (threads !== undefined || expected > WORTH_THREADS_MS)
    ) {
      return results.concat(
        await onThreads<Job, Result>(jobs.slice(results.length), brief(), Math.min(count, left)),
      );
    }
    results.push(await runHere(job));
    await setImmediate();
  }
  return results;
}

async function onThreads<Job, Result>(
  jobs: readonly Job[],
  workerData: WorkerBrief,
  count: number,
): Promise<Result[]> {
  const results: Result[] = [];
  const queue = jobs.entries();
  const workers = Array.from(
    { length: count },
    () => new Worker(new URL(import.meta.url), { workerData, argv: [AS_WORKER] }),
  );
  const serve = async (worker: Worker): Promise<void> => {
    for (const [index, job] of queue) {
      const reply = await new Promise<WorkerReply>((resolve, reject) => {
        worker.removeAllListeners("error").once("error", reject).once("message", resolve).postMessage(job);
      });
      if ("mistake" in reply) throw new InputError(reply.mistake);
      results[index] = reply.result as Result;
    }
  };
  try {
    await Promise.all(workers.map(serve));
    return results;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
