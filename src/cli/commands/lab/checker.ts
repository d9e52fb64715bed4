/** The stages run in a process of their own, so that nothing a pager does can take the report down with it. */
import { fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import { InputError } from "../../../base/input-error.js";
import { printable } from "../../../base/text.js";
import { loadPager, nameOfPager, type PagerCode } from "../../../lab/loading/pager-code.js";
import { checkStage, type StageResult } from "../../../lab/stages/check.js";
import { STAGES, type Stage } from "../../../lab/stages/stages.js";
import { MAX_SECONDS_IN_A_STAGE, resultOfDeath, STAGE_TOO_SLOW } from "../../../lab/stages/stopped.js";
import { NODE_HOST } from "../../host/pager-host.js";

export const CHILD_COMMAND = "run-stages";

const MAX_HEAP_MIB = 2048;

export type StageRequest = { readonly stage: number };

type Request = Readonly<{ code: PagerCode; request: StageRequest; seed: number }>;
type Reply = { readonly result: StageResult } | { readonly mistake: string };
/** What comes of a request: a reply, or the child's end. */
type Outcome = Reply | { readonly death: "crash" | "timeout"; readonly deed: string };

/** Checks one pager, a stage at a time. Many checkers can work at once. */
export class Checker {
  private child: Child | undefined;

  constructor(
    private readonly code: PagerCode,
    readonly options: { readonly sandbox: boolean },
  ) {}

  /** Throws an `InputError` only if the pager cannot be loaded. */
  async check(request: StageRequest, seed: number): Promise<StageResult> {
    const { code } = this;
    this.child ??= new Child();
    const outcome = await this.child.ask({ code, request, seed });
    if ("mistake" in outcome) throw new InputError(outcome.mistake);
    const result =
      "result" in outcome ? outcome.result : resultOfDeath(nameOfPager(code), outcome.death, outcome.deed);
    // It may have left the child's memory full, so the next stage gets a new child.
    if (result.findings.some(({ finding }) => finding.code === "crash" || finding.code === "timeout"))
      this.stop();
    return result;
  }

  stop(): void {
    this.child?.stop();
    this.child = undefined;
  }
}

class Child {
  private readonly process = fork(fileURLToPath(import.meta.url), ["lab", CHILD_COMMAND], {
    execArgv: [`--max-old-space-size=${MAX_HEAP_MIB}`],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  /** The end of what it has written to stderr. */
  private complaints = "";
  private settle: (outcome: Outcome) => void = () => {};

  constructor() {
    this.process.stderr?.on("data", (chunk) => {
      this.complaints = (this.complaints + chunk).slice(-20_000);
    });
    this.process.on("message", (reply: Reply) => this.settle(reply));
    this.process.on("error", ({ message }) =>
      this.settle({ death: "crash", deed: `could not be run: ${message}` }),
    );
    this.process.on("close", (status) => this.settle({ death: "crash", deed: this.causeOfDeath(status) }));
    // Ctrl-C reaches both, but a child in an endless loop would outlive a parent that was killed.
    for (const signal of ["SIGINT", "SIGTERM"] as const) {
      process.setMaxListeners(0).once(signal, () => {
        this.stop();
        process.kill(process.pid, signal);
      });
    }
  }

  ask(request: Request): Promise<Outcome> {
    return new Promise((resolve) => {
      const deed = STAGE_TOO_SLOW;
      const timer = setTimeout(() => resolve({ death: "timeout", deed }), 1000 * MAX_SECONDS_IN_A_STAGE);
      this.settle = (outcome) => {
        clearTimeout(timer);
        resolve(outcome);
      };
      this.process.send(request);
    });
  }

  stop(): void {
    this.process.kill("SIGKILL");
  }

  private causeOfDeath(status: number | null): string {
    if (/out of memory|invalid (table |array )?(size|length)/i.test(this.complaints))
      return "ran out of memory";
    const error = /^\w*Error.{0,200}/m.exec(this.complaints)?.[0];
    if (error) return `threw ${printable(error)}, after it had returned`;
    return status === null
      ? "was killed, perhaps for want of memory"
      : `ended the process, with status ${status}`;
  }
}

/** The child's side. */
export function serveParent(): void {
  if (!process.send) throw new InputError(`${CHILD_COMMAND} is only for \`lab check\` to call`);
  process.on("disconnect", () => process.exit(0));
  process.on("message", ({ code, request, seed }: Request) => {
    const reply = (message: Reply): unknown => process.send?.(message);
    try {
      reply({ result: checkStage(STAGES[request.stage - 1] as Stage, loadPager(code, NODE_HOST), seed) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reply({ mistake: error.message });
    }
  });
}
