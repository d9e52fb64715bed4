import { describe, expect, test } from "vitest";
import { LESSONS } from "../../src/web/lessons/lessons.js";
import { pagewalk } from "../support/cli.js";
import { lacksChromium, usePage } from "../support/page.js";

/** Worked out from the programs, question by question. */
const ANSWERS = [
  // The code is on disk; then two new pages of .bss; then a page that was touched before.
  ["Yes: not present", "Zeros", "Yes: not present", "No"],
  // The same page of code; a resident row; a row that 127 others have pushed out of 64 entries.
  ["No", "No", "Yes"],
  // Frame 0 is locked and all have A = 1, so the hand comes round to frame 1. Pages that are only read stay clean.
  ["Frame 1", "To swap", "Swap", "Nowhere"],
  ["Yes: not allowed", "No", "No"],
  ["A file", "No", "To its file"],
  ["No", "It is killed"],
  ["No", "Under 100"],
  // 512 pages have pushed each other out of 64 entries, twice; the huge page is in the TLB.
  ["Four", "Four", "None"],
];

describe.skipIf(lacksChromium())("teaching", () => {
  const { open } = usePage();

  async function openLessons() {
    const opened = await open();
    const { page, text } = opened;
    const press = (name) => page.locator(".lesson").getByRole("button", { name, exact: true }).press("Enter");
    async function answer(choice, verdict) {
      await press(choice);
      await text(".verdict").toContain(verdict);
    }
    return { ...opened, press, answer };
  }

  test("every lesson is walked by keyboard, with right and wrong answers", async () => {
    const { page, text, press, answer, audit } = await openLessons();
    for (const [number, { title, steps }] of LESSONS.entries()) {
      await page.getByLabel("Lessons").selectOption(title);
      const answers = [...ANSWERS[number]];
      for (const [index, step] of steps.entries()) {
        await text(".lesson").toContain(step.text);
        const right = step.ask && answers.shift();
        if (right && answers.length % 2 === 0) await answer(right, "✓ Right.");
        else if (right) {
          await text(".choices button").toContain(right);
          const wrong = (await page.locator(".choices button").allTextContents()).find(
            (each) => each !== right,
          );
          await answer(wrong, `✗ The machine says “${right}”.`);
        }
        if (step.at === "end") await text(".now").toContain("The run is over");
        if (number === 4 && index === 2) {
          await text(".strip:first-child b").toBe("on disk|dirty|dirty|cached|on disk|on disk");
          await audit();
        }
        await page.locator(".lesson .primary").press("Enter");
      }
      expect(answers).toEqual([]);
      await text(".lesson").toBe("");
    }
    await page.getByLabel("Lessons").selectOption({ index: 4 });
    await press("Continue");
    await text(".choices").toContain("Yes: not allowed");
    await page.keyboard.press("f");
    await press("Go back to the question");
    await answer("No", "✗");
    await text(".story").toContain("copied to frame 2");
  });

  test("an answer follows the student's settings", async () => {
    const { page, text, click, press, answer } = await openLessons();
    await page.getByLabel("Lessons").selectOption({ index: 6 });
    await press("Skip");
    await answer("It is killed", "✓");
    await click("Settings");
    await page.getByLabel("table", { exact: true }).selectOption("two-level");
    await text(".verdict").toBe("");
    await answer("It exits", "✓");

    await page.getByLabel("Lessons").selectOption({ index: 7 });
    await press("Skip");
    await answer("Under 100", "✓");
    await click("Settings");
    await page.getByLabel("Arguments").fill("small");
    await text(".verdict").toBe("");
    await answer("Over 5,000", "✓");
    await page.getByLabel("Arguments").fill("");
    await page.locator("#setting-hugePages").fill("0");
    await text(".choices").toContain("never gets to this line");
  });

  test("an exercise of each kind opens from its link, marks answers and shows its working", async () => {
    const { page, text, click, audit } = await open("#exercise.nothing.1");
    await text(".notice").toContain("an exercise is one of translate");
    for (const kind of ["translate", "walk", "tlb", "replace", "eat", "pte"]) {
      await page.evaluate((hash) => Object.assign(location, { hash }) && null, `#exercise.${kind}.3`);
      await text(".practice .more").toBe(`pagewalk exercise ${kind} --seed 3`);
      const sheet = pagewalk(["exercise", kind, "--seed", "3", "--answers"]).stdout;
      await page.locator(".answers input").first().fill("nonsense");
      await page.keyboard.press("Enter");
      await text(".answers [role=status]").toMatch(/^0 of/);
      await page.getByRole("button", { name: "Show the working" }).press("Enter");
      await text(".working").not.toBe("");
      for (const line of (await page.locator(".working").textContent()).split("\n"))
        expect(sheet).toContain(line.trim());
      const answers = await page.locator(".answers p b").allTextContents();
      for (const [index, typed] of answers.entries()) {
        expect(sheet).toContain(typed);
        await page.locator(".answers input").nth(index).fill(typed);
      }
      await page.keyboard.press("Enter");
      await text(".answers [role=status]").toBe(`${answers.length} of ${answers.length} right`);
    }
    await audit();
    await click("Another");
    expect(new URL(page.url()).hash).toBe("#exercise.pte.4");
  });
});
