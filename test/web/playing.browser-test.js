import { describe, expect, test } from "vitest";
import { pagewalk } from "../support/cli.js";
import { lacksChromium, usePage } from "../support/page.js";

/** It stores to eight pages in turn, in four frames, for ever. */
const ENDLESS_FAULTS = `# pagewalk: --frames 4
.bss
pages: .space 8 * 4096
.text
1:  la s0, pages
    li s1, 8
2:  sw s1, 0(s0)
    li t0, 4096
    add s0, s0, t0
    addi s1, s1, -1
    bnez s1, 2b
    j 1b`;

describe.skipIf(lacksChromium())("what the page shows of a run", () => {
  const { open } = usePage();
  const counter = async (page, name) =>
    Number((await page.locator(`[data-counter=${name}]`).textContent()).replaceAll(",", ""));

  test("the timeline is as long as the run, and the count has the fault that is on show", async () => {
    const { page, text } = await open();
    const { stdout } = pagewalk(["run", "-q", "--stats", "-", "mmap"]);
    const { cycles } = JSON.parse(stdout.slice(stdout.indexOf("{")));
    await page.locator(".program select").selectOption("mmap");
    await expect
      .poll(() => page.getByLabel("Timeline").getAttribute("max"), { timeout: 30_000 })
      .toBe(`${cycles.total}`);

    await page.locator(".program select").selectOption("cow");
    await text(".memory").toContain("cow");
    for (const faults of ["1", "2"]) {
      await page.keyboard.press("f");
      await text(".now, [data-counter=faults]").toMatch(new RegExp(`^${faults}\\|PAGE FAULT`));
      await page.keyboard.press("s");
      await text(".now, [data-counter=faults]").toMatch(new RegExp(`^${faults}\\|Kernel`));
    }
  });

  test("a bit that only the kernel has noted looks different, and says why", async () => {
    const { page, text } = await open();
    for (const error of [4, 6, 7]) {
      await page.keyboard.press("f");
      await text(".story").toContain(`error ${error}`);
    }
    await page.keyboard.press("s");
    await text("[data-place='page 0x10010 of pid 2'] .set").toBe("P|W|U");
    await text("[data-place='frame 2'] .noted").toBe("A|D");
    await text(".legend").toContain("only in the kernel's record");
  });

  test("a clean cached page of an ELF has its frame's bytes", async () => {
    const { page, text, add } = await open();
    // The data ends in the middle of a page, and the rest of that page is bss.
    await add("data.s", '.data\nword: .ascii "some data"\n.bss\n.space 64\n.text\nlw t0, word\nlw t0, 0(sp)');
    await text(".memory").toContain("data.s");
    for (const faults of ["1", "2", "3"]) {
      await page.keyboard.press("f");
      await text("[data-counter=faults]").toBe(faults);
    }
    const inFrames = await page.locator(".frames .glimpse").allTextContents();
    expect(inFrames[1]).toBe('"some data"');
    await text(".strip [data-state=cached] .grow").toBe(inFrames.join("|"));
  });

  test("at the usual speed, Play hurries from one of mmap's faults to the next, and shows it", async () => {
    const { page, text, click } = await open();
    await page.locator(".program select").selectOption("mmap");
    await text(".memory").toContain("notes.txt");
    for (const faults of ["1", "2", "3"]) {
      await page.keyboard.press("f");
      await text("[data-counter=faults]").toBe(faults);
    }
    await text(".story .latest").toContain("0x40000000");
    await click("Play");
    // About 30,000 instructions lie between, which would take hours at one step after another.
    await text(".story .latest").toMatch(/0x40001000.*not present$/s);
  });

  test("Pause answers at once in an endless loop of faults", async () => {
    const { page, text, click, add } = await open();
    await add("loop.s", ENDLESS_FAULTS);
    await text(".memory").toContain("loop.s");
    await page.getByLabel("Speed").fill("6");
    await click("Play");
    await expect.poll(() => counter(page, "faults"), { timeout: 60_000 }).toBeGreaterThan(30_000);
    const waitedMs = await page.locator(".controls .primary").evaluate(async (button) => {
      const start = performance.now();
      button.click();
      while (button.textContent !== "Play") await new Promise(requestAnimationFrame);
      return performance.now() - start;
    });
    expect(waitedMs).toBeLessThan(1500);
  });

  test("a mistake is told in the page's words", async () => {
    const { page, text, click, add } = await open();
    await add("caller.s", "call elsewhere");
    await text(".problem").toContain("copy that file's text into this one");
    await add("fine.s", "nop");
    await click("Settings");
    await page.getByLabel("frames", { exact: true }).fill("1");
    await text(".problem").toMatch(/^the setting “frames”/);
  });

  test("a long comment goes under its code, and not to the margin", async () => {
    const { page } = await open();
    const line = page.locator(".cm-line", { hasText: "the page is now resident" });
    const leftOf = async (selector) => (await line.locator(selector).boundingBox()).x;
    expect(await leftOf(".tok-comment")).toBeGreaterThan(await leftOf(".tok-keyword"));
  });

  test("pages that have only been read lead to the zero page, and a hit that faults still shows its entry", async () => {
    const { page, text, sees } = await open();
    await page.locator(".program select").selectOption("zero-page");
    await text(".cm-content").toContain("The zero page");
    await page.locator(".program select").blur();
    // The code's page, three reads, and then the store.
    for (let faults = 1; faults <= 5; faults++) {
      await page.keyboard.press("f");
      await text("[data-counter=faults]").toBe(String(faults));
    }
    await sees({
      "frame 1024": /shared zeros/,
      "page 0x40000 of pid 1": /COW/,
      "page 0x40002 of pid 1": /COW/,
    });
    await text("svg text").toMatch(/TLB set 1: hit, dropped\|0x40001 → 1024/);
  });
});
