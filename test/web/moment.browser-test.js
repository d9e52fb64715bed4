import { test } from "vitest";
import { describeInBothBrowsers } from "../support/both-browsers.js";

describeInBothBrowsers("a moment", ({ open }) => {
  test("cow runs from fault to fault, and to its end", async () => {
    const { page, text, click, fill, pick } = await open();
    await text(".welcome").toContain("Start lesson 1");
    for (const error of [4, 6, 7]) {
      await page.keyboard.press("f");
      await text(".story").toContain(`error ${error}`);
    }
    await page.keyboard.press("i");
    await text(".frames .glimpse").toMatch(/\|1\|2$/);
    await fill(".speed input", "6");
    await click("Play");
    await text(".console pre").toBe("child sees 2\nparent still sees 1\n");
    await pick({ "mine.s": "nop" });
    await text(".memory").toContain("mine.s");
  });
});
