import { describe, expect, test } from "vitest";
import { pagewalk } from "../support/cli.js";
import { lacksChromium, usePage } from "../support/page.js";

describe.skipIf(lacksChromium())("Practice", () => {
  const { open } = usePage();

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
      await text(".why").toMatch(/^That cannot be read[^|]*$/);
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
    await expect.poll(() => new URL(page.url()).hash).toBe("#exercise.pte.4");
  });
});
