// Right pagers of other designs, none of which may get a finding. Those in C need zig on the PATH.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import { compilePager } from "../../src/cli/machine/pager-file.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";
import { seeded } from "../support/arbitraries.js";
import { pagewalk, scratchFolder } from "../support/cli.js";
import { CONFORMANCE, linuxProgram, run } from "../support/machine.js";
import { compareWithModel, steps } from "../support/model-trial.js";
import { firstFinding, lineWith, modelWith, PAGERS, pagerFrom } from "../support/pagers.js";

const READ_SLOT = "machine.readSlot(contents.slot, frame);";
const TAKE = "machine.allocFrame() ?? evict(chooseVictim());";
const FILLED = "    contents.frame = frame;\n    frames.set(frame, contents);\n";
const CLOCK = "    for (;;) {\n      const frame = hand;";
const victimBy = (code) => [
  CLOCK,
  `const choices = [...frames.keys()].filter((frame) => frame !== mustStay); ${code}\n${CLOCK}`,
];

// biome-ignore format: each design, as edits to the model
const DESIGNS = {
  "frees a slot at swap-in, and so must write again":
    [READ_SLOT, `{ ${READ_SLOT} machine.freeSlot(contents.slot); contents.slot = undefined; contents.isDirty = true; }`],
  "frees a slot before it reads it":
    [READ_SLOT, `{ machine.freeSlot(contents.slot); ${READ_SLOT} contents.slot = undefined; contents.isDirty = true; }`],
  "reads into a spare frame before it evicts": [
    "let hand = 0;", "let hand = 0, spare;",
    TAKE, "spare ?? machine.allocFrame();",
    FILLED, `${FILLED} spare = machine.allocFrame() ?? evict(chooseVictim(frame));\n`,
    "const wasUsed = clear", "if (!frames.has(frame)) continue; const wasUsed = clear",
    "if (user) removeUser(user);", "if (user) removeUser(user); if (users.size === 0 && spare !== undefined) { machine.freeFrame(spare); spare = undefined; }",
  ],
  "frees the victim's frame, saves it, and takes it again":
    ["saveIfDirty(victim, frame);\n    return frame;", "machine.freeFrame(frame); saveIfDirty(victim, frame); return machine.allocFrame();"],
  "calls invlpg first, and never for A": [
    "    machine.setPte(pid, page, entry);", "machine.invlpg(pid, page); machine.setPte(pid, page, entry | 0);",
    "    machine.invlpg(pid, page);\n  }\n\n  // Stage 2", "  }\n\n  // Stage 2",
    "      machine.invlpg(pid, page);\n    }\n    return wasUsed", "    }\n    return wasUsed",
  ],
  "uses every bit that the MMU ignores": ["| rights | PRESENT", "| rights | PRESENT | 0xf00", "const ELSEWHERE = 1 << 9;", "const ELSEWHERE = ~DIRTY & ~ACCESSED & ~PRESENT;"],
  "takes two faults for a store": ["if (write && must", "if (write && machine.getPte(pid, page) & PRESENT && must"],
  "chooses by NRU, at random": victimBy(`
    const unused = choices.filter((frame) => !clearAccessed(frames.get(frame)));
    const best = unused.length > 0 ? unused : choices;
    return best[Math.floor(Math.random() * best.length)];`),
  "chooses by aging": victimBy(`
    for (const each of frames.values()) each.age = ((each.age ?? 0) >> 1) | (clearAccessed(each) ? 128 : 0);
    return choices.reduce((a, b) => (frames.get(b).age < frames.get(a).age ? b : a));`),
};

function isRight(load) {
  let pager;
  beforeAll(async () => {
    pager = await load();
  }, 600_000);

  test("passes every stage", () => {
    for (const seed of [1, 2, 3]) expect(firstFinding(pager, seed)).toBe(undefined);
  });

  test("gets no finding from random programs", () => {
    fc.assert(
      fc.property(fc.constantFrom(5, 8, 40), fc.boolean(), steps, (frames, asid, taken) =>
        compareWithModel({ frames, asid }, taken, { pager }),
      ),
      { ...seeded(10), endOnFailure: true },
    );
  });
}

describe.each(Object.entries(DESIGNS))("a pager that %s", (_, edits) => {
  isRight(() => pagerFrom(modelWith(...edits)));
});

describe.each(["aging.ts", "swap-cache.ts", "clock.c", "rings.c"])("%s", (name) => {
  isRight(async () => loadPager(await compilePager(join(PAGERS, name), []), NODE_HOST));
});

describe("a pager in C", () => {
  const CLOCK_C = readFileSync(join(PAGERS, "clock.c"), "utf8");

  function check(text, name = "pager.c", flags = ["--stage", "2"]) {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, name), text);
    const { status, stdout, stderr } = pagewalk(["lab", "check", name, "--json", ...flags], { cwd });
    return {
      status,
      stderr,
      findings: status === 2 ? [] : JSON.parse(stdout).stages.flatMap(({ findings }) => findings),
    };
  }

  test("passes every stage, and prints Linux's output in 6 frames", async () => {
    const pager = loadPager(await compilePager(join(PAGERS, "clock.c"), []), NODE_HOST);
    for (const seed of [1, 2, 3]) expect(firstFinding(pager, seed)).toBe(undefined);
    for (const name of ["code", "cow", "mmap", "protect", "restart", "shared"]) {
      const { program, expected } = linuxProgram(name);
      expect(run(program, { frames: 6 }, { pager }).output).toBe(expected);
    }
  }, 600_000);

  test("may be C++", () => {
    const text = `#include <map>\n#include "pager.h"\nstd::map<unsigned, int> frames;\nvoid pager_fault(int pid, unsigned page, bool) {
      auto region = region_of(pid, page);\n int frame = frames[page] = alloc_frame();
      if (region.file) read_file(region.file, region.index, frame); else zero_frame(frame);
      set_pte(pid, page, frame << 12 | PTE_P | PTE_U | (region.writable ? PTE_W : 0));\n}`;
    expect(check(text, "pager.cpp", ["--stage", "1"])).toMatchObject({ status: 0, findings: [] });
  }, 600_000);

  const UNMAP = "    struct frame *f = &frames[frame];\n    remove_user(frame, pid, page);";
  test.each([
    ["stale-tlb", "    invlpg(pid, page);", "", "set_pte(pid, page, entry);", "cleared P"],
    ["bad-argument", "    free_frame(frame);", "    free_frame(-1);", "free_frame(-1)", "free_frame with -1"],
    ["crash", UNMAP, `${UNMAP}\n    frames[5000000].slot = 1;`, "5000000", "outside its memory"],
    ["crash", UNMAP, `${UNMAP}\n    assert(frame < 0);`, "assert(frame", "frame < 0"],
    ["crash", UNMAP, `${UNMAP}\n    for (;;) assert(malloc(1 << 20));`, "assert(malloc", "malloc"],
    ["crash", UNMAP, `${UNMAP}\n    exit(3);`, null, "exit(3)"],
    ["timeout", UNMAP, `${UNMAP}\n    for (;;); // ever`, "// ever", "2,000,000,000 steps"],
  ])("gets %s for %#, with its line", (code, old, changed, words, message) => {
    const text = CLOCK_C.replace(old, changed).replace("<stdlib.h>", "<stdlib.h>\n#include <assert.h>");
    const line = words && lineWith(text, words);
    expect(check(text).findings[0]).toMatchObject({
      code,
      line,
      file: "pager.c",
      message: expect.stringContaining(message),
    });
  });

  test("that does not compile, or is no pager, cannot be loaded", () => {
    expect(check('#include "pager.h"\nint x = ;')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("pager.c:2:9"),
    });
    expect(check("int x;")).toMatchObject({ status: 2, stderr: expect.stringContaining("is no pager") });
  });

  test("prints into the narration, and can open no file", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "mine.txt"), "text");
    const talks = CLOCK_C.replace("<stdlib.h>", "<stdio.h>\n#include <stdlib.h>").replace(
      "    if (!frames) {",
      '    printf("%x %d\\n", page, fopen("mine.txt", "r") != NULL);\n    if (!frames) {',
    );
    writeFileSync(join(cwd, "pager.c"), talks);
    const { status, stderr } = pagewalk(["run", "hello", "--pager", "pager.c"], { cwd });
    expect(status).toBe(0);
    expect(stderr).toContain(
      `calls pager_fault(1, 0x00400, false)\n  prints   400 0\n  pager    pager.c:${lineWith(talks, "= region_of(pid")}  region_of(1, 0x00400)`,
    );
  });
});

// The other two need mremap.
test.each(["descriptors", "family", "file", "fork", "guard", "pipes", "share", "signals"])(
  "under the model, %s.c prints Linux's output in 6 frames",
  (name) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "model.ts"), modelWith());
    const path = join(CONFORMANCE, "c", name);
    expect(
      pagewalk(["run", "-q", `${path}.c`, "--pager", "model.ts", "--frames", "6"], { cwd }),
    ).toMatchObject({ status: 0, stdout: readFileSync(`${path}.out`, "utf8") });
  },
  600_000,
);
