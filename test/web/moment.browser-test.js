import fc from "fast-check";
import { expect, test } from "vitest";
import { LESSONS } from "../../src/web/lessons/lessons.js";
import { encodeLink } from "../../src/web/work/link.js";
import { demoWork } from "../../src/web/work/work.js";
import { seeded } from "../support/arbitraries.js";
import { describeInBothBrowsers, PATIENCE } from "../support/both-browsers.js";
import { CLAIMS } from "./lesson-claims.js";

const READS_A_LINE = "addi a0, sp, -64\n li a1, 64\n li a7, 8\n ecall\n li a7, 4\n ecall";

/** Runs in the page: the words and bits of the machine and the lesson, the marked line, the panel and the rings. */
function screenInPage() {
  const wordsOf = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return node.textContent;
    if (node.matches(".sky") || node.hidden) return "";
    const marks = node.matches(".flags i, .story p, .cell") ? `[${node.className}]` : "";
    const ring = node.matches("[data-pointed]") ? "(ring)" : "";
    return marks + ring + [...node.childNodes].map(wordsOf).join("");
  };
  const parts = [
    ".controls .primary",
    ".counters",
    ".lesson",
    ".current-line",
    ".console",
    ".present",
    ".inside",
    ".drawing",
  ];
  const all = (selector) => [...document.querySelectorAll(`.page:not([hidden]) ${selector}`)];
  return Object.fromEntries(parts.map((selector) => [selector, all(selector).map(wordsOf).join("|")]));
}

const linkTo = async (work) => `#${await encodeLink({ work, cycle: 0, input: "", inputEnded: false })}`;

describeInBothBrowsers("a moment", ({ open: openTab }) => {
  async function open(address) {
    const tab = await openTab(address);
    const { page, text, click } = tab;
    await text(".inside").toContain("Memory");
    await page.waitForSelector(".timeline input:not([max='1'])");
    const screen = () => page.evaluate(screenInPage);
    const shows = (expected) => expect.poll(screen, PATIENCE).toEqual(expected);
    const counter = (name) => text(`[data-counter=${name}]`);

    /** Makes a move that changes the cycle, and waits for its end. */
    async function move(action) {
      const before = await tab.read("[data-counter=cycles]");
      await action();
      await counter("cycles").not.toBe(before);
      await text(".controls .primary").toBe("Play");
    }
    async function press(key) {
      const isShifted = /^[A-Z]$/.test(key);
      if (isShifted) await page.keyboard.down("Shift");
      await page.keyboard.press(key);
      if (isShifted) await page.keyboard.up("Shift");
    }
    async function share() {
      const before = page.url();
      await click("Share");
      await text(".notice").toContain("A link to");
      await page.waitForFunction((old) => location.href !== old, {}, before);
      return page.evaluate("location.href");
    }
    return { ...tab, screen, shows, counter, move, press, share, step: (key) => move(() => press(key)) };
  }

  /** The screen must be the same from a link, and after a reload. */
  async function checkIsKept({ page, screen, shows, share }) {
    const expected = await screen();
    await page.reload();
    await shows(expected);
    const linked = await open(await share());
    await linked.shows(expected);
    return linked;
  }

  // moment.long-test.js tries many more paths and machines, without a browser.
  const paths = fc.record({
    demo: fc.constantFrom("cow", "swap", "fork-exec", "shared"),
    settings: fc.constantFrom({}, { table: "sv39" }, { walker: "software" }, { timing: "execute=0,tlb=0" }),
    keys: fc.array(fc.constantFrom(..."sssscciilSCIL"), { minLength: 6, maxLength: 12 }),
    faults: fc.integer({ min: 2, max: 3 }),
  });
  test.each(fc.sample(paths, seeded(3)))("is kept after random moves through $demo", async (path) => {
    const tab = await open(await linkTo({ ...demoWork(path.demo), settings: path.settings }));
    for (const key of [..."f".repeat(path.faults), ...path.keys]) {
      await tab.step(key);
      if (/over|Nothing/.test(await tab.read(".now"))) break;
    }
    await checkIsKept(tab);
  });

  test("is kept in front of a fault, and Fault then goes on", async () => {
    const tab = await open(await linkTo({ ...demoWork("cow"), settings: { table: "sv39" } }));
    for (const key of "fff") await tab.step(key);
    const linked = await checkIsKept(tab);
    await linked.text(".story .latest").toContain("cow.s:31");
    await linked.step("f");
    await linked.counter("faults").toBe("4");
  });

  test("is kept at a Pause from full speed", async () => {
    const tab = await open(await linkTo(demoWork("thrash")));
    await tab.fill(".speed input", "6");
    await tab.click("Play");
    await tab.counter("faults").toMatch(/\d{3}/);
    await tab.press("p");
    await tab.text(".controls .primary").toBe("Play");
    await checkIsKept(tab);
    await tab.text(".story .earlier").toMatch(/^… and [\d,]+ more faults before these$/);
  });

  test("is kept while the program waits for input, and after it has had some", async () => {
    const tab = await open(await linkTo({ ...demoWork("hello"), name: "echo.s", source: READS_A_LINE }));
    await tab.fill(".speed input", "6");
    await tab.click("Play");
    await tab.text(".now").toContain("waiting for input");
    const linked = await checkIsKept(tab);
    await linked.fill(".speed input", "6");
    await linked.page.type(".console input", "some words\n");
    await linked.text(".now").toContain("The run is over");
    await checkIsKept(linked);
  });

  test("has a fault's own story as soon as a step comes to it", async () => {
    const { read, text, step } = await open();
    for (const key of "fi") await step(key);
    while (!(await read(".now")).includes("PAGE FAULT")) await step("s");
    await text(".story .latest").toMatch(/cow\.s:15.*error 6/s);
  });

  test.each(["", "#lesson?number=4&step=2"])(
    "plays if Play follows a new setting at once, at '%s'",
    async (address) => {
      const { page, text, click, fill } = await open(address);
      await fill(".speed input", "6");
      await click("Settings");
      await page.waitForSelector("#setting-frames");
      await page.evaluate(async () => {
        const field = document.querySelector("#setting-frames");
        field.value = "77";
        field.dispatchEvent(new Event("input", { bubbles: true }));
        await new Promise(requestAnimationFrame);
        document.querySelector(".controls .primary").click();
      });
      await text(".now").toContain("The run is over");
      await click("Memory");
      await text(".frames h2").toContain("of 77 free");
    },
  );

  test.each(LESSONS.map(({ title }, index) => [title, index]))(
    "is the same backward as forward, in Present, in lesson %s",
    async (_, index) => {
      const { page, text, click, fill, press, screen, shows } = await open(`#lesson?number=${index + 1}`);
      await click("Present");
      await fill(".speed input", "6");
      const screens = [];
      /** Waits for the lesson to say this, with the machine at rest, and goes on. */
      async function pass(selector, words) {
        await text(selector).toMatch(words);
        await page.waitForSelector(".lesson:not([aria-busy=true])");
        await text(".controls .primary").toBe("Play");
        screens.push(await screen());
        await press("PageDown");
      }
      for (const [number, { answer, reason = "", handled }] of CLAIMS[index].entries()) {
        await pass(".lesson", `Step ${number + 1} of`);
        if (answer) await pass(".verdict", new RegExp(`”\\. (?=\\w).*${reason}`));
        if (handled) await pass(".verdict", /The kernel .*(ran again|killed the process)/);
      }
      // The last press was one too many, and has changed nothing.
      for (const expected of screens.reverse()) {
        await shows(expected);
        await press("PageUp");
      }
      await shows(screens.at(-1));
    },
  );

  test("is kept in a lesson, with its answer", async () => {
    const tab = await open("#lesson?number=4&step=2");
    await tab.move(() => tab.click("No"));
    await tab.text(".verdict").toContain("has W = 0");
    const linked = await checkIsKept(tab);
    await linked.fill(".speed input", "6");
    await linked.click("Watch the kernel");
    await linked.text(".verdict").toContain("copied frame 1 to frame 2");
    await linked.text(".controls .primary").toBe("Play");
    await checkIsKept(linked);
  });

  test("shows the kernel's work after double clicks, and after quick presses", async () => {
    const { text, click, fill, press } = await open("#lesson?number=4&step=2");
    await fill(".speed input", "0");
    await click("Yes: not allowed", { count: 2 });
    await text(".verdict").toContain("has W = 0");
    await click("Watch the kernel", { count: 2 });
    await text(".verdict").toContain("The kernel is at work");

    await click("Present");
    await press("PageUp");
    await text(".verdict").toContain("has W = 0");
    await press("PageDown");
    await text(".lesson .next").toBe("Show the result");
    await press("PageDown");
    await text(".verdict").toContain("copied frame 1 to frame 2");
    await text(".story .latest").toContain("copied to frame 2");
  });
});
