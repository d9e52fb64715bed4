import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createSystem, definePolicy, loadElf } from "../../dist/index.js";
import { Census } from "../../src/replacement/census.js";
import { CONFORMANCE } from "../support/machine.js";

const all = (frames) => [...Array(frames.count).keys()];

/** The same policies as the textbook gives them, looking at every frame and hearing of every access. */
const PLAIN = {
  "nru:classes=1": (frames) => ({
    victim() {
      const classOf = (frame) => 2 * frames.accessed(frame) + frames.dirty(frame);
      const evictable = all(frames).filter(frames.canEvict);
      const lowest = Math.min(...evictable.map(classOf));
      const candidates = evictable.filter((frame) => classOf(frame) === lowest);
      return candidates[frames.random(candidates.length)];
    },
    tick: () => all(frames).forEach(frames.clearAccessed),
  }),
  lru(frames) {
    const [stamps, clock] = [[], { now: 0 }];
    const stamp = (frame) => {
      stamps[frame] = ++clock.now;
    };
    const victim = () =>
      all(frames)
        .filter(frames.canEvict)
        .sort((a, b) => stamps[a] - stamps[b])[0];
    return { victim, loaded: stamp, used: stamp };
  },
};

const elf = (name) => loadElf(readFileSync(`${CONFORMANCE}/linux/${name}.elf`), { name });

test.each([
  ["nru:classes=1", "mmap", { frames: 7, prepage: 2, quantum: 9000 }],
  ["nru:classes=1", "cow", { frames: 6, table: "inverted", daemon: "1:2" }],
  ["nru:classes=1", "swap", { frames: 60 }],
  ["lru", "bench", { frames: 40 }],
  ["lru", "swap", { frames: 30, itlb: "1x2" }],
])("%s evicts what the plain policy does, in %s with %j", (name, program, settings) => {
  const [quick, plain] = [name, definePolicy("plain", PLAIN[name])].map((policy) => {
    const system = createSystem({ program: elf(program), settings: { ...settings, policy } });
    const victims = [];
    system.on("evict", ({ cycle, frame }) => victims.push(`${cycle} ${frame}`));
    system.run({ instructions: 2_500_000 });
    return victims;
  });
  expect(plain.length).toBeGreaterThan(10);
  expect(quick).toEqual(plain);
});

test("the census finds the same frames as a search of them all", () => {
  const classOf = (frame) => (frame > 300 && frame < 700 ? 3 : (frame * frame + (frame >> 2)) % 4);
  const frames = {
    count: 1000,
    accessed: (frame) => classOf(frame) > 1,
    dirty: (frame) => classOf(frame) % 2 === 1,
  };
  const census = new Census(frames);
  const resident = all(frames).filter((frame) => frame % 7 !== 0);
  for (const frame of resident) census.add(frame);
  for (const classes of [0b0001, 0b0110, 0b1100]) {
    for (const first of [0, 128, 333, 999]) {
      const found = resident.filter((frame) => frame >= first && (classes >> classOf(frame)) & 1);
      expect([...found, 0].map((_, skipped) => census.find(classes, first, skipped))).toEqual([
        ...found,
        undefined,
      ]);
    }
  }
});
