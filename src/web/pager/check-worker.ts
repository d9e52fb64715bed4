/** Compiles a pager and takes it through the stages, up to the first that fails. Only this file has the compiler. */
import { type Diagnostic, InputError } from "../../base/input-error.js";
import { compileScript } from "../../lab/loading/compile-script.js";
import type { PagerHost } from "../../lab/loading/host.js";
import { loadPager } from "../../lab/loading/pager-code.js";
import type { ScriptCode } from "../../lab/loading/script.js";
import { checkStage, type StageResult } from "../../lab/stages/check.js";
import { STAGES } from "../../lab/stages/stages.js";
import { BROWSER_HOST } from "./browser-host.js";
import { PAGER_NAME, SEED } from "./trial.js";

export interface CheckRequest {
  readonly text: string;
  readonly stageCount: number;
}

export type CheckReply =
  | { type: "compiled"; code: ScriptCode }
  | { type: "working" }
  | { type: "stage"; result: StageResult }
  | { type: "mistake"; message: string; diagnostics: readonly Diagnostic[] };

function reply(message: CheckReply): void {
  postMessage(message);
}

const MS_BETWEEN_SIGNS_OF_WORK = 1000;
let lastSignOfWork = 0;

/** As long as the pager keeps returning, the page does not end this worker. */
const HOST: PagerHost = {
  ...BROWSER_HOST,
  endTurn() {
    const now = performance.now();
    if (now - lastSignOfWork < MS_BETWEEN_SIGNS_OF_WORK) return;
    lastSignOfWork = now;
    reply({ type: "working" });
  },
};

addEventListener("message", ({ data: { text, stageCount } }: MessageEvent<CheckRequest>) => {
  try {
    const code = compileScript({ path: PAGER_NAME, text }, () => undefined);
    reply({ type: "compiled", code });
    const pager = loadPager(code, HOST);
    for (const stage of STAGES.slice(0, stageCount)) {
      pager.beginStage();
      const result = checkStage(stage, pager, SEED);
      reply({ type: "stage", result });
      if (result.findings.length > 0) return;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reply({ type: "mistake", message: error.message, diagnostics: error.diagnostics });
  }
});
