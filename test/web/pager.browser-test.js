import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { lacksChromium, usePage } from "../support/page.js";
import { lineWith, MODEL } from "../support/pagers.js";

/** What the handout asks for stage 1. It is typed after the starter's first statement. */
const FIRST_STAGE = `
const frame = machine.allocFrame()!;
if (region.file === 0) machine.zeroFrame(frame); else machine.readFile(region.file, region.index, frame);
machine.setPte(pid, page, (frame << 12) | PTE_P | PTE_U | (region.writable ? PTE_W : 0));`;

describe.skipIf(lacksChromium())("the pager lab", () => {
  const { open } = usePage();

  async function openLab(options = {}) {
    const opened = await open("#pager", { viewport: { width: 1366, height: 768 }, ...options });
    const { page, text, click } = opened;
    page.on("dialog", (dialog) => dialog.accept());
    const add = (name, content) =>
      page
        .locator(".pager input[type=file]")
        .setInputFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
    const stored = () => page.evaluate(() => localStorage.getItem("pagewalk.pager"));
    async function check(source) {
      await add("mine.ts", source);
      await expect.poll(stored).toBe(source);
      await click("Check");
      await text(".progress").not.toContain("has changed");
    }
    return { ...opened, add, check, stored };
  }

  test("stage 1 is solved by typing, and the work outlives a reload and downloads", async () => {
    const { page, text, click, sees, audit } = await openLab();
    await click("Check");
    await text(".status").toBe("✗ no progress");
    await audit();
    await page.locator(".pager .cm-line", { hasText: "machine.regionOf" }).click();
    await page.keyboard.press("End");
    await page.keyboard.insertText(FIRST_STAGE);
    await text(".progress").toContain("The pager has changed since");
    await click("Check");
    await text(".status").toMatch(/^✓ passed\|✗/);

    await page.locator("[data-stage='1'] summary").click();
    await click("Watch it run");
    await text(".trial .now").toContain("Nothing has run yet");
    await page.keyboard.press("f");
    await page.keyboard.press("f");
    await text(".trial .story").toMatch(/pager\.ts:17 +allocFrame\(\) = 0/);
    await sees({ ".current-line": "machine.setPte", "frame 0": "D=1" });

    await page.reload();
    await text(".pager .cm-content").toContain("machine.allocFrame()");
    await text(".status").toBe("✓ passed");
    const [download] = await Promise.all([page.waitForEvent("download"), click("Download")]);
    expect(download.suggestedFilename()).toBe("pager.ts");
    expect(readFileSync(await download.path(), "utf8")).toContain(FIRST_STAGE);
    await click("Calls");
    await text(".handout").toContain("invlpg(pid, page)");
    await text(".handout a").toBe("");
    await audit();
  });

  test.each(["light", "dark"])(
    "a stale TLB entry is found, and shown at its line, in %s",
    async (colorScheme) => {
      const { page, text, click, check, sees, seesRings, audit } = await openLab({ colorScheme });
      const source = MODEL.replaceAll("machine.invlpg(pid, page);", "");
      await check(source);
      await text(".status").toBe("✓ passed|✗ stale TLB entry");
      await page.getByRole("button", { name: "Show me" }).first().click();
      await text(".trial .now").toContain("the pager has made a mistake");
      const finding = await page.locator(".trial .finding").textContent();
      expect(finding).toContain(`pager.ts:${lineWith(source, "machine.setPte")} cleared P`);
      const [, number, frame] = /for page (0x\w+) of pid 1.*to frame (\d+)/.exec(finding);
      await sees({
        ".current-line": "machine.setPte(pid, page, entry)",
        [`page ${number} of pid 1`]: "P=0",
        [`frame ${frame}`]: "free",
        ".disagreement": new RegExp(`Table +${number} +P=0 +TLB +${number} → ${frame} +P=1`),
      });
      await seesRings(1);
      await audit();
      await click("TLB");
      await sees({ [`page ${number} in the TLB`]: `→ ${frame}` });

      await click("Memory");
      await click("Previous fault");
      await text(".trial .now").toContain("PAGE FAULT");
      await click("Go back to the finding");
      await text(".trial .now").toContain("the pager has made a mistake");
    },
  );

  test("the model passes every stage, and its swap is drawn", async () => {
    const { page, text, click, check } = await openLab();
    await check(MODEL);
    await text(".progress").toContain("Every stage has passed");
    await page.locator("[data-stage='3'] summary").click();
    await click("Watch it run");
    await text(".trial .now").toContain("Nothing has run yet");
    for (let count = 1; count <= 24; count++) {
      await page.keyboard.press("f");
      await expect
        .poll(async () => Number(await page.locator(".trial [data-counter=faults]").textContent()))
        .toBeGreaterThanOrEqual(count);
    }
    await text(".trial .disk").toContain("slot 1");
    await text(".trial [data-pid='1']").toMatch(/slot \d/);
  });

  test("a pager that hangs is stopped, by the machine or by hand, and is still there", async () => {
    const { text, click, check, stored } = await openLab();
    await check("export default () => ({\n  fault() {\n    for (;;) {}\n  },\n});");
    await text(".finding").toMatch(/took 250,000,000 steps.*pager\.ts:3/);

    // No loop of the pager's own goes round here, so only ending its worker can stop it.
    const stuck = `export default () => ({ fault() { /(a+)+b/.test("a".repeat(99)); } });`;
    await check(stuck);
    await text(".progress").toContain("Checking stage 1");
    await click("Stop");
    await text(".progress").toContain("You stopped the check");
    await click("Check");
    await text(".finding").toContain("more than 20 seconds");
    expect(await stored()).toBe(stuck);
  });

  test("what cannot be a pager gets a message, and what a pager says stays text", async () => {
    const { page, text, add, check, stored } = await openLab();
    await check("export default function () {\n  const frame = ;\n}");
    await text(".pager-lab .problem").toContain("pager.ts:2:");
    const thrower = `export default () => ({ fault() { throw new Error("<img src=x>"); } });`;
    await check(thrower);
    await text(".finding").toContain("threw Error: <img src=x>");
    expect(await page.locator(".finding img").count()).toBe(0);
    await add("pager.c", "void pager_fault() {}");
    await text(".notice").toContain("pagewalk lab check");
    await add("large.ts", " ".repeat(2 ** 20 + 1));
    await text(".notice").toContain("limit of 1 MiB");
    expect(await stored()).toBe(thrower);
  });

  test("a link carries no pager, and nothing is compiled or run until Check is pressed", async () => {
    const { page, text, click, check } = await openLab();
    await check("export default () => ({ fault() {} });");
    await click("Share");
    await text(".notice").toContain("without your pager");
    expect(new URL(page.url()).hash).toBe("#pager");

    const other = await open("#pager?text=export+default+1");
    await other.text(".pager .cm-content").toContain("Stage 1: give the page a frame");
    expect(other.page.workers().map((worker) => /(\w+)-worker/.exec(worker.url())[1])).toEqual(["machine"]);
  });
});
