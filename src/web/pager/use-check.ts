import { useEffect, useRef, useState } from "preact/hooks";
import { byteSize } from "../../base/numbers.js";
import { utf8 } from "../../base/text.js";
import { MAX_SOURCE_BYTES } from "../../lab/loading/host.js";
import type { ScriptCode } from "../../lab/loading/script.js";
import { PagerFailure } from "../../lab/source.js";
import type { StageResult } from "../../lab/stages/check.js";
import { resultOfDeath } from "../../lab/stages/stopped.js";
import type { Problem } from "../worker/protocol.js";
import type { CheckReply, CheckRequest } from "./check-worker.js";
import { PAGER_NAME } from "./trial.js";

export interface Check {
  /** The pager as it was when Check was pressed. */
  readonly text: string;
  readonly state: "running" | "done" | "stopped";
  readonly code?: ScriptCode;
  /** Of the stages from 1 on. */
  readonly results: readonly StageResult[];
  /** Why it could not be loaded. */
  readonly problem?: Problem;
}

export interface Checker {
  readonly check: Check | undefined;
  start(request: CheckRequest): void;
  stop(): void;
}

/** The last resort, for what the worker's count of steps cannot see, such as an endless regular expression. */
const MAX_SILENT_SECONDS = 20;
const STUCK = `took more than ${MAX_SILENT_SECONDS} seconds without returning, which is the limit`;

/** Each check has a new worker, so that a pager which hangs is simply ended with it. */
export function useCheck(): Checker {
  const [check, setCheck] = useState<Check>();
  const stopRunning = useRef(() => {});
  useEffect(() => () => stopRunning.current(), []);
  return {
    check,
    start(request) {
      stopRunning.current();
      stopRunning.current = runCheck(request, setCheck);
    },
    stop: () => stopRunning.current(),
  };
}

/** Returns the way to stop it. */
function runCheck(request: CheckRequest, show: (check: Check) => void): () => void {
  const { text, stageCount } = request;
  let check: Check = { text, state: "running", results: [] };
  let silentSeconds = 0;
  // Ticks are counted, and the time is not read. So it does no harm if the computer sleeps.
  const timer = setInterval(() => {
    silentSeconds++;
    if (silentSeconds > MAX_SILENT_SECONDS) noteDeath("timeout", STUCK);
  }, 1000);
  const worker = new Worker(new URL("./check-worker.ts", import.meta.url), { type: "module" });

  function update(changes: Partial<Check>): void {
    if (check.state !== "running") return;
    check = { ...check, ...changes };
    show(check);
    if (check.state === "running") return;
    clearInterval(timer);
    worker.terminate();
  }

  function addResult(result: StageResult): void {
    const isLast = result.findings.length > 0 || check.results.length + 1 === stageCount;
    update({ results: [...check.results, result], state: isLast ? "done" : "running" });
  }

  function noteDeath(code: "crash" | "timeout", deed: string): void {
    addResult(resultOfDeath(PAGER_NAME, new PagerFailure(code, deed, undefined)));
  }

  function refuse(message: string): void {
    update({ state: "done", problem: { message, diagnostics: [] } });
  }

  worker.onmessage = ({ data }: MessageEvent<CheckReply>) => {
    silentSeconds = 0;
    if (data.type === "compiled") update({ code: data.code });
    else if (data.type === "stage") addResult(data.result);
    else if (data.type === "mistake") update({ state: "done", problem: data });
  };
  worker.onerror = (event) => {
    event.preventDefault();
    if (check.code) noteDeath("crash", `brought the checker down: ${event.message}`);
    else refuse("The checker could not be started. Your pager is kept, so reload the page and try again.");
  };

  if (utf8(text).length > MAX_SOURCE_BYTES)
    refuse(`The pager is larger than the limit of ${byteSize(MAX_SOURCE_BYTES)}.`);
  else worker.postMessage(request);
  update({});
  return () => update({ state: "stopped" });
}
