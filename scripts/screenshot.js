// Makes the README's picture: the child's store in `cow`, just after its page has been copied.
import { fileURLToPath } from "node:url";
import { startBrowsing } from "../test/support/browser.js";

const { url, browser, stop } = await startBrowsing();
const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
await page.goto(url);
await page.waitForSelector(".translation");
for (const key of "fffss") {
  await page.keyboard.press(key);
  await page.waitForTimeout(300);
}
await page.screenshot({ path: fileURLToPath(new URL("../docs/page.png", import.meta.url)) });
await stop();
