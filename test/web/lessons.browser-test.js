import { describe, expect, test } from "vitest";
import { LESSONS } from "../../src/web/lessons/lessons.js";
import { lacksChromium, usePage } from "../support/page.js";
import { CLAIMS } from "./lesson-claims.js";

const LAPTOP = { viewport: { width: 1366, height: 768 }, reducedMotion: "reduce" };

describe.skipIf(lacksChromium())("lessons", () => {
  const { open } = usePage();

  async function openLessons(fragment = "") {
    const opened = await open(fragment, LAPTOP);
    const { page, text } = opened;
    const press = (name) => page.locator(".lesson").getByRole("button", { name, exact: true }).press("Enter");
    async function answer(choice, verdict) {
      await press(choice);
      await text(".verdict").toContain(verdict);
    }
    return { ...opened, press, answer };
  }

  /** Takes a lesson through all its steps. `guide` has the ways to answer and to go on. */
  async function checkLesson({ page, text, sees, seesRings }, number, guide) {
    const { title, steps } = LESSONS[number];
    expect(CLAIMS[number]).toHaveLength(steps.length);
    await page.getByLabel("Speed").fill("4");
    await page.getByLabel("Lessons").selectOption(title);
    for (const [index, step] of steps.entries()) {
      const { before, answer, reason = "", evidence, ringed, handled, outcome = "" } = CLAIMS[number][index];
      await text(step.ask ? ".choices" : ".controls .primary").toContain(answer ?? "Play");
      await sees({ ".lesson": step.text, ...before });
      await seesRings(step.pointers?.length ?? 0);
      if (step.ask) {
        await guide.answer(answer, index);
        await sees({ ".verdict": reason, ...evidence });
        await seesRings(ringed);
      }
      if (handled) {
        await text(".lesson .next").toBe("Watch the kernel");
        await guide.goOn();
        await sees(handled);
        // The reason was about the moment of the fault, which has passed.
        await text(".verdict").toMatch(/(Right\.|”\.) The kernel .*(ran again|killed the process)\./);
        await text(".verdict").toContain(outcome);
      }
      await guide.goOn();
    }
  }

  test.each(LESSONS.map(({ title }, number) => [title, number]))(
    "%s shows what its words say, by keyboard, with right and wrong answers",
    async (_, number) => {
      const opened = await openLessons();
      const { page, answer } = opened;
      await checkLesson(opened, number, {
        goOn: () => page.locator(".lesson .next").press("Enter"),
        async answer(right, index) {
          if (index % 2 === 0) return answer(right, "✓ Right.");
          const choices = await page.locator(".choices button").allTextContents();
          const wrong = choices.find((choice) => choice !== right);
          return answer(wrong, `✗ The machine says “${right}”.`);
        },
      });
      await opened.text(".lesson").toBe("");
    },
  );

  test.each(LESSONS.map(({ title }, number) => [title, number]))(
    "%s shows what its words say in Present, by clicker",
    async (_, number) => {
      const opened = await openLessons();
      const { page, text, click } = opened;
      await click("Present");
      await page.getByLabel("Lessons").focus();
      await checkLesson(opened, number, {
        goOn: () => page.keyboard.press("PageDown"),
        async answer(right) {
          await page.keyboard.press("ArrowRight");
          await text(".verdict").toContain(`The machine says “${right}”.`);
        },
      });
      await text(".lesson .next").toBe("Finish");
    },
  );

  test("a first visit invites to lesson 1, where Skip is not the main button and wrong is not like right", async () => {
    const { page, text, click, answer, sees, audit } = await openLessons();
    await sees({ "bss promised to pid 1": "1 promised", ".legend": "read-only" });
    await text(".controls button").toBe("Restart|Play|◂|Fault ▸|Finer steps");
    await audit();
    await click("Start lesson 1: a first fault");
    await text(".choices").toContain("Yes: not present");
    await text(".lesson .next").toBe("Skip");
    await text(".lesson .primary").toBe("");
    await answer("No", "✗");
    const colourOf = (selector) => page.locator(selector).evaluate((each) => getComputedStyle(each).color);
    expect(await colourOf(".choices .wrong")).not.toBe(await colourOf(".choices .right"));
    await audit();
  });

  test("a student who has moved away can go back to the question", async () => {
    const { page, text, press, answer } = await openLessons("#lesson?number=4&step=2");
    await text(".choices").toContain("Yes: not allowed");
    await page.keyboard.press("f");
    await press("Go back to the question");
    await answer("No", "✗");
    await press("Watch the kernel");
    await text(".story").toContain("copied to frame 2");
  });

  test("under other settings the words come from the machine, a reload keeps them, and they can be put back", async () => {
    const { page, text, click, press, answer } = await openLessons("#lesson?number=3&step=2");
    await click("Settings");
    await page.getByLabel("policy", { exact: true }).fill("mru");
    await press("Back");
    // The code and three pages of data have faulted.
    await text(".lesson").toMatch(
      /^You have changed policy to mru, so .* and 4 faults, it is at swap.s:22, a store to 0x10013000\./,
    );
    await text(".lesson").not.toContain("Clock");
    await page.reload();
    // The page that was written last is in frame 3.
    await answer("Frame 3", "✓");
    await press("Return to the lesson's own run");
    await text(".lesson").toContain("Under Clock");
    await answer("Frame 1", "✓");
    expect(new URL(page.url()).hash).toBe("#lesson?number=3&step=1");
  });

  test("a clicker goes back one press at a time", async () => {
    const { page, text, click } = await openLessons("#lesson?number=4&step=2");
    await text(".choices").toContain("Yes: not allowed");
    await page.getByLabel("Speed").fill("4");
    await click("Present");
    for (const [key, selector, words] of [
      ["PageDown", ".verdict", "has W = 0"],
      ["PageDown", ".verdict", "copied frame 1 to frame 2"],
      ["PageUp", ".verdict", "has W = 0"],
      ["PageUp", ".lesson", "The fork copied nothing"],
      ["PageUp", ".lesson", "It is about to fork"],
    ]) {
      await page.keyboard.press(key);
      await text(selector).toContain(words);
    }
  });

  test("a run under other settings ends beside the lesson's own", async () => {
    const { page, text, click } = await openLessons("#lesson?number=3&step=4");
    await click("Skip");
    await text(".now").toContain("The run is over");
    const cycles = await page.locator("[data-counter=cycles]").textContent();
    await click("Settings");
    await page.getByLabel("policy", { exact: true }).fill("mru");
    await text(".lesson").toContain(`The lesson's took ${cycles} cycles`);
  });

  test("on a phone a question is in sight with its picture, and a slot names its frame", async () => {
    const { page, sees } = await open("#lesson?number=4&step=2", { viewport: { width: 390, height: 844 } });
    await sees({ ".lesson": "The fork copied nothing", "page 0x10010 of pid 2": "W=0" });
    await page.goto(page.url().replace(/#.*/, "#lesson?number=3&step=4"));
    await expect.poll(() => page.locator('[data-place="slot 1"]').innerText()).toMatch(/in frame [123]/);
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
    await text(".lesson").toContain("You have changed the arguments");
    await answer("Over 5,000", "✓");
    await click("Settings");
    await page.getByLabel("Arguments").fill("");
    await page.locator("#setting-hugePages").fill("0");
    await text(".choices").toContain("never gets to this line");

    await page.goto(page.url().replace(/#.*/, "#lesson?number=8&step=2&walkCache=4"));
    await text(".lesson").toContain("the very same upper entries");
    await answer("One", "✓");
  });
});
