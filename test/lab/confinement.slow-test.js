// What a submission's compiler and imports may read, and what C gets for following NULL. It needs zig on the PATH.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import { compilePager } from "../../src/cli/machine/pager-file.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";
import { scratchFolder } from "../support/cli.js";
import { edited, firstFinding, lineWith, PAGERS } from "../support/pagers.js";

const SECRET = "seed4101";
const EMPTY_PAGER = '#include "pager.h"\nvoid pager_fault(int pid, unsigned page, bool write) {}\n';

/** A course's folder, with a secret beside the submission `ada`, and links to it inside. */
function course(name, text) {
  const folder = scratchFolder();
  const own = join(folder, "ada");
  mkdirSync(join(own, "lib"), { recursive: true });
  for (const secret of ["course.json", "ada.js"])
    writeFileSync(join(folder, secret), `${SECRET} ${SECRET}\n`);
  symlinkSync("../course.json", join(own, "link.h"));
  symlinkSync("..", join(own, "up"));
  writeFileSync(join(own, "lib/mine.h"), "#define MINE 1\n");
  const path = join(own, name);
  writeFileSync(path, text.replaceAll("FOLDER", folder));
  return { folder, own, path };
}

/** All that a student could get to see. */
async function outcomeOf(path, options) {
  try {
    const code = await compilePager(path, [], options);
    return code.bytes ? Buffer.from(code.bytes).toString("latin1") : JSON.stringify(code);
  } catch (error) {
    return error.message;
  }
}

describe("a confined submission", () => {
  test.each([
    ["pager.c", '#include "../course.json"'],
    ["pager.c", '#include "FOLDER/course.json"'],
    ["pager.c", "#include <../course.json>"],
    ["pager.c", `#include <${"../".repeat(20)}FOLDER/course.json>`],
    ["pager.c", "#define S(x) #x\n#define P(x) S(../x.json)\n#include P(course)"],
    ["pager.c", '#include "link.h"'],
    ["pager.c", '#include "up/course.json"'],
    ["pager.c", '__attribute__((used)) const char s[] = {\n#embed "FOLDER/course.json"\n};'],
    ["pager.c", '#if __has_include("../course.json")\n#error seed4101\n#endif'],
    ["pager.c", '__asm__(".include \\"FOLDER/course.json\\"");'],
    ["pager.c", '__asm__(".section .custom_section.a,\\"\\",@\\n.incbin \\"FOLDER/course.json\\"");'],
    ["pager.cpp", 'void f() { asm(".include \\"FOLDER/course.json\\""); }'],
    ["pager.js", 'import "../course.json";'],
    ["pager.js", 'import "../ada.js";'],
    ["pager.js", 'import "./link.h";'],
    ["pager.js", 'import "./up/course.json";'],
  ])(
    "%s gets nothing from %s",
    async (name, text) => {
      const { own, path } = course(name, name.endsWith("js") ? text : `${text}\n${EMPTY_PAGER}`);
      expect(await outcomeOf(path, {})).toContain(SECRET);
      expect(await outcomeOf(path, { confinedTo: own })).not.toContain(SECRET);
    },
    600_000,
  );

  test("has its own headers, and a lone file has no neighbours", async () => {
    const { own, path } = course(
      "pager.c",
      `#include <stdio.h>\n#include "lib/../lib/mine.h"\n${EMPTY_PAGER}`,
    );
    expect(await compilePager(path, [], { confinedTo: own })).toMatchObject({ language: "wasm" });
    expect(await outcomeOf(path, { confinedTo: path })).toContain("mine.h' file not found");
    const hidden = [join(own, "lib/mine.h")];
    expect(await outcomeOf(path, { confinedTo: own, hidden })).toContain("mine.h' file not found");
  });

  test("cannot be a link to elsewhere", async () => {
    const { own } = course("pager.js", "");
    const link = join(own, "other.js");
    symlinkSync("../ada.js", link);
    for (const confinedTo of [own, link])
      expect(await outcomeOf(link, { confinedTo })).toContain("is not a plain file of the submission's own");
  });
});

describe("in C and C++", () => {
  const CLOCK = readFileSync(join(PAGERS, "clock.c"), "utf8");
  const FIRST = "    if (!frames) {";

  async function findingOf(text, name = "pager.c") {
    const { path } = course(name, text);
    return firstFinding(loadPager(await compilePager(path, [], { confinedTo: path }), NODE_HOST), 1, 1);
  }

  test("a frame table that is never allocated is a crash", async () => {
    const text = edited(CLOCK, "frames = calloc(frame_total, sizeof *frames);", "");
    const { code, line, sentences } = await findingOf(text);
    expect({ code, source: text.split("\n")[line - 1], deed: sentences[0] }).toEqual({
      code: "crash",
      source: expect.stringMatching(/frames\[|f->/),
      deed: expect.stringContaining("NULL pointer"),
    });
  });

  test.each([
    "*(volatile int *)0 = 1;",
    "frame_total = frames->slot;",
    "frames[page].slot = 1;",
    "struct frame whole = frames[3];",
    "__builtin_memset(frames, 0, page);",
  ])("%s follows NULL", async (statement) => {
    const text = edited(CLOCK, FIRST, `    ${statement}\n${FIRST}`);
    expect(await findingOf(text)).toMatchObject({ code: "crash", line: lineWith(text, statement) });
  });

  test("to work out an address from NULL is no mistake", async () => {
    const harmless = `struct frame *none = NULL, *third = &none[3], *end = none + 0;
      void *field = &none->slot, *owner = (char *)none - offsetof(struct frame, slot);
      __builtin_memcpy(none, none, (size_t)end);
      __asm__ volatile("" ::: "memory");
      char large[8 << 20]; large[page & 1] = 1;`;
    expect(await findingOf(edited(CLOCK, FIRST, `${harmless}\n${FIRST}`))).toBe(undefined);
  });

  const inCPlusPlus = (statement) => `#include <map>\n#include <random>\n#include <cstdio>\n#include "pager.h"
    std::map<unsigned, int> frames;
    void pager_fault(int, unsigned page, bool) {\n${statement}\n}`;

  test.each(["frames.at(page);", "(*(std::map<int, int> *)nullptr)[1] = 2;"])(
    "%s has its line, though the crash is deep in <map>",
    async (statement) => {
      expect(await findingOf(inCPlusPlus(statement), "pager.cpp")).toMatchObject({ code: "crash", line: 7 });
    },
    600_000,
  );

  test("a right pager may use the containers, and any name for a function of its own", async () => {
    const text = `#include <deque>\n#include <sstream>\n#include <vector>\n#include "pager.h"
      std::vector<int> taken{0}; std::deque<int> queue; std::ostringstream notes;
      extern "C" int end_batch() { __builtin_trap(); }
      void pager_fault(int pid, unsigned page, bool) {
        auto region = region_of(pid, page); int frame = alloc_frame();
        for (int i = 0; i < 100; i++) { taken.push_back(frame); queue.push_front(frame); notes << frame; }
        if (region.file) read_file(region.file, region.index, frame); else zero_frame(frame);
        set_pte(pid, page, frame << 12 | PTE_P | PTE_U | (region.writable ? PTE_W : 0));
      }`;
    expect(await findingOf(text, "pager.cpp")).toBe(undefined);
  }, 600_000);

  test("random_device gives the same bytes in each run, and they vary", async () => {
    const text = inCPlusPlus('std::random_device d; fprintf(stderr, "<%u %u>", d(), d()); abort();');
    const numbersOf = async () =>
      /<(\d+) (\d+)>/.exec((await findingOf(text, "pager.cpp")).sentences).slice(1);
    const numbers = await numbersOf();
    expect(new Set(numbers).size).toBe(2);
    expect(await numbersOf()).toEqual(numbers);
  }, 600_000);
});
