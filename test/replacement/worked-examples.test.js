import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { parsePolicy } from "../../src/replacement/policies.js";
import { buildGrid } from "../../src/traces/grid.js";
import textbook from "../conformance/textbook.json";

/** Pages are digits, and "w" after one is a write. */
function play(policy, refs, { frames = 3, tick = 1000, seed = 1 } = {}) {
  const references = Int32Array.from(
    refs.split(/[ ,]+/),
    (item) => 2 * Number(item[0]) + Number(item.endsWith("w")),
  );
  const columns = buildGrid(references, String, parsePolicy(policy), frames, { tick, seed });
  return { victims: columns.flatMap(({ victim }) => victim?.page ?? []).join(" "), last: columns.at(-1) };
}

describe("the textbook", () => {
  test.each(textbook.replacement)(
    "$refs in $frames frames",
    ({ refs, frames, faults, finalFrames, finalAccessed }) => {
      const { results } = replay(refs, { policy: Object.keys(faults), frames });
      expect(Object.fromEntries(results.map((result) => [result.policy, result.faults]))).toEqual(faults);
      if (!finalFrames) return;
      const held = play("clock", refs).last.frames;
      expect({
        finalFrames: held.map(({ page }) => page),
        finalAccessed: held.map(({ accessed }) => Number(accessed)),
      }).toEqual({ finalFrames, finalAccessed });
    },
  );

  test.each(textbook.aging)("aging with histories $histories", ({ histories, victim }) => {
    // Eight ticks of two references. The oldest bit comes first, and page 2 fills in where a bit is 0.
    const ticks = [7, 6, 5, 4, 3, 2, 1, 0].map((bit) =>
      histories.map((history, page) => (history[2 + bit] === "1" ? page : 2)).join(" "),
    );
    const { last } = play("aging", `0 1 ${ticks.join(" ")}`, { tick: 2 });
    expect(last.frames.slice(0, 2).map(({ state }) => `0b${state.slice(-8)}`)).toEqual(histories);
    expect(play("aging", `0 1 ${ticks.join(" ")} 3`, { tick: 2 }).victims).toBe(String(victim));
  });
});

describe("worked by hand, in three frames", () => {
  test("mru evicts the page just used", () => expect(play("mru", "1 2 3 2 4 5 1 6").victims).toBe("2 4 1"));

  // Counts 1:3, 2:1, 3:1, where 2 was loaded earlier. Then 3 and 4 tie, and 3 was.
  test("lfu evicts the fewest uses, and the earliest of equals", () =>
    expect(play("lfu", "1 1 1 2 3 4 5").victims).toBe("2 3"));

  // Without decay the counts are 4, 2, 2. Halved after every fourth reference, they are 1, 1, 1.
  test("lfu:decay=1 forgets", () => {
    const refs = "1 1 1 1 2 2 3 3 4";
    expect(play("lfu", refs).victims).toBe("2");
    expect(play("lfu:decay=1", refs, { tick: 4 }).victims).toBe("1");
  });

  // With A = 1 after a load, all three are spared once and 1 goes. With A = 0, only 1 has been used again.
  test("clock's two conventions", () => {
    expect(play("clock", "1 2 3 1 4").victims).toBe("1");
    expect(play("clock:load=0", "1 2 3 1 4").victims).toBe("2");
  });

  // Turn 1 finds no (0, 0). Turn 2 clears every A. Turn 3 passes dirty 1 and takes 2. Then 3 is (0, 0), and then 1 is (0, 1).
  test("enhanced-clock prefers clean pages", () =>
    expect(play("enhanced-clock", "1w 2 3 4 5 6").victims).toBe("2 3 1"));

  // One turn clears A, one counts 1 for each, and 1 is first to reach 2. Then 2 is used, so 3 reaches 2 first.
  test("nth-chance counts passes", () => {
    const { victims, last } = play("nth-chance:n=2", "1 2 3 4 2 5");
    expect(victims).toBe("1 3");
    expect(last.victim.reason).toContain("2");
  });

  // After the tick only 2 is unused. With classes, 1 and 2 are both unused, but 1 is dirty.
  test.each([1, 2, 3, 4])("nru picks from the lowest class, with seed %i", (seed) => {
    expect(play("nru", "1 2 3 1 3 4", { tick: 3, seed }).victims).toBe("2");
    expect(play("nru:classes=1", "1w 2 3 3 4", { tick: 3, seed }).victims).toBe("2");
  });

  // Histories after three ticks: 1 has 101, 2 has 011, 3 has 111. With one bit, 2 is again the only 0.
  test("aging evicts the lowest history", () => {
    const { last } = play("aging:bits=3", "1 2 3 2 3 3 1 3 3", { tick: 3 });
    expect(last.frames.map(({ state }) => state.slice(-3))).toEqual(["101", "011", "111"]);
    expect(play("aging:bits=3", "1 2 3 2 3 3 1 3 3 4", { tick: 3 }).victims).toBe("2");
  });

  // At time 3 all are stamped, none is old, and the earliest goes. At time 7, 2 is old but dirty, so it is cleaned and 3 goes.
  test("wsclock cleans an old dirty page and goes on", () => {
    const refs = "1 2w 3 4 4 4 4 5";
    expect(play("wsclock:window=3", refs).victims).toBe("1 3");
    expect(replay(refs, { policy: "wsclock:window=3", frames: 3 }).results[0]).toMatchObject({
      writeBacks: 0,
      cleanings: 1,
    });
  });

  test("random follows the seed, and reaches every frame", () => {
    const victims = Array.from({ length: 30 }, (_, seed) => play("random", "1 2 3 4", { seed }).victims);
    expect(new Set(victims)).toEqual(new Set(["1", "2", "3"]));
    expect(play("random", "1 2 3 4", { seed: 7 }).victims).toBe(victims[7]);
  });

  test("opt breaks a tie between pages never used again by load order", () =>
    expect(play("opt", "1 2 3 2 1 4 1").victims).toBe("2"));
});
