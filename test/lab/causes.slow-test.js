// Mistakes that only rare states show, and findings that are noticed long after their cause.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkStage } from "../../src/lab/stages/check.js";
import { STAGES } from "../../src/lab/stages/stages.js";
import { run } from "../support/machine.js";
import { edited, firstFinding, lineWith, modelWith, PAGERS, pagerFrom } from "../support/pagers.js";

const AGING = readFileSync(join(PAGERS, "aging.ts"), "utf8");
const SEEDS = [1, 77, 4101];

const findingIn = (text, seed = 1) => firstFinding(pagerFrom(text), seed, STAGES.length);

describe("at every seed", () => {
  const WRONG = {
    "a flag for a shared frame, and no count, fails stage 6": {
      stage: 6,
      text: edited(
        AGING,
        "  let frameOfZeros",
        "  const isShared = [];\n  let frameOfZeros",
        "region.shared || frameRefs[frame] === 1",
        "region.shared || (frame === frameOfZeros ? frameRefs[frame] === 1 : !isShared[frame])",
        "mustSave[copy] = true;",
        "mustSave[copy] = true; isShared[frame] = false;",
        "mustSave[frame] = false;",
        "mustSave[frame] = isShared[frame] = false;",
        "machine.setPte(parent, page, entry & ~W);",
        "machine.setPte(parent, page, entry & ~W); isShared[entry >>> 12] = true;",
      ),
    },
    "giving W back to the other user after a copy fails stage 6": {
      stage: 6,
      text: modelWith(
        "    removeUser(user);\n    return addUser",
        `    removeUser(user);
        const [other] = user.contents.file === 0 ? user.contents.users : [];
        if (other) replaceEntry(other, machine.getPte(other.pid, other.page) | WRITABLE);
        return addUser`,
      ),
    },
    "taking a fresh copy for clean fails stage 6, under a policy that spares new pages": {
      stage: 6,
      text: edited(AGING, "mustSave[copy] = true;", ""),
    },
    "forgetting the ninth user of a frame fails stage 6": {
      stage: 6,
      text: modelWith(
        "for (const user of victim.users) updateEntry",
        "for (const user of [...victim.users].slice(0, 8)) updateEntry",
      ),
    },
    "a page cache whose keys collide fails stage 7": {
      stage: 7,
      text: modelWith().replaceAll(/`\$\{((?:contents\.)?)file\}:[^`]*`/g, "$1file * 256 + $1index"),
    },
    "taking every page of zeros for dirty is over stage 4's par": {
      stage: 4,
      text: modelWith(
        "if (!contents.isDirty) return;",
        "if (!contents.isDirty && contents.file !== 0) return;",
      ),
    },
    "giving W to every page that comes back from swap fails stage 8": {
      stage: 8,
      text: edited(AGING, "region.writable ? P | U | W", "region.writable || entry !== 0 ? P | U | W"),
    },
    "copying a shared page at a write fault fails stage 8": {
      stage: 8,
      text: edited(
        AGING,
        "region.shared || frameRefs[frame] === 1",
        "!region.shared && frameRefs[frame] === 1",
      ),
    },
  };

  test.each(Object.entries(WRONG))("%s", (_, { stage, text }) => {
    for (const seed of SEEDS) expect({ seed, stage: findingIn(text, seed)?.stage }).toEqual({ seed, stage });
  });
});

test("a fresh copy that is taken for clean is blamed on the line that dropped it", () => {
  const text = modelWith("copy.isDirty = true;", "");
  const finding = findingIn(text);
  expect(finding).toMatchObject({
    code: "lost-data",
    line: lineWith(text, "machine.setPte(pid, page, entry);"),
  });
  expect(finding.sentences[0]).toMatch(/dropped page .* with no write to the disk/);
  expect(finding.history.join("\n")).toContain(
    `pager.ts:${lineWith(text, "machine.copyFrame(")} copied frame`,
  );
});

test("a frame that is freed unsaved is blamed on that line, and not on the one that fills it next", () => {
  const text = edited(AGING, "(mustSave[victim] || machine.getPte(pid, page) & D)", "mustSave[victim]");
  expect(findingIn(text)).toMatchObject({ code: "lost-data", line: lineWith(text, "machine.freeFrame(") });
});

test("evicting the frame that is about to be copied is told as that", () => {
  const text = edited(
    AGING,
    "const copy = takeFrame(frame);",
    "const copy = takeFrame();",
    "    unmapPresent(pid, page, frame);\n    map(",
    "    if (machine.getPte(pid, page) & P) unmapPresent(pid, page, frame);\n    map(",
  );
  const finding = findingIn(text);
  expect(finding.sentences[0]).toContain("had evicted the very frame that it was about to copy");
  expect(finding.line).toBe(lineWith(text, "machine.copyFrame("));
});

test.each([
  [
    "a slot's number as a frame",
    "machine.freeSlot(contents.slot)",
    "machine.freeFrame(contents.slot)",
    "slot",
  ],
  [
    "a frame's number as a slot",
    "machine.freeFrame(contents.frame)",
    "machine.freeSlot(contents.frame)",
    "frame",
  ],
])("freeing %s is told as that", (_, right, wrong, kind) => {
  const text = modelWith(right, wrong);
  const finding = findingIn(text);
  expect(finding.sentences[0]).toContain(`is the number of the ${kind} of page`);
  expect(finding.line).toBe(lineWith(text, wrong));
});

test("an empty fork is told as that", () => {
  const finding = findingIn(modelWith("{ fault, unmap, fork }", "{ fault, unmap, fork() {} }"));
  expect(finding).toMatchObject({ stage: 6, line: null });
  expect(finding.sentences[0]).toContain("fork returned without writing any entry");
});

test("a leak has the slot's history, with the pager's line at each step", () => {
  const text = modelWith("machine.freeSlot(contents.slot);", "{}");
  const finding = findingIn(text);
  expect(finding).toMatchObject({ code: "leak", line: lineWith(text, "machine.allocSlot()") });
  expect(finding.history[0]).toMatch(/^The last steps of slot \d+:$/);
  expect(finding.history.slice(-2)).toEqual([
    expect.stringContaining("the kernel told the pager to unmap page"),
    expect.stringContaining(
      `pager.ts:${lineWith(text, "machine.setPte(pid, page, entry);")} set the entry of page`,
    ),
  ]);
});

describe("an instruction that never runs", () => {
  const generated = (number) => {
    const stage = STAGES[number - 1];
    return { ...stage, trials: stage.trials.filter(({ straddles }) => straddles) };
  };

  test("is no mistake if it needs three pages, since the handout asks for two", () => {
    // It uses only frames 0 and 1, which take turns.
    const text = modelWith("machine.frameCount()", "2", "!wasUsed && frame", "frame").replaceAll(
      "machine.allocFrame()",
      "(frames.size < 2 ? machine.allocFrame() : undefined)",
    );
    const pager = pagerFrom(text);
    expect(() => run("lab-random-3", {}, { pager })).toThrow("no-progress");
    expect(checkStage(generated(3), pager, 1).findings).toEqual([]);
  });

  test("is a mistake in a generated program otherwise", () => {
    const text = edited(AGING, "machine.setPte(pid, page, entry | W);", "");
    const { findings } = checkStage(generated(6), pagerFrom(text), 1);
    expect(findings[0].finding.code).toBe("no-progress");
  });
});
