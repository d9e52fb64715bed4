import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { describeInBothBrowsers, PATIENCE } from "../support/both-browsers.js";
import { startServer } from "../support/browser.js";
import { ROOT, scratchFolder } from "../support/cli.js";
import { modelWith } from "../support/pagers.js";
import { fragmentIn, goToFragment, savedPrograms, share, typeAtStart, valueIn } from "../support/typing.js";

const SOURCE = ".program .cm-content";
const PAGER = ".pager .cm-content";
const LIST = ".program select";
const ANSWER = "#blank-0";
const FRAMES = "#setting-frames";
const INPUT = ".console input";
const TRACE = ".lab input[type=file]";

/** Reads a line, and prints it. */
const ECHO = "addi a0, sp, -64\n li a1, 64\n li a7, 8\n ecall\n li a7, 4\n ecall";

/** Each place where work is typed. `write` puts a word in front of what is there, and `shows` waits for it. */
const WORK = [
  { name: "a demo", fragment: "", ...inEditor(".program", "#") },
  { name: "a lesson's program", fragment: "#lesson?number=4&step=2", ...inEditor(".program", "#") },
  { name: "the pager", fragment: "#pager", ...inEditor(".pager", "//") },
  { name: "an answer", fragment: "#exercise.tlb.7", ...inField(ANSWER) },
];

function inEditor(editor, remark) {
  return {
    write: (tab, word) => typeAtStart(tab, `${remark} ${word}\n`, editor),
    shows: (tab) => tab.text(`${editor} .cm-content`),
  };
}

function inField(selector) {
  return {
    async write(tab, word) {
      await tab.page.bringToFront();
      await tab.fill(selector, word + (await tab.page.$eval(selector, ({ value }) => value)));
    },
    shows: (tab) => valueIn(tab, selector),
  };
}

/** Leaves room for not one character more. */
function fillStorage() {
  let filler = "";
  for (let size = 2 ** 23; size >= 1; size /= 2) {
    try {
      localStorage.setItem("filler", filler + "x".repeat(size));
      filler += "x".repeat(size);
    } catch {
      // A smaller piece may fit.
    }
  }
}

function forbidStorage() {
  for (const name of ["localStorage", "sessionStorage"])
    Object.defineProperty(window, name, {
      get() {
        throw new DOMException("The operation is insecure.", "SecurityError");
      },
    });
}

describeInBothBrowsers("what is typed", ({ open }) => {
  test.each(WORK)("$name follows between tabs, and outlives a reload", async ({ fragment, write, shows }) => {
    const first = await open(fragment);
    await write(first, "one");
    const second = await first.openTab(await fragmentIn(first));
    await write(second, "two");
    await first.page.bringToFront();
    await shows(first).toMatch(/two.*one/);
    await write(first, "three");
    for (const tab of [first, second]) {
      await tab.page.bringToFront();
      await shows(tab).toMatch(/three.*two.*one/);
      await tab.page.reload();
      await shows(tab).toMatch(/three.*two.*one/);
      await tab.text(".notice").toBe("");
    }
    expect((await savedPrograms(first)).length).toBeLessThanOrEqual(1);
  });

  test.each([
    { trouble: "is full", cause: (page) => page.evaluate(fillStorage), words: "storage is full" },
    {
      trouble: "is forbidden",
      cause: (page) => page.evaluateOnNewDocument(forbidStorage).then(() => page.reload()),
      words: "will not store anything",
    },
  ])("where storage $trouble, every view warns, and goes on with its work", async ({ cause, words }) => {
    const tab = await open("", { width: 390, height: 700 });
    await cause(tab.page);
    await tab.text(".welcome").toContain("lesson 1");
    await tab.text(".notice").toBe("");
    for (const { fragment, write } of WORK) {
      await goToFragment(tab, fragment);
      if (fragment.startsWith("#lesson")) await valueIn(tab, LIST).toBe("cow, from a lesson");
      if (fragment.startsWith("#exercise")) await tab.text(".practice .more").toContain("tlb");
      await write(tab, "mine");
      expect(await (await tab.page.waitForSelector(".notice")).isIntersectingViewport()).toBe(true);
    }
    await tab.text(".notice").toMatch(/“cow”.*“cow, from a lesson”.*your pager.*your answers/);
    await tab.text(".notice").toContain(words);
    await tab.click("Machine");
    await tab.fill(LIST, "swap");
    await tab.text(SOURCE).not.toContain("mine");
    await tab.fill(LIST, "cow");
    await tab.text(SOURCE).toContain("# mine");
  });

  test("deleting a program makes room for what was refused, and ends the warning", async () => {
    const tab = await open();
    tab.page.on("dialog", (dialog) => dialog.accept());
    await tab.pick({ "large.s": "nop\n".repeat(5000) });
    await valueIn(tab, LIST).toBe("large.s");
    await tab.page.evaluate(fillStorage);
    await tab.fill(LIST, "cow");
    await typeAtStart(tab, "# mine\n");
    await tab.text(".notice").toContain("storage is full");
    await tab.fill(LIST, "large.s");
    await tab.click("Delete");
    await tab.text(".notice").toBe("");
    await tab.page.reload();
    await tab.text(SOURCE).toContain("# mine");
  });

  test("tabs share settings, files and deletions, but each has its own program and breakpoints", async () => {
    const first = await open();
    await first.pick({ "mine.s": "nop\nnop" });
    await valueIn(first, LIST).toBe("mine.s");
    await typeAtStart(first, "");
    await first.page.keyboard.press("ArrowDown");
    await first.page.keyboard.press("F9");
    await first.click("Settings");

    const second = await first.openTab();
    second.page.on("dialog", (dialog) => dialog.accept());
    await typeAtStart(second, "# top\n");
    await second.click("Settings");
    await second.fill(FRAMES, "9");
    await second.pick({ "data.txt": "hello" });
    await second.text(".notice").toContain("data.txt");
    await second.fill(LIST, "swap");

    await first.page.bringToFront();
    await valueIn(first, FRAMES).toBe("9");
    await first.click("Files");
    await first.text(".files").toContain("data.txt");
    await first.text(".breakpoints .cm-gutterElement").toBe("||●");
    await first.page.reload();
    await valueIn(first, LIST).toBe("mine.s");

    await second.page.bringToFront();
    await second.fill(LIST, "mine.s");
    await second.click("Delete");
    await first.page.bringToFront();
    await first.text(".notice").toContain("deleted in another tab");
    await first.text(SOURCE).toContain("# top");
  });

  test("Share, edits and reloads, in any order, leave the latest work in one place", async () => {
    const tab = await open();
    await typeAtStart(tab, "# one\n");
    const oldLink = await share(tab);
    await typeAtStart(tab, "# two\n");
    await tab.text(".notice").toBe("");
    await tab.page.reload();
    await tab.text(SOURCE).toContain("# two# one");

    await tab.click("Next fault");
    await tab.text("[data-counter=faults]").toBe("1");
    await share(tab);
    await tab.page.reload();
    await tab.text("[data-counter=faults]").toBe("1");
    await typeAtStart(tab, "# three\n");
    await tab.page.reload();
    await tab.text(SOURCE).toContain("# three# two# one");
    expect(await savedPrograms(tab)).toEqual(["cow"]);

    // A link is a picture of its own time, and says where the later work is.
    await goToFragment(tab, oldLink);
    await tab.text(SOURCE).toMatch(/^# one/);
    await tab.text(".notice").toContain("list of programs, as “cow”");
  });

  test("a reload keeps every view as it was left, and a lesson at its step with its edit", async () => {
    const tab = await open("#lesson?number=4&step=2&frames=9");
    await typeAtStart(tab, "# mine\n");
    await tab.click("Replacement lab");
    await tab.fill(".lab textarea", "9 8 7");
    await tab.click("PTE inspector");
    await tab.fill(".inspector input", "0x1234");
    await tab.click("Practice");
    await tab.click("Another");
    await tab.fill(ANSWER, "0x0");
    await tab.click("Check");
    await tab.text(".answers .bad").toBe("✗ wrong");
    await tab.click("Pager lab");
    await tab.page.reload();

    await tab.text(PAGER).toContain("Your pager");
    await valueIn(tab, ".lab textarea").toBe("9 8 7");
    await valueIn(tab, ".inspector input:not([type=checkbox])").toBe("0x1234");
    await valueIn(tab, ANSWER).toBe("0x0");
    await tab.text(".answers .bad").toBe("✗ wrong");
    await tab.click("Machine");
    await tab.text(SOURCE).toMatch(/^# mine/);
    await tab.text(".lesson").toMatch(/tep 2 of/);
    await tab.click("Settings");
    await valueIn(tab, FRAMES).toBe("9");

    // The address names the edit, and only Share carries it to someone else.
    const stranger = await open(await fragmentIn(tab));
    await stranger.text(".notice").toContain("This browser has no program");
    await tab.page.bringToFront();
    const link = await share(tab);
    await stranger.page.bringToFront();
    await goToFragment(stranger, link);
    await stranger.text(SOURCE).toMatch(/^# mine/);
  });

  test("the address catches up after more changes than a browser allows at once", async () => {
    const tab = await open("#entry?value=0");
    await tab.page.$eval(".inspector input", async (field) => {
      for (let value = 1; value <= 250; value++) {
        field.value = value;
        field.dispatchEvent(new Event("input"));
        await new Promise((resolve) => setTimeout(resolve));
      }
    });
    await expect.poll(() => fragmentIn(tab), PATIENCE).toContain("value=250");
  });

  test("a program that is served again is the new build, with the user's settings and files", async () => {
    const path = join(scratchFolder(), "main.s");
    let site;
    async function serve(source) {
      const port = site ? new URL(site.url).port : "0";
      if (site) await Promise.all([once(site.server, "exit"), site.server.kill()]);
      writeFileSync(path, source);
      site = await startServer(path, "--port", port);
    }
    onTestFinished(() => site.server.kill());
    await serve("nop # first");
    const tab = await open(site.url);
    await tab.click("Settings");
    await tab.fill(FRAMES, "9");
    await tab.pick({ "data.txt": "hello" });
    await tab.text(".notice").toContain("data.txt");

    await serve("nop # second");
    await tab.page.reload();
    await tab.text(SOURCE).toBe("nop # second");
    await share(tab);
    await serve("nop # third");
    await tab.page.reload();
    await tab.text(SOURCE).toBe("nop # third");
    await serve("nop # fourth");
    await tab.page.evaluate(() => dispatchEvent(new Event("focus")));
    await tab.text(SOURCE).toBe("nop # fourth");
    await tab.click("Files");
    await tab.text(".files").toContain("data.txt");
    await tab.click("Settings");
    await valueIn(tab, FRAMES).toBe("9");
    expect(await savedPrograms(tab)).toEqual([]);

    await typeAtStart(tab, "# mine\n");
    await tab.text(".notice").toContain("will not follow “main.s”");
    await tab.page.reload();
    await tab.text(SOURCE).toBe("# minenop # fourth");
    await goToFragment(tab, "#served");
    await tab.text(SOURCE).toBe("nop # fourth");
    await tab.text(".notice").toContain("list of programs, as “main.s”");
  });

  test("a setting from a served ELF's header can be typed over, and Revert brings it back", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "main.s"), "# pagewalk: --frames 8\n.globl _start\n_start: nop");
    writeFileSync(join(folder, "other.s"), "other: nop");
    const { server, url } = await startServer(join(folder, "main.s"), "--link", join(folder, "other.s"));
    onTestFinished(() => server.kill());
    const tab = await open(url);
    tab.page.on("dialog", (dialog) => dialog.accept());
    await tab.click("Settings");
    await valueIn(tab, FRAMES).toBe("8");
    await tab.page.focus(FRAMES);
    for (const key of ["End", "Backspace", "1", "6"]) await tab.page.keyboard.press(key);
    await tab.page.reload();
    await tab.click("Settings");
    await valueIn(tab, FRAMES).toBe("16");
    await tab.click("Revert");
    await valueIn(tab, FRAMES).toBe("8");
  });

  test.each([
    { shown: "C", files: ["lines.5.elf", "lines.c"], words: "number * number" },
    { shown: "a disassembly", files: ["lines.5.elf"], words: "_start" },
  ])("a setting that is invalid for a moment leaves $shown and its breakpoint", async ({ files, words }) => {
    const tab = await open();
    await tab.pick(
      Object.fromEntries(files.map((name) => [name, readFileSync(join(ROOT, "test/recorded", name))])),
    );
    await tab.text(SOURCE).toContain(words);
    await typeAtStart(tab, "");
    for (let line = 1; line < 10; line++) await tab.page.keyboard.press("ArrowDown");
    await tab.page.keyboard.press("F9");
    await tab.click("Settings");
    for (const [value, problem] of [
      ["1x", /frames/],
      ["16", /^$/],
    ]) {
      await tab.fill(FRAMES, value);
      await tab.text(".problem").toMatch(problem);
      await tab.text(SOURCE).toContain(words);
      await tab.text(".breakpoints").toBe("●");
    }
    await tab.click("Memory");
    await tab.fill(".speed input", "6");
    await tab.click("Play");
    await tab.text(".now").toContain("breakpoint");
  });

  test("after Restart, a program takes another input, or its last one, which outlives a reload", async () => {
    const tab = await open();
    await tab.pick({ "echo.s": ECHO });
    async function playUntilAsked() {
      await tab.text(".memory").toContain("echo.s");
      await tab.text("[data-counter=cycles]").toBe("0");
      await tab.fill(".speed input", "6");
      await tab.click("Play");
      await tab.text(".now").toContain("waiting for input");
    }
    await playUntilAsked();
    await tab.page.type(INPUT, "first\n");
    await tab.text(".console pre").toBe("first\n");

    await tab.click("Restart");
    await playUntilAsked();
    await tab.page.type(INPUT, "no new line");
    await tab.click("End input");
    await tab.text(".console pre").toBe("no new line");

    for (const reloads of [false, true]) {
      if (reloads) await tab.page.reload();
      await tab.text(".memory").toContain("echo.s");
      await tab.click("Restart");
      await playUntilAsked();
      await tab.click("As last time");
      await tab.text(".console pre").toBe("no new line");
    }
  });

  test("a trace outlives a reload, and one that is too large is asked for again", async () => {
    const tab = await open("#replacement?refs=1,2");
    await tab.pick({ "trace.txt": "1\n2\n3\n1\n" }, TRACE);
    await tab.text(".lab h2").toContain("4 references to 3 pages");
    await tab.page.reload();
    await tab.text(".lab h2").toContain("4 references to 3 pages");

    // The small one of the same name must not stand in for it.
    const large = `${"1".padEnd(1023)}\n`.repeat(1025);
    await tab.pick({ "trace.txt": large }, TRACE);
    await tab.text(".lab h2").toContain("1,025 references");
    await tab.page.reload();
    await tab.text(".lab .problem").toMatch(/Open “trace.txt” again.*1 MiB/);
    await tab.text(".lab h2").toBe("");
    await tab.click("Type a string instead");
    await tab.text(".lab h2").toContain("2 references");
  });

  test("passed stages outlive a reload, follow between tabs, and say when the pager has changed", async () => {
    const first = await open("#pager");
    const second = await first.openTab("#pager");
    await second.pick({ "mine.ts": modelWith("machine.freeSlot(contents.slot);", "{}") }, ".pager input");
    await second.text(PAGER).not.toContain("Your pager.");
    await second.click("Check");
    await second.text(".progress").toContain("Stage 3 does not pass yet");
    await second.page.reload();
    for (const tab of [second, first]) {
      await tab.page.bringToFront();
      await tab.text(".status").toBe("✓ passed|✓ passed");
      await tab.text(".progress").toMatch(/^Stage 3 is next\. *$/);
    }
    await typeAtStart(first, " ", ".pager");
    await first.text(".progress").toContain("The pager has changed since");
  });

  test("a notice goes with what it was about, and a broken link takes nothing away", async () => {
    const tab = await open();
    const good = ["#exercise.eat.1", await share(tab), "#lesson?number=2", "#pager", "#entry?value=1"];
    const broken = ["#v1.broken", "#exercise.nothing.1", "#lesson?number=99", "#served", "#v2.AAAA"];
    for (const [index, fragment] of good.entries()) {
      await goToFragment(tab, broken[index]);
      await tab.text(".notice").toContain("This link cannot be opened");
      await goToFragment(tab, fragment);
      await tab.text(".notice").toBe("");
    }
    await goToFragment(tab, "#v1.broken");
    await tab.text(".notice").toContain("This link cannot be opened");
    expect(await fragmentIn(tab)).toMatch(/^#lesson\?number=2/);
    await tab.fill(LIST, "swap");
    await tab.text(".notice").toBe("");
  });

  test("what cannot be read is set aside, with a warning", async () => {
    const tab = await open("#exercise.tlb.7");
    const later = '{"version":2,"answers":{"typed":["hit"]}}';
    await tab.page.evaluate((text) => localStorage.setItem("pagewalk.answers.tlb.7", text), later);
    await tab.page.reload();
    await tab.text(".notice").toMatch(/Your answers could not be read/);
    expect(await tab.page.evaluate(() => ({ ...localStorage }))).toEqual({
      "pagewalk.unreadable.answers.tlb.7": later,
    });
  });
});
