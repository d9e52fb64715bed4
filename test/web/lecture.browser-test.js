import { describe, expect, test } from "vitest";
import { lacksChromium, usePage } from "../support/page.js";

const LAPTOP = { viewport: { width: 1366, height: 768 } };

describe.skipIf(lacksChromium())("in a lecture", () => {
  const { open } = usePage();
  const hashOf = (page) => new URL(page.url()).hash;

  test("Present fits thrash, keeps the present line in view, and has every panel", async () => {
    const { page, text, click, sees, audit } = await open("", LAPTOP);
    await page.locator(".program select").selectOption("thrash");
    await text(".memory").toContain("thrash");
    await click("Present");
    await expect
      .poll(() => page.getByLabel("Timeline").getAttribute("max").then(Number), { timeout: 30_000 })
      .toBeGreaterThan(2e8);
    await page.getByLabel("Timeline").fill("200000000");
    await text("[data-counter=cycles]").toBe("200,000,000");
    await page.keyboard.press("PageDown");
    await sees({
      ".now": "PAGE FAULT",
      ".memory": /pid 1.*pid 7.*more processes.*hand.*more frames.*Swap/s,
      ".wanted": /slot \d+/,
      ".current-line": /[ls]w/,
    });
    await audit();

    // Other processes fault before this instruction ends, and a clicker does not go back to those.
    const faultsBefore = await page.locator("[data-counter=faults]").textContent();
    await page.keyboard.press("PageDown");
    await text("[data-counter=faults]").not.toBe(faultsBefore);
    await text(".controls .primary").toBe("Play");
    await page.keyboard.press("PageUp");
    await text("[data-counter=faults]").toBe(faultsBefore);

    // Of more slots than there is room for, the one that the story names is drawn.
    await text(".story .latest").toMatch(/in swap slot \d+/);
    const [, slot] = /in swap (slot \d+)/.exec(await page.locator(".story .latest").textContent());
    await sees({ [slot]: slot, ".disk > h2": /48 slots, \d+ shown/ });

    for (const [panel, selector, words] of [
      ["Walk", ".translation", "PAGE FAULT"],
      ["TLB", ".tlb .searched", "set"],
      ["Charts", "where the cycles went", "idle"],
      ["Output", ".panel .output", ""],
    ]) {
      await click(panel);
      await sees({ [selector]: words });
    }
  });

  test("Present counts the faults before the one that it tells", async () => {
    const { page, text, click, sees } = await open();
    await click("Present");
    for (const faults of ["1", "2", "3"]) {
      await click("Next fault");
      await text("[data-counter=faults]").toBe(faults);
    }
    await sees({ ".earlier": /^… and 2 more faults before this$/, ".story .latest": "cow.s:31" });
    expect(await page.locator(".story .heading").count()).toBe(1);
  });

  test("a breakpoint on the first instruction is told before anything has run", async () => {
    const { page, text, add } = await open();
    await add("short.s", "li a0, 0\nli a7, 93\necall");
    await text(".cm-content").toContain("li a7, 93");
    await page.locator(".cm-content").press("Control+Home");
    await page.keyboard.press("F9");
    await text(".now").toBe("Stopped at a breakpoint.");
  });

  test("a clicker goes to each fault and through it, and through the replacement lab", async () => {
    const { page, text, click, sees, audit } = await open("", LAPTOP);
    await click("Present");
    await page.keyboard.press("PageDown");
    await sees({ ".now": "PAGE FAULT", ".story .latest": /not present$/ });
    await page.keyboard.press("ArrowDown");
    await sees({ ".story .latest": "restart" });
    await page.keyboard.press("PageUp");
    await sees({ ".now": "PAGE FAULT" });

    await click("Replacement lab");
    await text(".lab [aria-live]").toMatch(/^12\./);
    await page.keyboard.press("ArrowLeft");
    await text(".lab [aria-live]").toMatch(/^11\./);
    await page.keyboard.press("PageDown");
    await sees({ ".lab .grid": "victim", ".lab [aria-live]": /^12\./, ".lab .chart": "fault curves" });
    await audit();
  });

  test("the replacement lab shows clock's use bits and hand on request, and a link keeps that", async () => {
    const { page, text, click, audit } = await open(
      "#replacement?refs=1,2w,3&policies=clock&frames=2&grid=clock+2",
    );
    const cellsOf = (shown) => shown.locator(".grid .held").allTextContents();
    await text(".lab [aria-live]").toMatch(/^3\./);
    expect(await cellsOf(page)).toEqual(["1", "1", "3", "", "2", "2"]);

    await page.getByLabel("Show the policy's state").check();
    // 3 finds both bits set. The hand clears them, comes round to 1, and stops one past it.
    const withState = ["▸1A=1", "▸1A=1", "3A=1", "", "2*A=1", "▸2*A=0"];
    await expect.poll(() => cellsOf(page)).toEqual(withState);
    await audit();
    await click("Share");
    await text(".notice").toContain("A link to this");
    const linked = await open(hashOf(page));
    await linked.text(".lab [aria-live]").toMatch(/^3\./);
    expect(await cellsOf(linked.page)).toEqual(withState);
  });

  test("Share's notice stays true as the machine moves on, and is not presented", async () => {
    const { page, text, click } = await open();
    await click("Share");
    await text(".notice").toContain("at cycle 0,");
    await page.keyboard.press("f");
    await text(".story").toContain("cow.s");
    await text(".notice").toContain("at cycle 0,");
    await click("Present");
    await text(".notice").toBe("");
  });

  test("F moves the machine while the list of programs has the focus", async () => {
    const { page, text } = await open();
    await page.locator(".program select").press("f");
    await text(".story").toContain("cow.s");
    expect(await page.locator(".program select").inputValue()).toBe("cow");
  });

  test("a reload and a link keep a lesson's step, a reference string and an entry", async () => {
    const { page, text, click } = await open();
    async function checkIsKept(selector, words) {
      await text(selector).toContain(words);
      await click("Share");
      await text(".notice").toContain("A link to this");
      await (await open(hashOf(page))).text(selector).toContain(words);
      await page.reload();
      await text(selector).toContain(words);
    }
    await page.getByLabel("Lessons").selectOption({ index: 4 });
    await click("Continue");
    await checkIsKept(".lesson", "The fork copied nothing");

    await click("Replacement lab");
    await page.getByLabel("Reference string").fill("7,0w,1 & 2");
    await page.getByLabel("Match").fill("(?<page>\\d+)");
    await page.getByRole("checkbox", { name: "fifo" }).uncheck();
    await checkIsKept(".lab h2", "lru, 3 frames 4 references");
    await click("Previous reference");
    await checkIsKept(".lab [aria-live]", "3. read of 1");
    // A trace opens on its whole grid, however far the string had been stepped.
    const trace = { name: "t.txt", mimeType: "text/plain", buffer: Buffer.from("1 2 3 4 5 6") };
    await page.locator(".lab input[type=file]").setInputFiles(trace);
    await text(".lab [aria-live]").toContain("6. read of 6");

    await click("PTE inspector");
    await page.getByLabel("Layout").selectOption("pae");
    await page.getByLabel("Entry", { exact: true }).fill("0x8000000000005067");
    await checkIsKept(".inspector [aria-live]", "0x8000000000005067");
  });

  test.each([
    ["#lesson?number=9", "numbered from 1 to 8"],
    ["#lesson?number=1&step=x", "steps 1 to 5"],
    ["#lesson?number=1&cycle=-1", "'cycle' is not a whole number"],
    ["#entry?layout=vax", "layout is one of ia32"],
    ["#replacement?policies=./mine.js", "a policy is one of"],
    ["#replacement?at=x", "'at' is a number"],
    ["#served", "no program is served"],
  ])("the link %s gets a message, and the page still opens", async (fragment, message) => {
    const { text } = await open(fragment);
    await text(".notice").toContain(message);
    await text(".memory").toContain("cow");
  });

  test("on a phone the whole walk is in sight, and no view is wider than the screen", async () => {
    const { page, text, click, sees, audit } = await open("", { viewport: { width: 375, height: 740 } });
    for (const error of [4, 6]) {
      await click("Next fault");
      await text(".story").toContain(`error ${error}`);
    }
    await click("Next fault");
    await text(".story").toContain("error 7");
    await page.locator(".translation-list").scrollIntoViewIfNeeded();
    await sees({ ".translation-list": /0x10010000.*miss.*CR3.*PDE\[64\].*PTE\[16\].*W=0.*PAGE FAULT/s });
    await audit();
    for (const view of ["Machine", "Pager lab", "Practice", "Replacement lab", "PTE inspector"]) {
      await click(view);
      await page.locator(".page:not([hidden]) .card").first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(375);
    }
  });
});
