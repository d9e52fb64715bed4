/** The three kinds of exercise that `translate` solves. */
import { hex } from "../../base/numbers.js";
import { PaperTlb } from "../tlb.js";
import { solveTranslation } from "../translate.js";
import { type Ask, argumentsOf, type Dice, type Maker, markdownTable, type Problem } from "./problem.js";
import { ASK_BYTE, askHit, askPhysical } from "./translation-asks.js";

function problemOf(
  question: string,
  addresses: readonly number[],
  flags: Record<string, string>,
  asks: (address: number) => Ask[],
): Problem {
  const words = addresses.map((address) => hex(address, 1));
  return {
    question: `${question}\n\n${words.map((word, index) => `${index + 1}. \`${word}\``).join("\n")}`,
    command: ["translate", ...words, ...argumentsOf(flags)],
    asks: addresses.flatMap((address, index) =>
      asks(address).map((ask) => ({
        ...ask,
        address,
        label: `${hex(address, 1)}: ${ask.label}`,
        path: ["addresses", index, ...ask.path],
      })),
    ),
    solve: (style) => solveTranslation(words, flags, style),
  };
}

/** Some of the pages, each in a frame of its own that has another number. */
function randomTable(dice: Dice, pages: number, present: number): Map<number, number> {
  const frames = dice.order(2 * pages);
  const chosen = dice.order(pages).slice(0, present);
  return new Map(
    chosen
      .sort((a, b) => a - b)
      .map((page) => [
        page,
        frames.splice(
          frames.findIndex((frame) => frame !== page),
          1,
        )[0] ?? 0,
      ]),
  );
}

const listed = (table: ReadonlyMap<number, number>): string =>
  Array.from(table, (entry) => entry.join(":")).join(",");
const addressOn = (dice: Dice, page: number, offsetBits: number): number =>
  (page << offsetBits) + dice.between(1, 2 ** offsetBits - 1);

export const translateExercise: Maker = (dice, { workDice }) => {
  const offsetBits = workDice().between(5, 11);
  const table = randomTable(dice, 8, 5);
  const present = dice.order(8).filter((page) => table.has(page));
  const absent = dice.order(8).filter((page) => !table.has(page));
  const addresses = dice
    .shuffled([...present.slice(0, 3), ...absent.slice(0, 1)])
    .map((page) => addressOn(dice, page, offsetBits));
  const rows = Array.from({ length: 8 }, (_, page) => [
    page,
    Number(table.has(page)),
    table.get(page) ?? "-",
  ]);
  const question = `A machine has ${3 + offsetBits}-bit virtual addresses and pages of ${2 ** offsetBits} bytes. This is a process's page table, in decimal.

${markdownTable(["page", "valid", "frame"], rows)}

For each virtual address, give the physical address in hex, or say that it faults.`;
  return problemOf(question, addresses, { fields: `3,${offsetBits}`, table: listed(table) }, (address) => [
    askPhysical(address, offsetBits),
  ]);
};

export const walkExercise: Maker = (dice) => {
  const FRAMES = 12;
  const SIZE = 8;
  const VALID = 0x80;
  const [root = 0, ...others] = dice.order(FRAMES);
  const memory = Array.from({ length: FRAMES }, () => dice.several(SIZE, 256));
  /** Makes the frame a table. Returns its indexes, with those that lead to `targets` first. */
  const makeTable = (frame: number, targets: readonly number[]): number[] => {
    const indexes = dice.order(SIZE);
    // An entry that is not valid still looks as if it named a frame.
    for (const [place, index] of indexes.entries())
      (memory[frame] as number[])[index] =
        place < targets.length ? VALID | (targets[place] ?? 0) : dice.below(FRAMES);
    return indexes;
  };
  const [first = 0, second = 0, missing = 0] = makeTable(root, others.slice(0, 2));
  const inFirst = makeTable(others[0] ?? 0, others.slice(2, 6));
  const inSecond = makeTable(others[1] ?? 0, others.slice(6, 9));
  const pages = [
    [first, inFirst[0]],
    [second, inSecond[0]],
    [dice.pick([first, second]), -1],
    [missing, dice.below(SIZE)],
  ].map(
    ([upper = 0, lower = 0]) =>
      upper * SIZE + (lower < 0 ? ((upper === first ? inFirst : inSecond).at(-1) ?? 0) : lower),
  );
  const dump = memory.map(
    (bytes, frame) =>
      `page ${String(frame).padStart(2)}: ${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(" ")}`,
  );
  const question = `A machine has 9-bit virtual addresses, pages of 8 bytes and a two-level page table. An address is 3 bits of directory index, 3 of table index and 3 of offset. An entry is one byte: bit 7 says that it is valid, and bits 6 to 0 are a frame. The directory is in frame ${root}. This is all of physical memory, with frames numbered in decimal and bytes in hex.

${dump.map((line) => `    ${line.replace("page", "frame")}`).join("\n")}

For each virtual address, give the physical address and the byte there in hex, or say that it faults.`;
  const flags = {
    fields: "3,3,3",
    entry: "valid:7,frame:6-0",
    entryBytes: "1",
    rootFrame: String(root),
    memory: dump.map((line) => line.replace(/ +(?=\d+:)/, " ").replace(/(?<=:.*) /g, "")).join("; "),
  };
  return problemOf(
    question,
    dice.shuffled(pages).map((page) => addressOn(dice, page, 3)),
    flags,
    (address) => [askPhysical(address, 3), ASK_BYTE],
  );
};

export const tlbExercise: Maker = (dice, { workDice }) => {
  for (;;) {
    const offsetBits = workDice().between(4, 8);
    const table = randomTable(dice, 8, 6);
    const cached = [0, 1].flatMap((set) =>
      dice.shuffled([...table.keys()].filter((page) => page % 2 === set)).slice(0, 2),
    );
    const pages = dice.several(6, 8);
    const addresses = pages.map((page) => addressOn(dice, page, offsetBits));
    if (!isWorthAsking(pages, table, cached) || new Set(addresses).size < addresses.length) continue;

    const entries = cached.map((page) => [page % 2, page >> 1, table.get(page) ?? 0]);
    const question = `A machine has ${3 + offsetBits}-bit virtual addresses and pages of ${2 ** offsetBits} bytes. Its TLB has 2 sets of 2 ways: the low bit of the page number chooses the set, and the rest is the tag. A miss replaces the set's least recently used entry, and a page fault changes nothing. In each set below, the entry listed first is the least recently used. Both tables are in decimal.

${markdownTable(["set", "tag", "frame"], entries)}

Only these pages are present.

${markdownTable(["page", "frame"], [...table])}

For each virtual address in turn, say whether the TLB hits, and give the physical address in hex or say that it faults.`;
    const flags = {
      fields: `3,${offsetBits}`,
      table: listed(table),
      tlb: "2x2",
      tlbEntries: entries.map((entry) => entry.join(":")).join(","),
    };
    return problemOf(question, addresses, flags, (address) => [
      askHit(address >> offsetBits),
      askPhysical(address, offsetBits),
    ]);
  }
};

/**
 * It has one fault and two or three hits, and an earlier access changes a later answer. Most draws fail, so
 * this asks only the TLB: the solver also writes the working, which takes far longer.
 */
function isWorthAsking(
  pages: readonly number[],
  table: ReadonlyMap<number, number>,
  cached: readonly number[],
): boolean {
  const present = pages.filter((page) => table.has(page));
  if (present.length !== pages.length - 1) return false;
  const tlb = new PaperTlb({ sets: 2, ways: 2 }, 3);
  const anyFrame = 0n;
  for (const page of cached) tlb.fill(BigInt(page), anyFrame);
  let hits = 0;
  let needsOrder = false;
  for (const page of present) {
    const isHit = tlb.lookUp(BigInt(page)) !== undefined;
    tlb.fill(BigInt(page), anyFrame);
    if (isHit) hits++;
    if (isHit !== cached.includes(page)) needsOrder = true;
  }
  return hits >= 2 && hits <= 3 && needsOrder;
}
