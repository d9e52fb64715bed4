import { describe, expect, test } from "vitest";
import { lacksChromium, usePage } from "../support/page.js";
import { lineWith, MODEL, modelWith } from "../support/pagers.js";

describe.skipIf(lacksChromium())("a mark", () => {
  const { open } = usePage();

  test("Practice reads each kind's answers in other words, and asks again for what it cannot read", async () => {
    const { page, text, click } = await open("#exercise.translate.1");
    // The working's own answers, as a student might put them.
    const reworded = (answer, kind, index) => {
      if (answer === "page fault") return index % 2 ? "N/A" : "page-fault";
      if (kind === "tlb" && /^(yes|no)$/.test(answer)) return answer === "yes" ? "TLB hit" : "TLB miss";
      if (kind === "eat") return `${answer} nanoseconds`;
      return answer.startsWith("0x") ? `= ${answer.slice(2).toUpperCase()}h` : `${answer}.`;
    };
    for (const kind of ["translate", "walk", "tlb", "replace", "eat", "pte"]) {
      await page.getByLabel("Kind").selectOption(kind);
      await click("Show the working");
      const answers = await page.locator(".solution b").allTextContents();
      const blanks = page.locator(".answers input");
      for (const [index, answer] of answers.entries())
        await blanks.nth(index).fill(reworded(answer, kind, index));
      await page.keyboard.press("Enter");
      await text(".answers [role=status]").toBe(`${answers.length} of ${answers.length} right`);

      await blanks.first().fill("no idea");
      await page.keyboard.press("Enter");
      const others = answers.length - 1;
      await text(".answers [role=status]").toBe(`${others} of ${others} right, and 1 to write again`);
      await text(".answers").not.toContain("wrong");
    }
    await click("Clear");
    await text(".answers [role=status]").toBe("");
  });

  test("the inspector ticks only an access that is sure to pass", async () => {
    const { page, text } = await open();
    for (const [query, signs] of Object.entries({
      // With R, W and X all 0, RISC-V's entry points at a table, and there is none below the last.
      "layout=sv39&value=0x3221": "✗✗✗✗✗✗",
      "layout=sv39&value=0x3221&directory=1": "??????",
      "layout=sv32&value=0x1": "✗✗✗✗✗✗",
      // V, R and U: only a user's read.
      "layout=sv32&value=0x13": "✓✗✗✗✗✗",
      // P and U, but not W. The PTE may yet refuse a read.
      "layout=ia32&value=0x3005&directory=1": "?✗?✗",
      "layout=ia32&value=0x3005": "✓✗✓✗",
      "layout=ia32&value=0x3005x": "",
    })) {
      await page.evaluate((hash) => void Object.assign(location, { hash }), `#entry?${query}`);
      const shown = async () =>
        (await page.locator("[aria-label=Accesses] td:visible").allTextContents())
          .map(([sign]) => sign)
          .join("");
      await expect.poll(shown, { timeout: 30_000, message: query }).toBe(signs);
    }
    await text(".inspector [aria-live]").toContain("0x3005x");
  });

  test("the pager's editor takes an indent back, and marks the line of an unclosed string", async () => {
    const { page, text, click } = await open("#pager");
    await page.locator(".pager .cm-line", { hasText: "machine.regionOf" }).click();
    await page.keyboard.press("End");
    await page.keyboard.type(
      "\nif (write) {\nfor (;;) {\nbreak;\n}\n} else {\nconst a = [\n1,\n];\n}\nf({\nb: 1,\n});",
    );
    const stored = await page.evaluate(() => localStorage.getItem("pagewalk.pager"));
    expect(stored).toContain(`
    if (write) {
      for (;;) {
        break;
      }
    } else {
      const a = [
        1,
      ];
    }
    f({
      b: 1,
    });
`);
    await page.keyboard.type('\nconsole.log("fault);\nconsole.log("done");');
    await click("Check");
    await text(".pager-lab .problem").toContain(
      `pager.ts:${lineWith(stored, "});") + 1}:17: error: this string`,
    );
    await text(".cm-lintRange-error").toBe('"fault);');
  });

  test("a finding has its history, and stage 8 is checked only on request", async () => {
    const { page, text, click, sees, audit } = await open("#pager", {
      viewport: { width: 1366, height: 768 },
    });
    page.on("dialog", (dialog) => dialog.accept());
    async function check(source) {
      const file = { name: "mine.ts", mimeType: "text/plain", buffer: Buffer.from(source) };
      await page.locator(".pager input[type=file]").setInputFiles(file);
      await expect.poll(() => page.evaluate(() => localStorage.getItem("pagewalk.pager"))).toBe(source);
      await click("Check");
    }
    const leaking = modelWith("machine.freeSlot(contents.slot);", "{}");
    await check(leaking);
    await sees({ ".history": /^The last steps of slot \d+:/ });
    await text(".history li").toContain(
      `pager.ts:${lineWith(leaking, "machine.setPte(pid, page, entry);")} set`,
    );
    await audit();

    expect(await page.locator("[data-stage]").count()).toBe(7);
    await page.getByLabel("Also check stage 8").check();
    await page.reload();
    await check(MODEL);
    await page.getByText("Every stage has passed").waitFor({ timeout: 100_000 });
    await text("[data-stage='8'] summary").toMatch(/Protect.*✓ passed/);
    await page.locator("[data-stage='8'] summary").click();
    await click("Watch it run");
    await text(".trial h2").toContain("Stage 8");
    await text(".trial .now").toContain("Nothing has run yet");
  });
});
