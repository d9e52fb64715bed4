import { InputError } from "../../base/input-error.js";
import { grouped, hex } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { printable } from "../../base/text.js";
import { Halt, type KernelParts } from "../../kernel/spaces/memory.js";
import type { Finding } from "../../system/foreign-memory.js";
import type { Judge } from "../checker/judge.js";
import { lineName, Mistake } from "../checker/mistake.js";
import { NoRoomForThreePages } from "../checker/progress.js";
import type { Page, PagerCall } from "../checker/records.js";
import type { Tracker } from "../checker/tracker.js";
import { explanationOf, titleOf } from "../finding-words.js";
import type { Machine, Pager } from "../machine.js";
import { PagerFailure, type PagerLink, type PagerSource } from "../source.js";
import { CallLog } from "./call-log.js";

/** One run of one of the pager's callbacks. */
export type Turn =
  | { readonly callback: "fault"; readonly page: Page; readonly write: boolean }
  | { readonly callback: "unmap"; readonly page: Page }
  | { readonly callback: "fork"; readonly page: Page; readonly child: number };

/** In one turn. A search of every frame, several times over, stays far below it. */
const MAX_CALLS = 100_000;
const MAX_CALLS_FOR_EACH_FRAME = 100;

/** Hands control to the pager, takes it back, and stops the machine if the pager has made a mistake. */
export class Turns {
  /** The turn that the pager is taking. */
  current: Turn | undefined;
  readonly link: PagerLink;
  readonly callLog: CallLog;
  /** It is started when it is first needed. So a rewind to the start of the run leaves none, and gets a new one. */
  private pager: Pager | undefined;
  private calls = 0;
  private callsBeforeTurn = 0;
  /** Why the turn cannot go on. It is kept here, since the pager may catch what was thrown. */
  private ending: Mistake | Halt | undefined;

  constructor(
    private readonly kernel: KernelParts,
    private readonly source: PagerSource,
    private readonly tracker: Tracker,
    private readonly judge: Judge,
    private readonly buildMachine: (turns: Turns) => Machine,
  ) {
    const { machine, log, scheduler } = kernel;
    this.callLog = new CallLog(machine, log, scheduler);
    this.link = {
      at: undefined,
      // The checker has a copy of each frame and block.
      machineBytes: () =>
        machine.ram.bytes.length + 2 * PAGE_SIZE * (tracker.frames.everTaken + machine.disk.blocksInUse),
      print: (text, at) => this.callLog.addPrint(text, at),
    };
  }

  get hasStarted(): boolean {
    return this.pager !== undefined;
  }

  has(callback: keyof Pager): boolean {
    return typeof this.started()[callback] === "function";
  }

  /** Calls the pager, and judges what it did. The caller has begun the tracker's turn. Throws a `Mistake`. */
  take(turn: Turn): void {
    const pager = this.started();
    const { page, callback } = turn;
    const { pid } = page.space;
    this.current = turn;
    this.callLog.addCallback(this.source.spell(callback), turn);
    this.guarded(() => {
      if (turn.callback === "fault") pager.fault(pid, page.number, turn.write);
      else if (turn.callback === "unmap") pager.unmap?.(pid, page.number);
      else pager.fork?.(pid, turn.child, page.number);
    });
    this.current = undefined;
    const { changedPages, suspicions } = this.tracker;
    if (turn.callback === "fork" && changedPages.size === 0)
      suspicions.noteIdleFork(this.tracker.turn, this.source.spell("fork"), page, turn.child);
    this.judge.judgeTurn(callback === "unmap" ? { page, callback: this.source.spell(callback) } : undefined);
  }

  /** Each of the machine's calls goes through here. */
  call<Result>(name: keyof Machine, args: readonly unknown[], action: (call: PagerCall) => Result): Result {
    if (this.ending) throw this.ending;
    const { machine, options } = this.kernel;
    const { at } = this.link;
    const call = { name, at, cycle: machine.chargedUntil, turn: this.tracker.turn, order: ++this.calls };
    let result: Result | undefined;
    try {
      const limit = MAX_CALLS + MAX_CALLS_FOR_EACH_FRAME * options.frames;
      if (this.calls - this.callsBeforeTurn > limit)
        throw this.mistakeOf(
          new PagerFailure("timeout", `made ${grouped(limit)} calls`, at, "Is there a loop that cannot end?"),
        );
      result = action(call);
      return result;
    } catch (thrown) {
      if (thrown instanceof Mistake || thrown instanceof Halt) this.ending = thrown;
      throw thrown;
    } finally {
      this.callLog.addCall(call, this.source.spell(name), args, result, this.ending !== undefined);
    }
  }

  /** Runs some of the kernel's work with the pager. A mistake in it becomes a finding, and stops the machine. */
  checking<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (thrown) {
      if (!(thrown instanceof Mistake)) throw thrown;
      this.report(this.tracker.suspicions.explain(thrown, this.tracker.turn));
      throw new Halt("the pager has made a mistake");
    }
  }

  report(mistake: Mistake): void {
    const { code, at, page, sentences, history } = mistake;
    const finding: Finding = {
      code,
      sentences,
      ...(history.length > 0 && { history }),
      ...(mistake instanceof NoRoomForThreePages && { needsThreePages: true }),
      file: at?.file ?? this.source.name,
      line: at?.line ?? null,
      cycle: this.kernel.machine.chargedUntil,
      pid: page?.space.pid ?? null,
      address: page ? page.number * PAGE_SIZE : null,
    };
    const text = `${titleOf(finding)}. ${explanationOf(finding).join(" ")}`;
    this.kernel.log.note("finding", this.kernel.scheduler.pid, () => ({ finding, text }));
  }

  /** For a program that needs a callback which the pager lacks. */
  lacks(callback: "unmap" | "fork", page: Page, why: string): Mistake {
    const name = this.source.spell(callback);
    return new Mistake("crash", undefined, page, [
      `${why}, and the pager has no ${name} to be told of that.`,
    ]);
  }

  private started(): Pager {
    if (this.pager) return this.pager;
    const { source, link } = this;
    let pager: Pager | undefined;
    this.guarded(() => {
      pager = source.start(this.buildMachine(this), link);
    });
    if (typeof pager?.fault !== "function")
      throw new InputError(
        `the default export of ${printable(source.name)} must return an object that has a function called fault`,
      );
    this.pager = pager;
    return pager;
  }

  private guarded(action: () => void): void {
    this.callsBeforeTurn = this.calls;
    this.link.at = undefined;
    try {
      this.source.guard(this.link, action);
    } catch (thrown) {
      if (!(thrown instanceof PagerFailure)) throw thrown;
      this.ending ??= this.mistakeOf(thrown);
    } finally {
      this.callLog.flush();
    }
    if (this.ending) throw this.ending;
  }

  private mistakeOf({ code, deed, at, advice }: PagerFailure): Mistake {
    const turn = this.current;
    const during = turn
      ? `in ${this.source.spell(turn.callback)}, for page ${hex(turn.page.number, 5)} of pid ${turn.page.space.pid}`
      : "while it was starting";
    const where = at ? `It was at ${lineName(at)}, ${during}.` : `That was ${during}.`;
    return new Mistake(code, at, turn?.page, [`The pager ${deed}.`, where, ...(advice ? [advice] : [])]);
  }
}
