/** What the tests of kept work do with a tab of `both-browsers.js`. */
import { expect } from "vitest";
import { PATIENCE } from "./both-browsers.js";

/** Types at the start of an editor, key by key. */
export async function typeAtStart({ page }, text, editor = ".program") {
  await page.bringToFront();
  await (await page.waitForSelector(`${editor} .cm-content`, { visible: true })).focus();
  await page.keyboard.down("Control");
  await page.keyboard.press("Home");
  await page.keyboard.up("Control");
  await page.keyboard.type(text);
}

/** Waits for a field's value to be as expected. */
export function valueIn({ page }, selector) {
  const values = () => page.$$eval(selector, (all) => all.map(({ value }) => value).join("|"));
  return expect.poll(values, { ...PATIENCE, message: selector });
}

export const fragmentIn = ({ page }) => page.evaluate(() => location.hash);

/** As if it were pasted into the address bar. The page is not loaded again. */
export function goToFragment({ page }, fragment) {
  return page.evaluate((hash) => void Object.assign(location, { hash }), fragment);
}

export async function share(tab) {
  await tab.click("Share");
  await tab.text(".notice").toContain("A link to");
  return fragmentIn(tab);
}

export function savedPrograms({ page }) {
  return page.evaluate(() =>
    Object.keys(localStorage)
      .flatMap((key) => /^pagewalk\.work\.(.*)/.exec(key)?.[1] ?? [])
      .sort(),
  );
}
