import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { describeInBothBrowsers } from "../support/both-browsers.js";
import { ROOT } from "../support/cli.js";
import { goToFragment } from "../support/typing.js";

const released = (file) => readFileSync(`${ROOT}/test/released/${file}`, "utf8");

describeInBothBrowsers("what a release stored", ({ open }) => {
  async function store({ page }, storage) {
    await page.evaluate((items) => void Object.assign(localStorage, items), storage);
    await page.goto(page.url().replace(/#.*/, ""));
  }

  test.each(["page.json", "page-7906d93.json", "page-270cc21.json"])(
    "a link and a saved edit in %s open whole",
    async (file) => {
      const { link, saved } = JSON.parse(released(file));
      const tab = await open(link.fragment);
      const { page, text, click, fill } = tab;
      await text("[data-counter]").toBe(link.counters);
      await text(".current-line").toBe(link.line);

      await store(tab, saved.storage);
      await text(".cm-content").toMatch(/^# my own é/);
      await fill(".speed input", "6");
      await click("Play");
      await text("[data-counter]").toBe(saved.counters);
      await click("Files");
      await text(".files").toContain("data.txt5 bytes");
      expect(await page.evaluate(() => ({ ...localStorage }))).toEqual(saved.storage);
    },
  );

  test("the saved pager, and a link to each view, show what they showed in 270cc21", async () => {
    const { saved, views } = JSON.parse(released("page-270cc21.json"));
    const tab = await open();
    await store(tab, saved.storage);
    for (const { fragment, shows } of views) {
      await goToFragment(tab, fragment);
      for (const [selector, words] of Object.entries(shows)) await tab.text(selector).toBe(words);
      await tab.text(".notice").toBe("");
    }
  });

  test("a link to an exercise of each kind sets the released question", async () => {
    const tab = await open();
    for (const kind of ["translate", "walk", "tlb", "replace", "eat", "pte"]) {
      await goToFragment(tab, `#exercise.${kind}.2`);
      await tab.text(".practice .more").toBe(`pagewalk exercise ${kind} --seed 2`);
      const numbersIn = (text) => text.match(/0x[\da-f]+|\d+/g).join(" ");
      const question = await tab.read(".question");
      const sheet = released(`exercises/${kind}.md`).replace(/^\d+\. /gm, "");
      expect(numbersIn(sheet)).toContain(numbersIn(question));
    }
  });
});
