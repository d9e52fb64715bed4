import { byteSize } from "../../base/numbers.js";
import type { PagerLine } from "../source.js";
import { PagerFailure, type PagerLink } from "../source.js";
import { ENDLESS_LOOP, MAX_SECONDS_IN_A_TURN, type PagerHost, TOO_SLOW } from "./host.js";

const MAX_BYTES = 2 ** 30;
const STEPS_BETWEEN_CLOCK_CHECKS = 16;
const MS_BETWEEN_MEMORY_CHECKS = 10;
/** A longer gap between two checks is taken to be the host's doing, as after Ctrl-Z. */
const LONGEST_GAP_MS = 250;

/** Stops a script that takes too long or eats memory. It is told of each call, and of each time round a loop. */
export class ScriptLimits {
  /** The last loop that it has been round in this turn. */
  loop: PagerLine | undefined;
  /** It is thrown again at every step, since the script may catch it. */
  failure: PagerFailure | undefined;
  private steps = 0;
  private spentMs = 0;
  private lastCheck = 0;
  private lastMemoryCheck = 0;

  constructor(private readonly host: PagerHost) {}

  beginTurn(): void {
    this.loop = undefined;
    this.failure = undefined;
    this.spentMs = 0;
    this.lastCheck = this.host.now();
  }

  step(link: PagerLink): void {
    this.steps++;
    if (this.steps % STEPS_BETWEEN_CLOCK_CHECKS === 0) this.failure ??= this.check(link);
    if (this.failure) throw this.failure;
  }

  private check(link: PagerLink): PagerFailure | undefined {
    const now = this.host.now();
    this.spentMs += Math.min(now - this.lastCheck, LONGEST_GAP_MS);
    this.lastCheck = now;
    const at = this.loop ?? link.at;
    if (this.spentMs > 1000 * MAX_SECONDS_IN_A_TURN)
      return new PagerFailure("timeout", TOO_SLOW, at, ENDLESS_LOOP);

    if (now - this.lastMemoryCheck < MS_BETWEEN_MEMORY_CHECKS) return undefined;
    this.lastMemoryCheck = now;
    if (this.host.memoryInUse() <= MAX_BYTES + link.machineBytes()) return undefined;
    const deed = `ran out of memory: the limit is ${byteSize(MAX_BYTES)}`;
    return new PagerFailure("crash", deed, at, "Is there a list or a table that only ever grows?");
  }
}
