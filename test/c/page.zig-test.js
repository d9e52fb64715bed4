import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startServer } from "../support/browser.js";
import { pagewalk, scratchFolder } from "../support/cli.js";
import { lacksChromium, usePage } from "../support/page.js";

const SOURCE = `#include <stdio.h>
int total;
void add(int n) {
  total += n;
}
int main(void) {
  puts("start");
  add(2);
  printf("%d\\n", total);
  return 0;
}
`;

const FORKS = `#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
int main(void) {
  int *number = malloc(sizeof *number);
  *number = 5;
  if (fork() == 0)
    *number = 6;
  wait(NULL);
}
`;

describe.skipIf(lacksChromium())("the page", () => {
  const { open, browser } = usePage();

  test("an ELF that is dropped with its C steps by line, forward and back", async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "sum.c"), SOURCE.replaceAll("\n", "\r\n"));
    writeFileSync(join(cwd, "other.c"), SOURCE);
    pagewalk(["asm", "sum.c", "-o", "sum.elf"], { cwd });
    const { page, text } = await open();
    const drop = (...names) =>
      page.locator(".program input[type=file]").setInputFiles(names.map((name) => join(cwd, name)));
    await drop("sum.c");
    await text(".notice").toContain("pagewalk asm sum.c");
    await drop("sum.elf");
    await text(".cm-content").toContain("total += n;");
    await drop("sum.elf", "other.c");
    await text(".notice").toContain("sum.elf has no lines from other.c");
    await text(".cm-content").not.toContain("total += n;");
    await drop("sum.c");
    await text(".cm-content").toContain("total += n;");
    await drop("sum.elf");
    await text(".cm-content").not.toContain("total += n;");
    await drop("sum.c", "sum.elf");
    await text(".cm-content").toContain("total += n;");

    const visit = async (key, numbers) => {
      for (const number of numbers) {
        await page.keyboard.press(key);
        await text(".current-line").toBe(SOURCE.split("\n")[number - 1]);
      }
    };
    await visit("l", [6, 7, 8, 3, 4, 5, 9, 10]);
    await text(".console pre").toBe("start\n2\n");
    await visit("Shift+L", [9, 5, 4, 3, 8, 7]);
    await text(".console pre").toBe("");
  }, 300_000);

  test("`web sum.c` opens the page on the program, which then fits in a link", async () => {
    const path = join(scratchFolder(), "sum.c");
    writeFileSync(path, SOURCE);
    const { server, url } = await startServer(path);
    onTestFinished(() => server.kill());
    const served = await browser().newPage();
    onTestFinished(() => served.close());
    await served.goto(url);
    await served.getByText("total += n;").waitFor();
    await served.getByRole("button", { name: "Share" }).click();
    await served.getByText("A link to this program").waitFor();
    expect(served.url().length).toBeLessThan(100_000);

    const { text, playToEnd } = await open(new URL(served.url()).hash);
    await text(".cm-content").toContain("total += n;");
    await playToEnd();
    await text(".console pre").toBe("start\n2\n");
  }, 300_000);

  test("after a fork, the page that faults is in sight in both processes, and its frames show the word that parts them", async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "fork.c"), FORKS);
    pagewalk(["asm", "fork.c", "-o", "fork.elf"], { cwd });
    const { page, text, click, sees } = await open("", { viewport: { width: 1366, height: 768 } });
    await page
      .locator(".program input[type=file]")
      .setInputFiles([join(cwd, "fork.c"), join(cwd, "fork.elf")]);
    await text(".cm-content").toContain("*number = 6;");
    for (const line of ["int main", "malloc", "= 5", "fork()", "wait", "fork()", "= 6"]) {
      await click("Next line");
      await text(".current-line").toContain(line);
    }
    await click("Next fault");
    await sees({ ".wanted": "0x40000", "page 0x40000 of pid 1": "W=0", "page 0x40000 of pid 2": "W=0" });
    await page.keyboard.press("i");
    await text(".frames .glimpse").toMatch(/… 5\|.*… 6/);
    await text("[data-pid='1'] .cell").not.toContain("text");
    await page.getByLabel("Show the pages of every process").check();
    await text("[data-pid='1'] .cell").toContain("text");
  }, 300_000);
});
