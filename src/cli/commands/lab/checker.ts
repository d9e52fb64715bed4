/** The stages run in a process of their own, so that nothing a pager does can take the report down with it. */
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { InputError } from "../../../base/input-error.js";
import { printable } from "../../../base/text.js";
import { nameOfPager, type PagerCode } from "../../../lab/loading/pager-code.js";
import { PagerFailure } from "../../../lab/source.js";
import type { StageResult } from "../../../lab/stages/check.js";
import type { StageRequest } from "../../../lab/stages/request.js";
import { resultOfDeath } from "../../../lab/stages/stopped.js";
import { STUCK } from "../../host/guarded-host.js";
import {
  CHILD_COMMAND,
  CHILD_VARIABLE,
  decode,
  encode,
  REPLIES,
  REQUESTS,
  type Reply,
  type Request,
} from "./checker-messages.js";

export { CHILD_COMMAND };

const MAX_HEAP_MIB = 2048;
/**
 * QuickJS needs more of Node's stack than a script does, to recurse as deep. And it is optimised from the start,
 * since a long turn would otherwise run to its end in V8's first, slow code.
 */
const SANDBOX_FLAGS = ["--stack-size=7000", "--no-liftoff"];
const LONGEST_REPLY = 2 ** 24;
const COMPLAINTS_KEPT = 20_000;

/** Checks one pager, a stage at a time. Many checkers can work at once. None of them looks at a clock. */
export class Checker {
  private child: Child | undefined;

  constructor(
    private readonly code: PagerCode,
    private readonly options: { readonly sandbox: boolean },
  ) {}

  /** Throws an `InputError` only if the pager cannot be loaded. */
  async check(request: StageRequest, seed: number): Promise<StageResult> {
    const { code } = this;
    this.child ??= new Child(code, this.options.sandbox);
    const outcome = await this.child.ask({ request, seed });
    if ("mistake" in outcome) throw new InputError(outcome.mistake);
    const result = "result" in outcome ? outcome.result : resultOfDeath(nameOfPager(code), outcome);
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

/** It ends by itself if this process does, so nothing here listens for signals. */
class Child {
  private readonly process;
  private readonly password = randomUUID();
  private unfinishedReply = "";
  /** The end of what it has written to stderr. */
  private complaints = "";
  private death: PagerFailure | undefined;
  private settle: (outcome: Reply | PagerFailure) => void = () => {};

  constructor(code: PagerCode, sandbox: boolean) {
    const flags = [`--max-old-space-size=${MAX_HEAP_MIB}`];
    if (sandbox && code.language === "script") flags.push(...SANDBOX_FLAGS);
    this.process = spawn(process.execPath, [...flags, fileURLToPath(import.meta.url), "lab", CHILD_COMMAND], {
      env: { ...process.env, [CHILD_VARIABLE]: "1" },
      stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"],
    });
    this.process.on("error", ({ message }) => this.die(crash(`could not be run: ${message}`)));
    this.process.on("close", (status) => this.die(this.causeOfDeath(status)));
    // A pipe fails only when the child has gone, and "close" tells of that.
    for (const pipe of this.process.stdio ?? []) pipe?.on("error", () => {});
    this.process.stderr?.on("data", (chunk) => {
      this.complaints = (this.complaints + chunk).slice(-COMPLAINTS_KEPT);
    });
    (this.process.stdio?.[REPLIES] as Readable | undefined)?.on("data", (chunk) =>
      this.receive(String(chunk)),
    );
    this.send(encode({ code, sandbox, password: this.password }));
  }

  ask(request: Request): Promise<Reply | PagerFailure> {
    return new Promise((resolve) => {
      this.settle = resolve;
      if (this.death) resolve(this.death);
      else this.send(encode(request));
    });
  }

  stop(): void {
    this.process.kill("SIGKILL");
  }

  private send(line: string): void {
    (this.process.stdio?.[REQUESTS] as Writable | undefined)?.write(line);
  }

  private receive(text: string): void {
    const line = this.unfinishedReply + text;
    const isWhole = text.includes("\n");
    this.unfinishedReply = isWhole ? "" : line;
    if (!isWhole && line.length < LONGEST_REPLY) return;
    const reply = this.replyIn(line);
    if (reply) this.settle(reply);
    else this.die(crash("wrote to the checker's own pipe"));
  }

  private replyIn(line: string): Reply | undefined {
    try {
      return line.startsWith(this.password) ? decode<Reply>(line.slice(this.password.length)) : undefined;
    } catch {
      return undefined;
    }
  }

  private die(failure: PagerFailure): void {
    this.death ??= failure;
    this.settle(this.death);
  }

  private causeOfDeath(status: number | null): PagerFailure {
    const { complaints } = this;
    const stuck = Object.values(STUCK).find((deed) => complaints.includes(deed));
    if (stuck) return new PagerFailure("timeout", stuck, undefined);
    if (/out of memory|invalid (table |array )?(size|length)/i.test(complaints))
      return crash("ran out of memory");
    const error = /^\w*Error.{0,200}/m.exec(complaints)?.[0];
    if (error) return crash(`brought the checker down: ${printable(error)}`);
    return crash(
      status === null ? "was killed, perhaps for want of memory" : `ended the process, with status ${status}`,
    );
  }
}

function crash(deed: string): PagerFailure {
  return new PagerFailure("crash", deed, undefined);
}

/** The child's side. */
export async function serveParent(): Promise<void> {
  if (!process.env[CHILD_VARIABLE])
    throw new InputError(`${CHILD_COMMAND} is only for \`lab check\` to call`);
  await (await import("./checker-child.js")).serveParent();
}
