import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { Snapshot } from "../../src/base/snapshot.js";
import { POLICY_NAMES, parsePolicy } from "../../src/replacement/policies.js";

const COUNT = 6;
const VARIANTS = [...POLICY_NAMES, "clock:load=0", "lfu:decay=1", "nru:classes=1", "wsclock:window=3"];

/** Frames as a kernel has them: freed, locked and unlocked at any time. */
class RestlessFrames {
  count = COUNT;
  pages = Array.from({ length: COUNT }, () => undefined);
  time = 0;
  chance = new Random(1);

  constructor(choice) {
    this.policy = choice.create(this);
  }

  canEvict = (frame) => this.pages[frame]?.locked === false;
  accessed = (frame) => this.pages[frame].accessed;
  dirty = (frame) => this.pages[frame].dirty;
  loadOrder = (frame) => this.pages[frame].loadedAt;
  nextUse = (frame) => this.time + ((frame * 7 + this.time) % 11);
  virtualTime = () => this.time;
  haveOneOwner = () => true;
  unevictable = () => this.pages.flatMap((page, frame) => (page?.locked ? frame : []));
  random = (limit) => this.chance.below(limit);

  clearAccessed(frame) {
    this.pages[frame].accessed = false;
    this.policy.changed?.(frame);
  }

  startWriteBack(frame) {
    this.pages[frame].dirty = false;
    this.policy.changed?.(frame);
  }

  /** Returns what the policy chose and said, if the step was an eviction. */
  step([action, frame]) {
    this.time++;
    const page = this.pages[frame];
    if (action === "tick") this.policy.tick?.();
    else if (!page) this.load(frame);
    else if (action === "lock") page.locked = !page.locked;
    else if (action === "free") this.free(frame);
    else if (action !== "evict") this.touch(frame, action === "write");
    else if (this.pages.some((_, each) => this.canEvict(each))) return this.evict();
    return undefined;
  }

  load(frame) {
    this.pages[frame] = { locked: false, accessed: false, dirty: false, loadedAt: this.time };
    this.policy.loaded?.(frame);
    this.touch(frame, false);
    this.policy.restarted?.(frame);
  }

  touch(frame, write) {
    this.pages[frame].accessed = true;
    this.pages[frame].dirty ||= write;
    this.policy.changed?.(frame);
    this.policy.used?.(frame);
  }

  evict() {
    const frame = this.policy.victim();
    const choice = { frame, allowed: this.canEvict(frame), reason: this.policy.reason() };
    this.free(frame);
    return choice;
  }

  free(frame) {
    this.policy.freed?.(frame);
    this.pages[frame] = undefined;
  }
}

const action = fc.constantFrom("read", "write", "evict", "evict", "lock", "free", "tick");
const steps = fc.array(fc.tuple(action, fc.nat(COUNT - 1)), { minLength: 40, maxLength: 120 });
const evictions = (frames, script) => script.flatMap((step) => frames.step(step) ?? []);

describe.each(VARIANTS)("%s", (name) => {
  test("never picks a free or locked frame, and says why it picked", () => {
    const property = fc.property(steps, (script) =>
      evictions(new RestlessFrames(parsePolicy(name)), script).every(
        ({ allowed, reason }) => allowed && /\w/.test(reason) && !/undefined|NaN/.test(reason),
      ),
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("makes the same choices again after a snapshot is restored", () => {
    const property = fc.property(steps, steps, (before, after) => {
      const frames = new RestlessFrames(parsePolicy(name));
      evictions(frames, before);
      const snapshot = new Snapshot(frames);
      const first = evictions(frames, after);
      snapshot.restore();
      expect(evictions(frames, after)).toEqual(first);
    });
    fc.assert(property, { seed: 2, numRuns: 30 });
  });
});
