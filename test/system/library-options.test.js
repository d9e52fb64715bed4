import { expect, onTestFinished, test, vi } from "vitest";
import { assemble, createMmu, createSystem, InputError, replay } from "../../src/index.js";

function warningsOf(action) {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  action();
  return warn.mock.calls.flat();
}

test.each([
  [
    () => createSystem({ program: "hello", setings: {} }),
    /createSystem\(\) ignores the option 'setings'; did you mean 'settings'/,
  ],
  [
    () => createSystem({ program: "hello" }).run({ instruction: 1 }),
    /'instruction'; did you mean 'instructions'/,
  ],
  [
    () => createSystem({ program: "hello" }).run(10),
    /run\(\) ignores '10'; it takes { cycles, instructions }/,
  ],
  [() => replay("150 420", { frames: 3, pagesize: 100 }), /did you mean 'pageSize'/],
  [() => createMmu({ kpti: true }), /createMmu\(\) ignores the option 'kpti'/],
  [() => assemble("nop", { include: {} }), /did you mean 'includes'/],
])("a slip in an option is warned of, once: %#", (slip, words) => {
  expect(warningsOf(() => [slip(), slip()])).toEqual([expect.stringMatching(words)]);
});

test("files may be a Map, as `files()` gives them", () => {
  const system = createSystem({ program: "mmap", files: new Map([["notes.txt", "abc"]]) });
  system.run();
  // The demo changes the file in place. Its own default file is six pages long.
  expect(system.files().get("notes.txt")).toHaveLength("abc".length);
});

test.each([
  [
    () => createSystem({ program: "mmap", files: [{ name: "a", bytes: "b" }] }),
    /files must be an object or a Map/,
  ],
  [() => createSystem({ program: "cow.c" }), /is C; compile it/],
  [() => replay("1 2 3"), /needs the number of frames/],
])("what cannot be used is an InputError: %#", (mistake, words) => {
  expect(mistake).toThrow(InputError);
  expect(mistake).toThrow(words);
});
