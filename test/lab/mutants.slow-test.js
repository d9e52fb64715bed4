// The parts of scripts/check-pager-mutants.js. Its figure is worth only as much as its judge.
import { describe, expect, test } from "vitest";
import { findHarm, USUAL_RUNS } from "../../scripts/pager-mutants/judge.js";
import { mutated, mutationsIn } from "../../scripts/pager-mutants/mutations.js";
import { functionsInC } from "../../scripts/pager-mutants/parse-c.js";
import { Replays } from "../../scripts/pager-mutants/replay.js";
import { run } from "../support/machine.js";
import { MODEL, modelWith, pagerFrom } from "../support/pagers.js";

const COPY = "    removeUser(user);\n    return addUser";
const MAY_WRITE = "region.writable && !mustCopyBeforeWriting(user, region);";

// biome-ignore format: each mistake, as edits to the model
const HARMFUL = {
  "keeps a flag for a shared frame, and no count": [
    "contents.users.size > 1 ||", "contents.isShared ||",
    "    updateEntry(inParent);", "inParent.contents.isShared = true; updateEntry(inParent);",
    COPY, `user.contents.isShared = false; ${COPY}`,
  ],
  "gives W back to the other user after a copy": [COPY, `
    removeUser(user);
    const [other] = user.contents.users;
    if (other && user.contents.file === 0) machine.setPte(other.pid, other.page, machine.getPte(other.pid, other.page) | WRITABLE);
    return addUser`],
  "forgets that a fresh copy is dirty": ["copy.isDirty = true;", ""],
  "may evict and clear the frame that it is about to copy": ["chooseVictim(original));", "chooseVictim()); machine.zeroFrame(frame);"],
  "frees a slot's number as a frame": ["machine.freeSlot(contents.slot)", "machine.freeFrame(contents.slot)"],
  "never frees a slot": ["machine.freeSlot(contents.slot)", "{}"],
  "has an empty fork": ["    const inParent =", "return; const inParent ="],
  "does not fork a page that is in swap": ["    const inChild =", "if (inParent.contents.frame === undefined) return; const inChild ="],
  "calls no invlpg": ["    machine.invlpg(pid, page);\n  }\n\n  // Stage 2", "  }\n\n  // Stage 2"],
  "loses D at a fork": ["& DIRTY) contents", "& DIRTY && !(entry & PRESENT)) contents"],
  "does not write a file's page back at its last unmap": ["saveIfDirty(contents, contents.frame);", "{}"],
};

// biome-ignore format: each mistake, as edits to the model
const HARMFUL_WITH_MPROTECT = {
  "gives W to every page that comes back from swap":
    [MAY_WRITE, "(region.writable || contents.slot !== undefined) && !mustCopyBeforeWriting(user, region);"],
  "copies a shared page at a write fault":
    ["write && mustCopyBeforeWriting(user, region)", "write && (machine.getPte(pid, page) & PRESENT || mustCopyBeforeWriting(user, region))"],
};

const harmOf = (edits, mayProtect) =>
  findHarm(pagerFrom(modelWith(...edits)), { mayProtect, runs: USUAL_RUNS });

describe("the judge", () => {
  test.each(Object.keys(HARMFUL))("finds the harm in a pager that %s", (name) => {
    const { message } = harmOf(HARMFUL[name], false);
    expect(message).toMatch(/^(lost-data|wrong-data|shared-write|stale-tlb|freed-in-use|leak):/);
  });

  test("leaves out the steps that do not matter", () => {
    expect(harmOf(HARMFUL["has an empty fork"], false).steps).toEqual(["pid 1 forks"]);
  });

  test.each(Object.keys(HARMFUL_WITH_MPROTECT))(
    "needs mprotect to find the harm in a pager that %s",
    (name) => {
      expect(harmOf(HARMFUL_WITH_MPROTECT[name], false)).toBe(undefined);
      expect(harmOf(HARMFUL_WITH_MPROTECT[name], true).steps.join()).toContain("protects");
    },
  );

  test("clears a pager that is only wasteful", () => {
    expect(harmOf(["if (!contents.isDirty) return;", ""], true)).toBe(undefined);
  });
});

test("a run is simulated again only for a pager whose calls differ", () => {
  const replays = new Replays(pagerFrom(MODEL));
  const isSimulated = (...edits) => {
    const pager = pagerFrom(modelWith(...edits));
    const played = [];
    replays.failureOf(pager, "swap", (each) => {
      played.push(each);
      run("lab-swap", {}, { pager: each });
    });
    return played.includes(pager);
  };
  expect({
    same: isSimulated("users.size > 0", "users.size >= 1"),
    otherArgument: isSimulated("1 << 9", "1 << 10"),
    moreCalls: isSimulated("    if (user) removeUser(user);", "removeUser(user); machine.frameCount();"),
    fewerCalls: isSimulated("      machine.invlpg(pid, page);\n    }", "}"),
  }).toEqual({ same: false, otherArgument: true, moreCalls: true, fewerCalls: true });
});

test("a statement in C is mutated in each of the ways", () => {
  const wrapped = (statement) => `void f(int a, struct b *b) { ${statement} }`;
  const text = wrapped("if (a < 2 && b->c) g(a, b);");
  const mutants = mutationsIn(text, functionsInC(text)[0].body).map((mutation) => mutated(text, mutation));
  const expected = [
    "if (a < 2 && b->c) ;",
    "if (!(a < 2 && b->c)) g(a, b);",
    "if (true) g(a, b);",
    "if (a < 2 && b->c) g(b, a);",
    "if (a <= 2 && b->c) g(a, b);",
    "if (a < 3 && b->c) g(a, b);",
    "if (a < 1 && b->c) g(a, b);",
    "if (((a < 2) || (b->c))) g(a, b);",
    "if (a < 2) g(a, b);",
    "if (b->c) g(a, b);",
  ];
  expect(mutants.sort()).toEqual(expected.map(wrapped).sort());
});
