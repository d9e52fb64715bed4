import { expect, test } from "vitest";
import { LESSONS } from "../../src/web/lessons/lessons.js";
import { describeInBothBrowsers } from "../support/both-browsers.js";
import { pagewalk } from "../support/cli.js";

const ARGUMENTS = "[data-place='setting args'] input";

/** Each piece of advice to change something: the change, the same as flags, and the value that the lesson had. */
const ADVICE = [
  { lesson: 2, step: 4, field: ARGUMENTS, value: "", own: " columns", flags: [], about: "walks" },
  {
    lesson: 2,
    step: 4,
    field: "#setting-tlb",
    value: "64x4",
    own: "16x4",
    flags: ["--tlb", "64x4", "--", "columns"],
    about: "walks",
  },
  {
    lesson: 3,
    step: 5,
    field: "#setting-policy",
    value: "mru",
    own: "clock",
    flags: ["--policy", "mru"],
    about: "faults",
  },
  {
    lesson: 6,
    step: 3,
    field: "#setting-table",
    value: "two-level",
    own: "pae",
    flags: ["--table", "two-level"],
    about: "faults",
  },
  { lesson: 7, step: 3, field: ARGUMENTS, value: "small", own: "", flags: ["--", "small"], about: "walks" },
  { lesson: 8, step: 2, field: "#setting-walkCache", value: "4", own: "0" },
  {
    lesson: 8,
    step: 4,
    field: "#setting-table",
    value: "sv39",
    own: "x86-64",
    flags: ["--table", "sv39"],
    about: "walks",
  },
];

/** The command line's figures for a run, in the lesson's words. */
function figuresOf(demo, flags, about) {
  const { stdout } = pagewalk(["run", "-q", "--stats", "-", demo, ...flags]);
  const { cycles, faults } = JSON.parse(stdout.slice(stdout.indexOf("{")));
  const [total, walk] = [cycles.total, cycles.walk].map((count) => count.toLocaleString("en"));
  return about === "walks"
    ? `spent ${walk} of its ${total} cycles`
    : `took ${total} cycles and ${faults.total} faults`;
}

test("all advice to change something is tried here", () => {
  const given = LESSONS.flatMap(({ steps }, lesson) =>
    steps.flatMap(({ advice }, step) =>
      (advice?.changes ?? []).map(() => ({ lesson: lesson + 1, step: step + 1 })),
    ),
  );
  expect(ADVICE.map(({ lesson, step }) => ({ lesson, step }))).toEqual(given);
});

describeInBothBrowsers("a lesson's words", ({ open }) => {
  test.each(ADVICE)("follow $field in lesson $lesson, step $step, there and back", async (advised) => {
    const { demo, args, steps } = LESSONS[advised.lesson - 1];
    const step = steps[advised.step - 1];
    const { text, click, fill } = await open(`#lesson?number=${advised.lesson}&step=${advised.step}`);
    await text(".lesson").toContain(step.advice.text);
    await click("Settings");
    await fill(advised.field, advised.value);
    await text(".lesson").toContain("Return to the lesson's own run");
    await text(".lesson").not.toContain(step.advice.text);
    if (advised.about) {
      await text(".lesson").toContain(`Your run ${figuresOf(demo, advised.flags, advised.about)}`);
      await text(".lesson").toContain(
        `The lesson's ${figuresOf(demo, args ? ["--", args] : [], advised.about)}`,
      );
    }

    await fill(advised.field, advised.own);
    await text(".lesson").toContain(step.text);
    await text(".lesson").toContain(step.advice.text);
    await text(".lesson").not.toMatch(/own run|Your run/);
  });

  test("quote the lesson's own walks after the walk cache has been turned on", async () => {
    const { text, click, fill } = await open("#lesson?number=8&step=4&walkCache=4");
    const lessons = `The lesson's ${figuresOf("depth", [], "walks")}`;
    await text(".lesson").toContain(
      `Your run ${figuresOf("depth", ["--walk-cache", "4"], "walks")} on walks. ${lessons}`,
    );
    await click("Settings");
    await fill("#setting-table", "sv39");
    await text(".lesson").toContain("You have changed table to sv39 and walk-cache to 4");
    await text(".lesson").toContain(lessons);
  });

  test.each([
    { args: "", answer: "Under 100", entry: /0x40000/ },
    { args: "small", answer: "Over 5,000", entry: /0x403ff/ },
  ])("about the TLB's entries have them in sight: $answer", async ({ args, answer, entry }) => {
    const { text, click } = await open(`#lesson?number=7&step=2&args=${args}`);
    await click(answer);
    await text(".verdict").toMatch(/Right.*TLB/);
    await text(".tlb").toMatch(entry);
  });

  test("keep their ring when the picture had been moved on to later frames", async () => {
    const { text, click } = await open("#lesson?number=2&step=3");
    await text(".choices").toBe("YesNo");
    await click("Memory");
    await click("Higher frames");
    await text("[data-place='frame 32']").not.toBe("");
    await click("Back");
    await click("No");
    await text("[data-place='page 0x10010 of pid 1'] [data-pointed]").toBe("P");
    // The last fault was at the same line, one turn of the inner loop and one of the outer loop before.
    await text(".story .latest").toMatch(/^\d+ instructions ago.*0x1008f000/);
  });
});
