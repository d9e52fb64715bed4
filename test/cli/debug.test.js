import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pagewalk, scratchFolder } from "../support/cli.js";

/** What each command printed. `program` is a shipped one's name, or source. */
function replies(program, ...commands) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.s"), `.include "pagewalk.inc"\n${program}`);
  const { status, stdout, stderr } = pagewalk(["debug", program.includes("\n") ? "a.s" : program], {
    cwd,
    input: commands.map((line) => `${line}\r\n`).join(""),
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout.split(/^\(pagewalk\).*\n/m).slice(1);
}

const STORES =
  ".bss\nv: .space 4\n.text\n la s0, v\n li t0, 1\n sw t0, 0(s0)\n li t0, 2\nsecond: sw t0, 0(s0)\n li t0, 3\n sw t0, 0(s0)\n nop";

test("with W cleared and no invlpg, the stale TLB entry lets a store through", () => {
  const [, , cleared, stale, seen, , , fault] = replies(
    STORES,
    "b second",
    "c",
    "clear W v",
    "step",
    "x v 1",
    "step",
    "invlpg v",
    "step",
  );
  expect(cleared).toContain("the TLB still has W=1");
  expect(stale).not.toContain("fault");
  expect(seen).toContain("0x10010000: 0x00000002");
  expect(fault).toContain("error 7: user write to a present, read-only page");
});

test("watchpoints stop on a word and on an entry", () => {
  const [, first, second, , , , entry] = replies(
    STORES,
    "watch v",
    "c",
    "",
    "delete",
    "goto cycle 0",
    "watch pte v",
    "c",
  );
  expect(first).toContain("was 0x00000000  0\n  now 0x00000001  1");
  expect(second).toContain("now 0x00000002  2");
  expect(entry).toContain("now 0x00001007  frame 1");
});

test("a breakpoint on a line that faults stops once", () => {
  const [, hit, end] = replies("cow", "break cow.s:31", "c", "c");
  expect(hit).toMatch(/breakpoint 1\n.*pid 2 {2}next: cow.s:31/);
  expect(end).toContain("the run is over, with exit status 0");
});

test("looking changes nothing, and going back and forth repeats no output", () => {
  const looks = [
    "regs",
    "list",
    "x array",
    "xp 0",
    "walk array",
    "pte array",
    "tables",
    "tlb",
    "frames",
    "swap",
    "maps",
    "ps",
    "help",
  ];
  const answers = replies(
    "swap",
    "goto fault 8",
    "stats",
    ...looks,
    "stats",
    "c",
    "previous fault",
    "back 5",
    "c",
  );
  expect(answers.join("")).not.toContain("error:");
  expect(answers[2 + looks.length]).toBe(answers[1]);
  expect(answers[2 + looks.indexOf("x array")]).toContain("0x10010000: 0x00000001");
  expect(answers[2 + looks.indexOf("swap")]).toMatch(/1 {2}1:0x10010/);
  expect(answers.join("").match(/= 21/g)).toHaveLength(1);
});

test("an evicted page comes back from swap", () => {
  const [, , evicted, back] = replies(STORES, "b second", "c", "evict v", "step");
  expect(evicted).toContain("written to swap slot 1");
  expect(back).toContain("reads swap slot 1");
});

test("input is typed at the prompt", () => {
  const [waiting, , done] = replies("syscall SYS_read_int\n print_int a0", "c", "input 31", "c");
  expect(waiting).toContain("waiting for input");
  expect(done).toMatch(/^31$/m);
});

test("a mistake gets a hint, and the prompt carries on", () => {
  const [unknown, label, hole, count, after] = replies(
    "cow",
    "frmaes",
    "x vlaue",
    "x 0",
    "step many",
    "step",
  );
  expect(unknown).toContain("did you mean 'frames'?");
  expect(label).toContain("did you mean 'value'?");
  expect(hole).toContain("0x00000000 is in no region");
  expect(count).toContain("not a whole number");
  expect(after).toContain("next: cow.s:13");
});

test("words that a command would not read are refused, and the command does nothing", () => {
  const extraIn = {
    "break _start if x": "if x",
    "list 12 20": "20",
    "continue 3": "3",
    "step 1 2": "2",
    "step fault 2": "2",
    "watch value 4": "4",
    "watch pte value 4": "4",
    "walk $sp + 8": "+ 8",
    "frames some": "some",
    "x/2 value 2 2": "2",
    "clear W value now": "now",
    "previous page": "page",
    "quit now": "now",
  };
  const answers = replies("cow", "where", ...Object.keys(extraIn), "points", "where");
  for (const [index, extra] of Object.values(extraIn).entries())
    expect(answers[1 + index]).toContain(`error: '${extra}' is more than this command takes`);
  expect(answers[1]).toContain("say break [LABEL|LINE|ADDRESS]");
  expect(answers.at(-2)).toContain("there are no breakpoints");
  expect(answers.at(-1)).toBe(answers[0]);
});

test("the longer forms of a command, and a comment after it, are not extra words", () => {
  const moves = ["next fault", "step line 2", "back fault", "fault # the next one", "step 20"];
  const others = ["frames all", "x/x value 2", "clear pte value W", "input a b c", "info registers"];
  expect(replies("cow", ...moves, ...others).join("")).not.toContain("error:");
});

test.each([
  ["my prog.s", ["my prog.s:2", '"my prog.s:2"', "'my prog.s:2'", '"my prog.s":2', "my\\ prog.s:2"]],
  ["Bob's lab.s", ["Bob's lab.s:2", `"Bob's lab.s":2`, "'Bob'\\''s lab.s:2'"]],
])("a line of %s can be named with or without quotes", (name, places) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, name), "nop\nnop\nnop\n");
  const input = places.map((place) => `break ${place}\nlist ${place}\n`).join("");
  const { stdout } = pagewalk(["debug", name], { cwd, input });
  expect(stdout).not.toContain("error");
  expect(stdout.match(/breakpoint at .*/g)).toEqual(places.map(() => `breakpoint at ${name}:2, 0x00400004`));
});
