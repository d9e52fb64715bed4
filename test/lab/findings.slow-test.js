/** The model is broken in one way at a time. The code and the line that are expected come from the handout's table. */
import { expect, test } from "vitest";
import { firstFinding, lineWith, modelWith, pagerFrom } from "../support/pagers.js";
import { sandboxedPagerFrom } from "../support/sandbox.js";

const SET = "machine.setPte(pid, page, entry);";
const INVLPG = "    machine.invlpg(pid, page);\n  }\n\n  // Stage 2";
const invlpgIf = (condition) => [
  INVLPG,
  `    if (${condition}) machine.invlpg(pid, page);\n  }\n\n  // Stage 2`,
];
/** With this the clock leaves its victims in the TLB, as Linux's does. That is no mistake. */
const LAZY_CLOCK = [
  "      machine.invlpg(pid, page);\n    }\n    return wasUsed",
  "    }\n    return wasUsed",
];
const FREE_FRAME = "machine.freeFrame(contents.frame);";
const FREE_SLOT = "machine.freeSlot(contents.slot);";
const READ_SLOT = "machine.readSlot(contents.slot, frame);";
const ZERO = "machine.zeroFrame(frame);";
const SAVE_DIRTY = "if (machine.getPte(pid, page) & DIRTY) contents.isDirty = true;";
const CLEAR_A = "machine.setPte(pid, page, entry & ~ACCESSED);";
const TAKE = "machine.allocFrame() ?? evict(chooseVictim());";
const RIGHTS = "mayWrite ? USER | WRITABLE : USER";
const NOT_LAST = "if (contents.users.size > 0) return;";
const MUST_COPY = "contents.users.size > 1 || contents.file !== 0";
/** Whichever of these next fills the victim's frame. */
const FILLS = [READ_SLOT, "machine.readFile(", ZERO, "machine.copyFrame("];

// biome-ignore format: the code, the mistake, the stage, the words on the line to blame, and the edits
const MISTAKES = [
  ["stale-tlb", "no invlpg at unmap", 2, SET, invlpgIf("entry !== 0")],
  ["stale-tlb", "no invlpg at eviction", 3, SET, [...LAZY_CLOCK, ...invlpgIf("entry !== ELSEWHERE")]],
  ["stale-tlb", "no invlpg when fork takes W away", 6, SET, invlpgIf("!(entry & PRESENT)")],
  ["stale-tlb", "invlpg only for the process that faulted", 3, SET,
    [...LAZY_CLOCK, ...invlpgIf("pid === faulter || entry !== ELSEWHERE"), "let hand = 0;", "let hand = 0, faulter = 0;", "let user = users", "faulter = pid; let user = users"]],
  ["stale-tlb", "the clock clears D with no invlpg", 3, "entry & ~ACCESSED & ~DIRTY",
    [CLEAR_A, "if (entry & DIRTY) contents.isDirty = true; machine.setPte(pid, page, entry & ~ACCESSED & ~DIRTY); continue;"]],

  ["lost-data", "D is never looked at", 3, FILLS, [SAVE_DIRTY, ""]],
  ["lost-data", "a page that has a slot is not written again", 3, FILLS,
    ["contents.slot ??= machine.allocSlot();", "if (contents.slot) return; contents.slot = machine.allocSlot();"]],
  ["lost-data", "the slot is freed at swap-in, and the page is taken for clean", 3, FILLS,
    [READ_SLOT, `{ ${READ_SLOT} machine.freeSlot(contents.slot); contents.slot = undefined; }`]],
  ["lost-data", "all pages share one slot", 3, "machine.writeSlot(",
    ["contents.slot ??= machine.allocSlot();", "contents.slot = only ??= machine.allocSlot();", "let hand = 0;", "let hand = 0, only;", FREE_SLOT, "{}"]],
  ["lost-data", "a slot is freed while another process needs it", 6, "machine.freeSlot(contents.slot); return;",
    [NOT_LAST, `if (contents.users.size > 0 && contents.slot && contents.frame === undefined) { machine.freeSlot(contents.slot); return; }\n${NOT_LAST}`]],
  ["lost-data", "D is forgotten when one of two users leaves", 6, FILLS, [NOT_LAST, `if (contents.file === 0 && contents.users.size > 0) contents.isDirty = false;\n${NOT_LAST}`]],
  ["lost-data", "a shared page is not written back", 7, FREE_FRAME,
    ["if (contents.frame !== undefined) saveIfDirty(contents, contents.frame);", ""]],
  ["lost-data", "a private page is written to its file", 2, "machine.writeFile(", [MUST_COPY, "contents.users.size > 1", "filePages.set(", "void ("]],

  ["wrong-data", "a frame is not zeroed", 1, SET, [ZERO, "{}"]],
  ["wrong-data", "a file's page is zeroed", 1, SET, ["machine.readFile(contents.file, contents.index, frame);", ZERO]],
  ["wrong-data", "the wrong page of the file", 1, SET, ["readFile(contents.file, contents.index,", "readFile(contents.file, 0,"]],
  ["wrong-data", "swap is never read", 3, SET, [READ_SLOT, ZERO]],
  ["wrong-data", "the victim stays mapped", 3, SET, ["for (const user of victim.users) updateEntry(user);", "victim.isDirty = victim.file === 0;"]],
  ["wrong-data", "nothing is copied", 1, SET, ["machine.copyFrame(original, frame);", ""]],
  ["wrong-data", "each mapping of a file has a frame of its own", 7, SET, ["filePages.set(", "void ("]],

  ["shared-write", "two private mappings of a file share a writable frame", 1, SET, [MUST_COPY, "contents.users.size > 1"]],
  ["shared-write", "the parent keeps W", 6, SET, ["updateEntry(inParent);", ""]],
  ["shared-write", "fork shares writable pages", 6, SET, [MUST_COPY, "contents.file !== 0"]],
  ["shared-write", "a store after fork only gets W back", 6, SET,
    ["region.writable && !mustCopyBeforeWriting(user, region)", "region.writable && (granted || !mustCopyBeforeWriting(user, region))", "let hand = 0;", "let hand = 0, granted = false;",
      "user = copyOnWrite(user, frame);\n    updateEntry(user);", "if (region.file) user = copyOnWrite(user, frame); else granted = true;\n    updateEntry(user); granted = false;"]],

  ["wrong-rights", "every page is writable", 1, SET, [RIGHTS, "USER | WRITABLE"]],
  ["wrong-rights", "every shared page is writable", 7, SET, ["region.writable && !must", "(region.writable || region.shared) && !must"]],
  ["wrong-rights", "unmap does nothing", 2, SET, ["if (user) removeUser(user);", ""]],
  ["wrong-rights", "unmap leaves a mark", 2, SET, ["replaceEntry(user, 0);", "replaceEntry(user, ELSEWHERE);"]],

  ["freed-in-use", "unmap frees the frame and leaves the entry", 2, FREE_FRAME, ["replaceEntry(user, 0);", ""]],
  ["freed-in-use", "a frame is freed twice", 1, "machine.freeFrame(contents.frame); // again", [FREE_FRAME, `${FREE_FRAME}\n${FREE_FRAME} // again`]],
  ["freed-in-use", "a slot is freed twice", 3, "machine.freeSlot(contents.slot); }", [FREE_SLOT, `{ ${FREE_SLOT}\n${FREE_SLOT} }`]],
  ["freed-in-use", "the first user to go frees the frame", 1, FREE_FRAME, [NOT_LAST, ""]],
  ["freed-in-use", "the victim's frame is freed and then used", 3, "machine.freeFrame(frame);", ["saveIfDirty(victim, frame);", "saveIfDirty(victim, frame); machine.freeFrame(frame);"]],

  ["leak", "frames are never freed", 2, TAKE, [FREE_FRAME, "frames.set(contents.frame, newContents(0, 0));"]],
  ["leak", "slots are never freed", 3, "machine.allocSlot()", [FREE_SLOT, "{}"]],
  ["leak", "a new slot at each eviction", 3, "machine.allocSlot()", ["contents.slot ??=", "contents.slot ="]],

  ["no-progress", "no P", 1, SET, ["rights | PRESENT", "rights"]],
  ["no-progress", "no U", 1, SET, [RIGHTS, "mayWrite ? WRITABLE : 0"]],
  ["no-progress", "no W", 1, SET, [RIGHTS, "USER"]],
  ["no-progress", "the victim is always the page that came in last", 3, SET,
    ["const frame = hand;", "const frame = 1; if (mustStay !== 1) return 1; return 2;"]],

  ["over-par", "every victim is written", 4, null,
    ["if (!contents.isDirty) return;", "", "if (contents.file !== 0) {", "if (contents.file !== 0 && contents.isDirty) {"]],
  ["over-par", "fifo", 5, null, ["!wasUsed && frame !== mustStay", "frame !== mustStay"]],
  ["over-par", "a random victim", 5, null, ["!wasUsed && frame !== mustStay", "Math.random() < 0.1 && frame !== mustStay"]],
  ["over-par", "fork copies", 6, null,
    ["updateEntry(inParent);\n    updateEntry(inChild);", "const { frame } = inChild.contents;\nconst copies = frame !== undefined && !machine.regionOf(child, page).shared;\nupdateEntry(copies ? copyOnWrite(inChild, frame) : inChild); updateEntry(inParent);"]],

  ["bad-argument", "no frame is free", 3, [ZERO, "machine.readFile(", "machine.copyFrame("], [TAKE, "machine.allocFrame();"]],
  ["bad-argument", "an address for a page", 1, "machine.invlpg(pid, page << 12)", [INVLPG, INVLPG.replace("page)", "page << 12)")]],
  ["bad-argument", "slot 0", 3, "machine.writeSlot(", ["writeSlot(contents.slot,", "writeSlot(0,"]],
  ["bad-argument", "a frame that there is not", 1, SET, ["contents.frame << 12", "(contents.frame + 500) << 12"]],

  ["crash", "a field of undefined", 2, "user.nothing.more", ["if (user) removeUser(user);", "user.nothing.more;"]],
  ["crash", "a string is thrown", 3, 'throw "full"', ["const frame = hand;", 'throw "full";']],
  ["crash", "endless recursion", 6, "function again", ["updateEntry(inParent);", "(function again() { again(); })();"]],
  ["crash", "no unmap", 2, null, ["{ fault, unmap, fork }", "{ fault, fork }"]],
  ["crash", "no fork", 6, null, ["{ fault, unmap, fork }", "{ fault, unmap }"]],
  ["crash", "async", 1, null, ["function fault(", "async function fault("]],

  ["timeout", "a clock that never clears A", 3, ["const entry = machine.getPte(", "machine.frameCount()"], [CLEAR_A, "continue;"]],
  ["timeout", "a loop with no calls, whose errors are caught", 1, "while (hand === 0)", [ZERO, "try { while (hand === 0) {} } catch {}"]],
];

test.each(MISTAKES)("%s: %s", async (code, _, stage, words, edits) => {
  const text = modelWith(...edits);
  const finding = firstFinding(pagerFrom(text));
  expect(finding).toMatchObject({ code, stage, file: "pager.ts" });
  const lines = words === null ? [null] : [words].flat().map((each) => lineWith(text, each));
  expect(lines).toContain(finding.line);
  if (finding.line !== null) expect(finding.sentences.join(" ")).toContain(`pager.ts:${finding.line}`);
  expect(finding.sentences.join(" ")).not.toMatch(/\[object|NaN|pagewalk\$/);

  // Each engine has its own words for a TypeError.
  const { sentences, ...place } = finding;
  const expected = sentences[0].includes("TypeError") ? place : finding;
  expect(firstFinding(await sandboxedPagerFrom(text))).toMatchObject(expected);
});

test.each([
  ["no P", "rights | PRESENT", "rights", "P = 0"],
  ["no U", RIGHTS, "mayWrite ? WRITABLE : 0", "U = 0"],
  ["no W", RIGHTS, "USER", "W = 0"],
])("with %s, it says which bit stops the instruction", (_, old, changed, bit) => {
  expect(firstFinding(pagerFrom(modelWith(old, changed))).sentences[1]).toContain(bit);
});

test("wrong data says whose bytes they are", () => {
  const reuses = modelWith(
    ZERO,
    `if (!seen.has(frame)) ${ZERO} seen.add(frame);`,
    "let hand = 0;",
    "let hand = 0; const seen = new Set();",
  );
  expect(firstFinding(pagerFrom(reuses)).sentences[0]).toMatch(
    /still holds (what was stored to page 0x\w+ of pid 1|page \d+ of the program)/,
  );
});
