import axe from "axe-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { CHROMIUM, startBrowsing } from "./browser.js";
import { countRingsInPage, readInPage } from "./sight.js";
import { skipsWithout } from "./tools.js";

const PATIENCE = { timeout: 90_000, interval: 20 };

export const lacksChromium = () => skipsWithout(CHROMIUM, "the browser tests need Chromium on the PATH");

/** To be called in a `describe`, whose tests then share one browser. */
export function usePage() {
  let site;
  beforeAll(async () => {
    site = await startBrowsing();
  }, 120_000);
  afterAll(() => site?.stop());

  /** The page is served under a sub-path, and may ask for nothing outside it. */
  async function open(fragment = "", options = {}) {
    const context = await site.browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
    const [page, base, problems] = [await context.newPage(), `${site.url}some/path/`, []];
    await context.route("**", async (route) => {
      const url = route.request().url();
      if (url.startsWith(base))
        return route.fulfill({ response: await route.fetch({ url: url.replace(base, site.url) }) });
      problems.push(url);
      return route.abort();
    });
    page.on("pageerror", (error) => problems.push(error.message));
    onTestFinished(async () => {
      // Closing cuts off whatever is still loading, which is no fault of the page.
      const whileOpen = [...problems];
      await context.unrouteAll({ behavior: "ignoreErrors" });
      await context.close();
      expect(whileOpen).toEqual([]);
    });
    await page.goto(base + fragment);
    await page.waitForSelector(".memory", { state: "attached" });
    const text = (selector) =>
      expect.poll(
        () =>
          page
            .locator(selector)
            .allTextContents()
            .then((all) => all.join("|")),
        PATIENCE,
      );
    const click = (name) => page.getByRole("button", { name, exact: true }).click();
    const add = (name, content) =>
      page
        .locator(".program input[type=file]")
        .setInputFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
    async function playToEnd() {
      await page.getByLabel("Speed").fill("6");
      await click("Play");
      await text(".now").toContain("The run is over");
    }
    /** Each key is a `data-place`, or a selector if it starts with a dot. It must be in sight, and have its words. */
    async function sees(claims) {
      for (const [key, words] of Object.entries(claims)) {
        const selector = key.startsWith(".") ? key : `[data-place="${key}"]`;
        const seen = () =>
          expect.poll(() => page.evaluate(readInPage, selector), { ...PATIENCE, message: key });
        await seen().not.toMatch(/^\((not there|out of sight)\)$/);
        await seen().toMatch(words);
      }
    }
    /** Every ring that is drawn must be in sight. With no count, there must be at least one. */
    function seesRings(count) {
      const rings = expect.poll(() => page.evaluate(countRingsInPage), PATIENCE);
      return count === undefined ? rings.toBeGreaterThan(0) : rings.toBe(count);
    }
    /** Fails on anything serious that axe finds. */
    async function audit() {
      if (!(await page.evaluate("window.axe !== undefined"))) await page.evaluate(axe.source);
      // A page in flight fades in and out, and has no one contrast until it has landed.
      await page.evaluate(
        "Promise.allSettled(document.getAnimations().map(({ finished }) => finished)).then(() => {})",
      );
      const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
      expect(
        violations
          .filter(({ impact }) => impact === "serious" || impact === "critical")
          .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      ).toEqual([]);
    }
    return { page, text, click, add, playToEnd, sees, seesRings, audit };
  }

  return { open, browser: () => site.browser };
}
