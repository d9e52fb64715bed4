import { describe, expect, test } from "vitest";
import { DEMOS } from "../../src/system/programs/demos.js";
import { LESSONS } from "../../src/web/lessons/lessons.js";
import { DRAWN_PANELS, PANELS } from "../../src/web/machine/panels.js";
import { PATIENCE } from "../support/both-browsers.js";
import { lacksChromium, usePage } from "../support/page.js";
import { overflowingInPage, smallTypeInPage } from "../support/sight.js";
import { CLAIMS } from "./lesson-claims.js";

const screen = (width, height) => ({ viewport: { width, height }, reducedMotion: "reduce" });
const PHONE = screen(390, 844);
const PROJECTOR = screen(1280, 720);
const LAPTOP = screen(1440, 900);
const DESKTOP = screen(1920, 1080);

/** A 45th of the projector's height. */
const READABLE_FROM_THE_BACK = 16;

describe.skipIf(lacksChromium())("what can be seen and reached", () => {
  const { open } = usePage();
  const poll = (page, inPage, argument, message) =>
    expect.poll(() => page.evaluate(inPage, argument), { ...PATIENCE, message });

  async function openDemo({ page, text }, name) {
    await page.locator(".program select").selectOption(name);
    await text(".memory h2").toContain(`pid 1 ${name},`);
  }

  /** Goes on by so many faults, or to the end of the run. */
  async function passFaults({ page, text }, count) {
    const faults = page.locator("[data-counter=faults]");
    for (let passed = 0; passed < count; passed++) {
      const before = await faults.textContent();
      await page.keyboard.press("f");
      await text("[data-counter=faults], .now").toMatch(
        new RegExp(`^(?!${before}\\|)|The run is over|has stopped`),
      );
    }
  }

  describe("in Present", () => {
    async function checkPicture({ page, sees }, message) {
      await poll(page, smallTypeInPage, READABLE_FROM_THE_BACK, message).toEqual([]);
      await poll(page, overflowingInPage, "html, .panel, .memory .cell", message).toEqual([]);
      if (await page.locator(".wanted").count()) await sees({ ".wanted code": /^0x/ });
    }

    test("every demo has large type in every panel, and its picture fits with the page that faulted", async () => {
      const opened = await open("", PROJECTOR);
      const { page, click } = opened;
      await click("Present");
      for (const name of DEMOS.keys()) {
        await openDemo(opened, name);
        await passFaults(opened, 5);
        await checkPicture(opened, name);
        for (const panel of DRAWN_PANELS.toReversed()) {
          await click(panel);
          if (panel === "Charts") await page.waitForSelector(".chart svg");
          await poll(page, smallTypeInPage, READABLE_FROM_THE_BACK, `${name}, ${panel}`).toEqual([]);
        }
      }
    }, 300_000);

    test.each([
      ["thrash", 200_000_000],
      ["depth", 1_000_000],
      ["scan", 5_000_000],
    ])("%s, which has more rows than fit, keeps those of each fault", async (name, cycle) => {
      const opened = await open("", PROJECTOR);
      const { page, text, click, sees } = opened;
      await openDemo(opened, name);
      await click("Present");
      await poll(page, () => Number(document.querySelector(".timeline input").max)).toBeGreaterThan(cycle);
      await page.getByLabel("Timeline").fill(String(cycle));
      await text("[data-counter=cycles]").toBe(cycle.toLocaleString("en"));
      for (let fault = 0; fault < 4; fault++) {
        await passFaults(opened, 1);
        await checkPicture(opened, name);
        const slot = /in swap (slot \d+)/.exec(await page.locator(".story .latest").textContent())?.[1];
        await sees({ ".wanted": "P=0", ".frames": "more frames", ...(slot && { [slot]: slot }) });
      }
    });

    test("the other views have large type too, and are no wider than the screen", async () => {
      const { page, click } = await open("", PROJECTOR);
      await click("Present");
      for (const [view, content] of [
        ["Settings", ".settings"],
        ["Pager lab", ".stages"],
        ["Practice", ".answers"],
        ["Replacement lab", ".comparison svg"],
        ["PTE inspector", ".entry-bits"],
      ]) {
        await click(view);
        await page.waitForSelector(`.page:not([hidden]) ${content}`);
        await poll(page, smallTypeInPage, READABLE_FROM_THE_BACK, view).toEqual([]);
        await poll(page, () => document.documentElement.scrollWidth, undefined, view).toBe(1280);
      }
    });
  });

  test.each([
    [LAPTOP, 9],
    [DESKTOP, 11],
  ])("on a large screen the story takes the spare height: %j", async (size, lines) => {
    const opened = await open("", size);
    const { page, sees } = opened;
    await passFaults(opened, 3);
    await sees({ ".memory": "pid 2", ".drawing svg": "PAGE FAULT" });
    const boxOf = (selector) => page.locator(selector).last().boundingBox();
    const hardware = await boxOf(".hardware");
    expect(size.viewport.height - hardware.y - hardware.height).toBeLessThan(60);
    expect((await boxOf(".story")).height / (await boxOf(".story p")).height).toBeGreaterThan(lines);
  });

  test("no demo's comment is broken in the middle of a sentence, until the cursor is in it", async () => {
    const opened = await open("", DESKTOP);
    const { page, text } = opened;
    const isProse = (line = "") => /^# (?!pagewalk:)\S/.test(line);
    for (const name of [...DEMOS.keys(), "cow"]) {
      await openDemo(opened, name);
      const lines = await page.locator(".cm-line").allTextContents();
      const broken = lines.filter(
        (line, index) => isProse(line) && isProse(lines[index + 1]) && !/[.:]$/.test(line),
      );
      expect(broken, name).toEqual([]);
    }
    await text(".cm-lineNumbers .cm-gutterElement").toContain("|1|2|3|6|7|");
    await page.locator(".cm-line", { hasText: "error 7 when the child writes" }).click();
    await text(".cm-lineNumbers .cm-gutterElement").toContain("|1|2|3|4|5|6|7|");
    await text(".cm-line").toContain("error 7 when the|# child writes");
  });

  test.each(LESSONS.map(({ title }, number) => [title, number]))(
    "%s has its words, line and rings on a phone's screen, and can be taken with Tab and Enter",
    async (title, number) => {
      const { page, text, sees, seesRings } = await open("", PHONE);
      const focused = () =>
        page.evaluate(() =>
          document.activeElement === document.body ? "(lost)" : document.activeElement.textContent,
        );
      async function tabToAndPress(name) {
        await text(".lesson button").toContain(name);
        for (let presses = 0; presses < 8 && (await focused()) !== name; presses++)
          await page.keyboard.press("Tab");
        expect(await focused()).toBe(name);
        await page.keyboard.press("Enter");
        await expect.poll(focused, PATIENCE).not.toBe("(lost)");
      }

      await page.getByLabel("Speed").fill("4");
      await page.getByLabel("Speed").blur();
      if (number === 0) await page.getByRole("button", { name: "Start lesson 1" }).press("Enter");
      else await page.getByLabel("Lessons").selectOption(title);
      const { steps } = LESSONS[number];
      for (const [index, step] of steps.entries()) {
        const { answer, ringed, handled } = CLAIMS[number][index];
        await text(step.ask ? ".choices" : ".controls .primary").toContain(answer ?? "Play");
        await seesRings(step.pointers?.length ?? 0);
        await sees({ ".lesson": `Step ${index + 1} of`, ...(step.ask && { ".current-line": "" }) });
        expect(await focused()).toContain(step.text);
        if (step.ask) {
          await tabToAndPress(answer);
          await sees({ ".lesson": "Right." });
          await seesRings(ringed);
        }
        if (handled) {
          await tabToAndPress("Watch the kernel");
          await text(".verdict").toMatch(/ran again|killed the process/);
        }
        await tabToAndPress(index < steps.length - 1 ? "Continue" : "Finish");
      }
      await text(".lesson").toBe("");
      expect(await focused()).not.toBe("(lost)");
    },
  );

  test("a button that goes away when it is pressed leaves the focus nearby", async () => {
    const { page, click, add } = await open("#lesson?number=3&step=2&policy=mru");
    const isFocusIn = (selector) => document.activeElement.closest(selector) !== null;
    async function press(name, box) {
      const button = page.getByRole("button", { name, exact: true });
      await button.press("Enter");
      await button.waitFor({ state: "detached" });
      await poll(page, isFocusIn, box, name).toBe(true);
    }
    await press("Return to the lesson's own run", ".lesson");
    await click("Share");
    await press("Dismiss", "main");
    await add("data.txt", "data");
    await click("Files");
    await press("Remove data.txt", ".panel");
  });

  test("on a phone no panel is wider than the screen, and a setting's help has a line of its own", async () => {
    const opened = await open("", PHONE);
    const { page, click } = opened;
    await passFaults(opened, 3);
    for (const panel of PANELS) {
      await click(panel);
      await poll(page, overflowingInPage, ".panel, .settings div, .settings label", panel).toEqual([]);
    }
    const widths = await page
      .locator(".settings div .more")
      .evaluateAll((all) => all.map((each) => each.clientWidth));
    expect(Math.min(...widths)).toBeGreaterThan(300);
  });

  test.each([
    ["a phone", PHONE],
    ["a projector", PROJECTOR],
  ])(
    "on %s, a bad value in any group of settings has its message in sight, with the field",
    async (_, size) => {
      const { page, text, click, sees } = await open("", size);
      await click("Settings");
      for (const group of await page.locator(".settings fieldset:has(input)").all()) {
        const field = group.locator("input").last();
        await field.fill("nonsense");
        await sees({ ".problem": "nonsense", ".settings :focus": "" });
        await field.fill("");
        await text(".problem").toBe("");
      }
    },
  );

  test("on a phone, a mistake in a program or a trace is in sight while it is typed", async () => {
    const { page, click, sees } = await open("", PHONE);
    await click("Settings");
    await page.locator(".editor").click();
    await page.keyboard.type("\nnonsense\n");
    await sees({ ".problem": "nonsense", ".editor": "nonsense" });
    await click("Replacement lab");
    await page.getByLabel("Skip").fill("nonsense");
    await sees({ ".problem": "nonsense", ".lab :focus": "" });
  });

  test.each([
    ["a phone", PHONE],
    ["a projector", PROJECTOR],
  ])("on %s, the replacement lab's tables keep their headings when they are scrolled", async (_, size) => {
    const references = Array.from({ length: 100 }, (_, index) => `${index % 45}w`).join(",");
    const policies = "fifo+lru+mru+lfu+opt+clock+nru+aging+lifo+mfu";
    const { page, sees } = await open(
      `#replacement?refs=${references}&policies=${policies}&frames=1-40&grid=fifo+40`,
      size,
    );
    for (const [table, corner, lastRow, lastColumn] of [
      [".grid", "reference", "write-back", "9w"],
      [".results", "frames", "40", "mfu"],
    ]) {
      await page.locator(table).evaluate((box) => {
        box.scrollIntoView({ block: "center" });
        box.scrollTo(box.scrollWidth, box.scrollHeight);
      });
      await sees({
        [`${table} th`]: corner,
        [`${table} tbody tr:last-child th`]: lastRow,
        [`${table} tr > :nth-last-child(1 of :not(.note))`]: lastColumn,
      });
    }
    // If the whole page could scroll sideways, the headings would go with it.
    await poll(page, () => document.documentElement.scrollWidth).toBe(size.viewport.width);
  });

  test("write-backs are in the grid and in the table", async () => {
    const { text, sees } = await open("#replacement?refs=1w,2,3w,4,1&policies=fifo&frames=2,4&grid=fifo+2");
    // In two frames, 3 evicts the dirty 1, 4 the clean 2, and 1 the dirty 3. In four, nothing is evicted.
    await text(".grid tr:last-child > *").toBe("write-back|||W||W|");
    await sees({ ".lab .card:has(.grid)": "5 faults2 write-backs" });
    await text(".results button").toBe("5 (2)|4 (0)");
  });
});
