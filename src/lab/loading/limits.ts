/**
 * The limits on a pager's work. They count steps, so a pager is stopped at the same place on any machine, however busy.
 * CPU time is only for work that steps do not see, such as a regular expression. The wall clock decides nothing.
 */
import { byteSize, grouped } from "../../base/numbers.js";
import { PagerFailure, type PagerLine, type PagerLink } from "../source.js";
import type { PagerHost, RunningTurn } from "./host.js";

/** What one turn may take. */
export interface Allowance {
  readonly steps: number;
  readonly seconds: number;
  /** The pager tells of its steps in batches of this many, which must divide `LARGEST_BATCH`. */
  readonly batch: number;
  /** How much of the host's memory it may hold. WebAssembly needs no such limit, since it has one of its own. */
  readonly bytes?: number;
}

const LARGEST_BATCH = 5000;
const SCRIPT_STEPS = 250_000_000;

/** A script's step is a call, or one time round a loop. In C it is a run of code with no branch in it. */
export const ALLOWANCES = {
  script: { steps: SCRIPT_STEPS, seconds: 10, batch: 50, bytes: 2 ** 30 },
  sandbox: { steps: SCRIPT_STEPS, seconds: 120, batch: LARGEST_BATCH },
  c: { steps: 2_000_000_000, seconds: 30, batch: LARGEST_BATCH },
} as const satisfies Record<string, Allowance>;

/** A stage may take the allowance of this many turns. */
export const TURNS_IN_A_STAGE = 50;

const MAX_PRINTS_IN_A_TURN = 1_000_000;
const MAX_SECONDS_IN_A_BATCH = ALLOWANCES.script.seconds;
const MS_BETWEEN_MEASUREMENTS = 10;

const ENDLESS_LOOP = "Is there a loop that cannot end?";

export function tooSlow(seconds: number): string {
  return `used ${seconds} seconds of CPU time without returning, which is the limit`;
}

export function outOfMemory(bytes: number, at: PagerLine | undefined): PagerFailure {
  const deed = `ran out of memory: the limit is ${byteSize(bytes)}`;
  return new PagerFailure("crash", deed, at, "Is there a list or a table that only ever grows?");
}

/** Each method that counts throws a `PagerFailure` when the pager is over a limit. */
export class Limits implements RunningTurn {
  /** Why the turn cannot go on. It is thrown again at every step, since a script may catch it. */
  failure: PagerFailure | undefined;
  private link: PagerLink | undefined;
  private steps = 0;
  private prints = 0;
  /** Outside a stage, a run may be as long as its program. */
  private stepsLeftInStage = Infinity;
  private lastMeasured = 0;
  /** The CPU time when the turn, and the batch, were first measured. Most end before that. */
  private turnBegan: number | undefined;
  private batchBegan: number | undefined;

  constructor(
    private readonly host: PagerHost,
    private readonly allowance: Allowance,
    readonly where: () => PagerLine | undefined,
  ) {}

  get seconds(): number {
    return this.allowance.seconds;
  }

  beginStage(): void {
    this.stepsLeftInStage = TURNS_IN_A_STAGE * this.allowance.steps;
  }

  runTurn(link: PagerLink, action: () => void): void {
    this.link = link;
    this.failure = undefined;
    this.steps = 0;
    this.prints = 0;
    this.turnBegan = undefined;
    this.batchBegan = undefined;
    this.host.beginTurn(this);
    try {
      action();
    } catch (thrown) {
      throw this.failure ?? thrown;
    } finally {
      this.host.endTurn();
    }
    if (this.failure) throw this.failure;
  }

  countBatch(): void {
    if (this.failure) throw this.failure;
    const { steps, batch } = this.allowance;
    this.steps += batch;
    this.batchBegan = undefined;
    // Only whole large batches count towards the stage, so that it ends at the same step whatever the batch.
    if (this.steps % LARGEST_BATCH === 0) this.stepsLeftInStage -= LARGEST_BATCH;
    if (this.steps >= steps)
      this.timeOut(`took ${grouped(steps)} steps without returning, which is the limit`);
    if (this.stepsLeftInStage < 0) {
      const deed = `took ${grouped(TURNS_IN_A_STAGE * steps)} steps over this stage, which is the limit`;
      this.fail(
        new PagerFailure("timeout", deed, this.where(), "Does it search a huge table at every fault?"),
      );
    }
    this.measure();
  }

  countPrint(): void {
    if (this.failure) throw this.failure;
    this.prints++;
    if (this.prints > MAX_PRINTS_IN_A_TURN)
      this.timeOut(`printed ${grouped(MAX_PRINTS_IN_A_TURN)} times without returning, which is the limit`);
  }

  /** Looks at the CPU time and the memory, unless it has only just done so. */
  measure(): void {
    const { host } = this;
    const { seconds, bytes } = this.allowance;
    const now = host.now();
    if (now - this.lastMeasured < MS_BETWEEN_MEASUREMENTS) return;
    this.lastMeasured = now;

    const used = host.cpuSeconds();
    this.turnBegan ??= used;
    this.batchBegan ??= used;
    if (used - this.turnBegan > seconds) this.timeOut(tooSlow(seconds));
    if (used - this.batchBegan > MAX_SECONDS_IN_A_BATCH) this.timeOut(tooSlow(MAX_SECONDS_IN_A_BATCH));
    if (bytes !== undefined && host.holdsMoreThan(bytes + (this.link?.machineBytes() ?? 0)))
      this.fail(outOfMemory(bytes, this.where()));
  }

  refuse(deed: string): never {
    this.fail(new PagerFailure("crash", deed, this.where()));
  }

  fail(failure: PagerFailure): never {
    this.failure ??= failure;
    throw this.failure;
  }

  private timeOut(deed: string): never {
    this.fail(new PagerFailure("timeout", deed, this.where(), ENDLESS_LOOP));
  }
}
