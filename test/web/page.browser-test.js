import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { pagewalk, ROOT } from "../support/cli.js";
import { CONFORMANCE } from "../support/machine.js";
import { lacksChromium, usePage } from "../support/page.js";

describe.skipIf(lacksChromium())("the page", () => {
  const { open, browser } = usePage();

  function countersOf(...args) {
    const { stdout } = pagewalk(["run", "-q", "--stats", "-", ...args]);
    const { cycles, instructions, faults } = JSON.parse(stdout.slice(stdout.indexOf("{")));
    return [cycles.total, instructions, faults.total].map((count) => count.toLocaleString("en")).join("|");
  }

  test("by keyboard: a fork shares frames, a write splits one, and a step back joins them again", async () => {
    const { page, text, playToEnd } = await open();
    await text(".welcome").toContain("Start lesson 1");
    const framesLinked = () =>
      expect.poll(() =>
        page.locator(".links path").evaluateAll((paths) => paths.map((path) => path.dataset.frame).join()),
      );
    for (const [key, story] of [
      ["f", "error 4"],
      ["f", "error 6"],
      ["f", "error 7"],
    ]) {
      await page.keyboard.press(key);
      await text(".story").toContain(story);
    }
    await framesLinked().toBe("0,1,0,1");
    await page.keyboard.press("i");
    await text(".story").toContain(
      "frame 1 is shared with pid 1: copied to frame 2, PTE[16] = 0x00002007, invlpg",
    );
    await framesLinked().toBe("0,1,0,2");
    await text(".frames .glimpse").toMatch(/\|1\|2$/);
    await page.keyboard.press("Shift+I");
    await framesLinked().toBe("0,1,0,1");
    await text(".current-line").toContain("sw t0, 0(s0)");

    await page.locator("[data-pid='2'] .cell button").last().press("Enter");
    await text("dialog").toMatch(/0x00001205.*copy-on-write.*0x10010000 {2}01 00/s);
    await page.keyboard.press("Escape");
    await playToEnd();
    await text("[data-counter]").toBe(countersOf("cow"));
    await text(".console pre").toBe("child sees 2\nparent still sees 1\n");
  });

  test("mmap on an inverted table equals the command line, and a link carries it to the same cycle", async () => {
    const { page, text, click, playToEnd } = await open();
    await page.locator(".program select").selectOption("mmap");
    await click("Settings");
    await page.getByLabel("table", { exact: true }).selectOption("inverted");
    await text(".translation").toContain("hash anchors");
    await playToEnd();
    await text("[data-counter]").toBe(countersOf("mmap", "--table", "inverted"));
    await click("Files");
    const [download] = await Promise.all([page.waitForEvent("download"), click("Download notes.txt")]);
    expect(readFileSync(await download.path(), "utf8")).toBe("EDITED IN PLACE\n".repeat(1536));

    await click("Previous fault");
    await text(".story .heading").toMatch(/load from 0x40005000$/);
    await click("Share");
    await text(".notice").toContain("link");
    const other = await open(new URL(page.url()).hash);
    await other
      .text("[data-counter]")
      .toBe((await page.locator("[data-counter]").allTextContents()).join("|"));
    await other.text(".translation").toContain("hash anchors");
  });

  test("edits survive a reload, mistakes show in place, and what is broken gets a message", async () => {
    const { page, text, click } = await open("#v1.broken");
    await text(".notice").toContain("This link cannot be opened");
    await page.locator(".cm-content").press("Control+Home");
    await page.keyboard.type("adid t0, t0, 1\n");
    await text(".cm-lintRange-error").toBe("adid");
    await page.reload();
    await text(".problem").toContain("did you mean 'addi'?");
    await page.evaluate(() => localStorage.setItem("pagewalk.work.cow", "{"));
    await page.reload();
    await text(".notice").toContain("could not be read");
    await page.locator(".cm-line", { hasText: "fork" }).nth(2).click();
    await page.keyboard.press("F9");
    await page.getByLabel("Speed").fill("4");
    await click("Play");
    await text(".now").toContain("breakpoint");
    await text(".current-line").toContain("fork");
  });

  test("a user's source, input and file name stay text, and an ELF runs", async () => {
    const { page, text, click, add, playToEnd } = await open();
    await add("<i>.s", "addi a0, sp, -64\n li a1, 64\n li a7, 8\n ecall\n li a7, 4\n ecall");
    await text(".cm-content").toContain("li a7, 8");
    await page.getByLabel("Speed").fill("6");
    await click("Play");
    await text(".now").toContain("waiting for input");
    await page.getByLabel("Input", { exact: true }).fill("<img src=x>");
    await page.keyboard.press("Enter");
    await text(".console pre").toBe("<img src=x>\n");
    expect(await page.locator("main img:not(.cm-widgetBuffer), main :not(.flags) > i").count()).toBe(0);

    await add("code.elf", readFileSync(`${CONFORMANCE}/linux/code.elf`));
    await text(".cm-content").toContain("lw a0, 0(sp)");
    await playToEnd();
    await text(".console pre").toBe(readFileSync(`${CONFORMANCE}/linux/code.out`, "utf8"));
  });

  test("an endless loop over 65,536 frames can be paused", async () => {
    const { page, text, click, add } = await open();
    await add(
      "hog.s",
      "# pagewalk: --frames 65536\nli s0, 65000\n1: li a0, 4096\n li a7, 9\n ecall\n sw a0, 0(a0)\n addi s0, s0, -1\n bnez s0, 1b\n2: j 2b",
    );
    await text(".memory").toContain("65,536");
    await page.getByLabel("Speed").fill("6");
    await click("Play");
    await text("[data-counter=faults]").toBe("65,001");
    await click("Pause");
    await text(".controls .primary").toBe("Play");
    const before = Number((await page.locator("[data-counter=cycles]").textContent()).replaceAll(",", ""));
    await click("Finer steps");
    await click("Next cycle");
    await text("[data-counter=cycles]").toBe((before + 1).toLocaleString("en"));
  });

  test.each(["no-preference", "reduce"])(
    "a copied page is seen to move, with %s for motion",
    async (reducedMotion) => {
      const { page, text } = await open("", { reducedMotion });
      for (const error of [4, 6, 7]) {
        await page.keyboard.press("f");
        await text(".story").toContain(`error ${error}`);
      }
      // A flight is over in a second, so it is noted as it sets off.
      await page.evaluate(() => {
        Element.prototype.animate = function (frames) {
          this.dataset.tops = frames.map(({ translate }) =>
            Math.round(Number.parseFloat(translate.split(" ")[1])),
          );
          return {};
        };
      });
      await page.keyboard.press("i");
      await text(".flight").toBe("copied");
      const topOf = async (selector) => (await page.locator(selector).boundingBox()).y;
      const [from, to] = await Promise.all(
        [1, 2].map(async (frame) =>
          Math.round((await topOf(`[data-place="frame ${frame}"]`)) - (await topOf(".memory"))),
        ),
      );
      expect(await page.locator(".flight").getAttribute("data-tops")).toBe(
        `${reducedMotion === "reduce" ? to : from},${to},${to}`,
      );

      await page.locator("[data-pid='1'] .flags").last().focus();
      await text("[role=tooltip]").toMatch(/W = 0, read-only.*COW = 1/s);
      await page.locator("[data-pid='2'] .flags i", { hasText: "W" }).last().hover();
      await text("[role=tooltip]").toBe("W = 1, writable");
    },
  );

  test("a guest's walk fills its grid a read at a time, through every level of cache", async () => {
    const { page, text, click, audit } = await open();
    await click("Settings");
    await page.getByLabel("cpu", { exact: true }).selectOption("i7-6700");
    await page.getByLabel("nested", { exact: true }).fill("4");
    await text(".nested").toContain("host PML4E");
    await click("Memory");
    await click("Next fault");
    // The first fetch finds no PDPTE, so its walk ends after two rows.
    await text(".nested caption").toContain("10 reads: 2 of the guest's tables, and 8 of the host's");
    await text(".translation").toMatch(/cache set 0: miss.*cache 2: miss.*cache 3: miss/);
    await click("Finer steps");
    for (let presses = 0; (await page.locator(".nested button").count()) < 24; presses++) {
      expect(presses).toBeLessThan(40);
      const now = await page.locator(".now").textContent();
      await click("Next step");
      await text(".now").not.toBe(now);
    }
    await text(".nested button b").toBe(Array.from({ length: 24 }, (_, index) => index + 1).join("|"));
    await text(".nested .lit").toBe("24 PTE[0]");
    await text(".now").toContain("for guest-physical 0x00000000, reads the host's PTE[0]");
    await audit();
    await click("15 PDE[2]");
    await text("dialog").toContain("Read 15: the guest's PDE[2]");
  });

  test("the drawing shows PAE, a large page, the second TLB and the cache, and presenting keeps it for its panel", async () => {
    const { page, text, click, audit } = await open();
    await page.locator(".program select").selectOption("huge");
    await click("Settings");
    await page.getByLabel("cpu", { exact: true }).selectOption("skylake");
    await page.getByLabel("table", { exact: true }).selectOption("pae");
    await text(".translation").toContain("PDPTE");
    await click("Memory");
    for (const address of ["0x00400000", "0xbfff", "0x40000000"]) {
      await click("Next fault");
      await text(".story").toContain(address);
    }
    await click("Finer steps");
    await click("Next instruction");
    await text(".translation").toMatch(
      /offset = 0x000000.*no table: a large page.*TLB 2: miss.*cache set 0: miss/,
    );
    await click("Present");
    const isShown = (selector) => page.locator(selector).isVisible();
    const panels = async () => ({
      editor: await isShown(".editor"),
      memory: await isShown(".memory"),
      now: await isShown(".now"),
      translation: await isShown(".translation"),
      console: await isShown(".console"),
    });
    await expect
      .poll(panels)
      .toEqual({ editor: true, memory: true, now: true, translation: false, console: true });
    await click("Walk");
    await expect.poll(() => isShown(".translation")).toBe(true);
    await audit();
  });

  test("the library runs in a browser as it is", async () => {
    const page = await browser().newPage();
    onTestFinished(() => page.close());
    const url = `data:text/javascript;base64,${readFileSync(`${ROOT}/dist/index.js`, "base64")}`;
    const script = `import("${url}").then(({ createSystem }) => {
      const system = createSystem({ program: "cow" });
      return { outcome: system.run(), output: system.output };
    })`;
    expect(await page.evaluate(script)).toEqual({
      outcome: "finished",
      output: "child sees 2\nparent still sees 1\n",
    });
  });

  test("the lab asks what a trace's columns are, and its fields answer", async () => {
    const { page, text, click } = await open();
    await click("Replacement lab");
    await page.getByLabel("Reference string").fill("1 20480\n2 20480\n1 20500");
    await text(".lab .problem").toContain("its fields are");
    await text(".lab .problem").toContain("Columns takes a word for each field");
    await page.getByLabel("Columns").fill("pid,address");
    await text(".lab .problem").toContain("Base 10");
    await page.getByLabel("Base").selectOption("10");
    await page.getByLabel("Page size").fill("100");
    await text(".lab h2").toContain("3 references to 3 pages");
    await text(".lab .more").toContain("reads address 20480, in page 204");
    // 20499 and the byte after it are in two pages.
    await page.getByLabel("Reference string").fill("20480 4\n20499 2");
    await page.getByLabel("Columns").fill("address,size");
    await text(".lab h2").toContain("3 references to 2 pages");
  });

  test("the lab takes a pattern, a start and a TLB, and saves a row for each reference", async () => {
    const { page, text, click } = await open();
    await click("Replacement lab");
    await page.getByLabel("Reference string").fill("2 frames\n12W-7R-12R");
    await page.getByLabel("Skip").fill("1");
    await text(".lab .problem").toContain("a pattern in Match");
    await page.getByLabel("Match").fill("(?<page>\\d+)(?<access>[RW])");
    await page.getByLabel("Start with").fill("7");
    await page.getByLabel("TLB", { exact: true }).fill("1x2");
    await text(".lab [aria-label='The grid']").toContain("The TLB hits 1 of 3 lookups");
    const saving = page.waitForEvent("download");
    await click("Save as CSV");
    const rows = Buffer.concat(await (await (await saving).createReadStream()).toArray());
    expect(String(rows)).toContain("\n,12,,W,miss,1,,1,\n,7,,R,miss,0,,0,\n,12,,R,hit,0,,1,\n");
  });

  test.each(["light", "dark"])(
    "the lab and the inspector work, and axe finds nothing serious in %s",
    async (colorScheme) => {
      const { page, text, click, audit } = await open("", { colorScheme });
      await page.getByLabel("Lessons").selectOption({ index: 4 });
      await text(".memory").toContain("0x10010");
      for (const panel of colorScheme === "light" ? ["Memory", "TLB", "Charts", "Settings"] : ["Memory"]) {
        await click(panel);
        await audit();
      }
      await click("Replacement lab");
      await text(".comparison svg").toContain("Bélády's anomaly");
      await page.getByLabel("Reference string").fill("7,0,1,2,0,3,0,4,2,3,0,3,2,1,2,0,1,7,0,1");
      await text(".results tbody tr:nth-child(3) button").toMatch(/^15\|12\|9\|/);
      await click("Previous reference");
      await text(".lab [aria-live]").toBe(
        "19. read of 0: a fault, which evicts 1 from frame 1 (loaded earliest)",
      );
      await audit();
      await click("PTE inspector");
      await text(".inspector").toContain("user write✗ faults with error 7");
      await click("bit 1, W: 0");
      await text(".inspector").toContain("user write✓ allowed; sets D, giving 0x00003267");
      await audit();
    },
  );
});
