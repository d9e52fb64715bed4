import puppeteer from "puppeteer-core";
import { expect, onTestFinished, test } from "vitest";
import { startServer } from "../support/browser.js";
import { findOnPath, skipsWithout } from "../support/tools.js";

const executablePath = findOnPath("firefox-esr", "firefox");

// Playwright drives only its own build of Firefox, and Puppeteer drives the one that people have.
test.skipIf(skipsWithout(executablePath, "one test needs Firefox on the PATH"))(
  "the page runs cow in Firefox",
  async () => {
    const { url, server } = await startServer();
    onTestFinished(() => server.kill());
    const browser = await puppeteer.launch({ browser: "firefox", executablePath });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const text = (selector) =>
      expect.poll(() => page.$$eval(selector, (all) => all.map((each) => each.textContent).join("|")), {
        timeout: 30_000,
      });
    await page.goto(url);
    await text(".welcome").toContain("Start lesson 1");
    for (const error of [4, 6, 7]) {
      await page.keyboard.press("f");
      await text(".story").toContain(`error ${error}`);
    }
    await page.keyboard.press("i");
    await text(".frames .glimpse").toMatch(/\|1\|2$/);
    await page.focus(".speed input");
    await page.keyboard.press("End");
    await page.keyboard.press("p");
    await text(".console pre").toBe("child sees 2\nparent still sees 1\n");
  },
);
