import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError } from "../../src/base/input-error.js";
import { readCourse } from "../../src/lab/grading/course-file.js";
import { ROOT } from "../support/cli.js";

function build(path) {
  if (path === "gone.c") throw new InputError("there is no program 'gone.c'");
  return { name: path, elf: new Uint8Array(), settings: path === "soft.s" ? { walker: "software" } : {} };
}

const read = (text) => readCourse(text, "course.json", build);
const withStage = (stage) => `{ "seeds": [4101], "stages": [\n{ "stage": "free" },\n${stage}\n] }`;
const own = (rest) => withStage(`{ "name": "ours", "programs": ["a.s"], ${rest} }`);

test("the manual's course is read as the manual says", () => {
  const [, example] = /```json\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/grading.md"), "utf8"));
  expect(read(example)).toMatchObject({
    seeds: [2718281828, 1414213562],
    partial: new Map(Object.entries({ leak: 0.75, "over-par": 0.5 })),
    stages: [
      { name: "map", points: 10, isHidden: false, request: { stage: 1 } },
      { name: "dirty", points: 20, request: { stage: 4, par: 60 }, par: { limit: 60 } },
      { name: "ours", points: 15, isHidden: true, request: { settings: { frames: "12" } } },
    ],
  });
});

test("the defaults are seven stages of one point each, at seed 1", () => {
  const { seeds, stages } = read('{ "version": 1 }');
  expect({ seeds, points: Object.fromEntries(stages.map(({ name, points }) => [name, points])) }).toEqual({
    seeds: [1],
    points: { map: 1, free: 1, swap: 1, dirty: 1, accessed: 1, fork: 1, files: 1 },
  });
});

test("a number may be in quotes", () => {
  const course = read('{ "version": "1", "seeds": ["7"], "stages": [{ "stage": "4", "points": "2.5" }] }');
  expect(course).toMatchObject({ seeds: [7], stages: [{ name: "dirty", points: 2.5 }] });
});

test("a stage may be given by number, and a setting by either of its names", () => {
  expect(read(withStage('{ "stage": 8 }')).stages[1].name).toBe("protect");
  const given =
    '"settings": { "swap-pages": 9, "asidTags": 2, "asid": "on", "tlb": false, "timing": { "disk": 5 } }';
  expect(read(own(given)).stages[1].request.settings).toEqual({
    swapPages: "9",
    asidTags: "2",
    asid: true,
    tlb: "off",
    timing: "disk=5",
  });
});

test.each([
  [withStage('{ "stage": "map", "pionts": 3 }'), "3: there is no key 'pionts'; did you mean 'points'?"],
  [withStage('{ "stage": "drity" }'), "3: there is no stage 'drity'; did you mean 'dirty'?"],
  [withStage('{ "stage": 9 }'), "3: 'stage' must be a whole number from 1 to 8, not '9'"],
  [withStage('{ "stage": 2 }'), "3: the stage 'free' is listed twice"],
  [withStage('{ "stage": "map", "par": 3 }'), "3: the stage 'map' counts nothing"],
  [withStage('{ "stage": "map", "points": -1 }'), "3: 'points' must be a number from 0"],
  [withStage('{ "stage": "map", "points": 1, "points": 2 }'), "3: 'points' is given twice"],
  [withStage('{ "stage": "map", "hidden": "yes" }'), "3: 'hidden' must be true or false"],
  [withStage('{ "stage": "map", "settings": {} }'), "3: 'settings' is for a stage of your own"],
  [withStage('{ "name": "ours" }'), "3: a stage needs 'stage'"],
  [withStage('{ "name": "score", "programs": ["a.s"] }'), "3: the spreadsheet has another use for 'score'"],
  [withStage('{ "name": "ours", "programs": [] }'), "3: 'programs' is an empty list"],
  [withStage('{ "name": "ours", "programs": ["a.s",\n"gone.c"] }'), "4: there is no program 'gone.c'"],
  [
    withStage('{ "name": "ours", "programs": ["tests\\deep.c"] }'),
    "3: '\"tests\\deep.c\"' is not JSON; write a path with /",
  ],
  [
    withStage('{ "name": "a", "programs": ["soft.s"], "settings": { "tlb": "4x1" } }'),
    "3: --walker software needs",
  ],
  [own('"settings": { "frame": 4 }'), "3: there is no setting 'frame'; did you mean 'frames'?"],
  [own('"settings": { "frames": 2 }'), "3: --frames must be a whole number from 4"],
  [own('"settings": { "policy": "lru" }'), "3: 'policy' is a setting of the kernel's own memory"],
  [own('"settings": { "seed": 5 }'), "3: a stage has no seed of its own"],
  [
    '{ "seeds": [4101],\n"partial": { "leaks": 1 } }',
    "2: there is no finding code 'leaks'; did you mean 'leak'?",
  ],
  ['{ "partial": { "leak": 75 } }', "1: 'leak' must be a number from 0 to 1, not '75'"],
  ['{ "seeds": [4101, 1.5] }', "1: each of 'seeds' must be a whole number"],
  [`{ "seeds": [${Array(101).fill(7)}] }`, "1: 'seeds' has 101 items, and the limit is 100"],
  ['{ "version": 2 }', "1: this pagewalk reads only version 1"],
  ['{ "seeds": [4101], "__proto__": {} }', "1: there is no key '__proto__'"],
  ['{ "seeds": [4101]\n"version": 1 }', "2: this is not JSON"],
  ['{\n"seeds": [4101],\n}', "2: JSON has no comma after the last item"],
  ['{\n// ours\n"seeds": [4101] }', "2: JSON has no comments"],
  ["{ seeds: [4101] }", "1: 'seeds' is not JSON; text and keys go in"],
  ['{ "seeds": [4101]', "1: this is not JSON"],
  ["[4101]", "1: the file must be an object"],
  [" \n", "1: the file is empty"],
  ["[".repeat(100_000), "1: this is"],
])("mistake %# is refused with its line, and with no seed", (text, words) => {
  expect(() => read(text)).toThrow(`course.json:${words}`);
  expect(() => read(text)).not.toThrow("4101");
});
