/** `maps`: what is mapped where, with the rights that all levels together give. */
import { byteSize, counted } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import type { Style } from "../../explain/style.js";
import { ACCESSED, DIRTY, NO_EXECUTE, NO_READ, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { frameAddress, pageAddress, pagesInWords } from "../tables/addresses.js";
import type { Space } from "../tables/space.js";
import { readTree, type Tree, timesOf } from "../tables/tree.js";
import {
  checkUnfoldedSize,
  framesOf,
  type Place,
  type Repeat,
  visitFolded,
  visitUnfolded,
} from "../tables/visit.js";
import { type Answer, LongList, type Say } from "./answer.js";

interface Range {
  readonly page: number;
  readonly frame: number;
  pages: number;
  readonly flags: number;
}

const SHOWN_FLAGS = NO_READ | WRITABLE | NO_EXECUTE | USER | ACCESSED | DIRTY;

/** Joins pages if both their addresses run on and their bits agree. */
class Joiner {
  private open: Range | undefined;

  constructor(private readonly give: (range: Range) => void) {}

  add(page: number, frame: number, pages: number, allFlags: number): void {
    const { open } = this;
    const flags = allFlags & SHOWN_FLAGS;
    if (
      open &&
      open.page + open.pages === page &&
      open.frame + open.pages === frame &&
      open.flags === flags
    ) {
      open.pages += pages;
      return;
    }
    this.finish();
    this.open = { page, frame, pages, flags };
  }

  finish(): void {
    if (this.open) this.give(this.open);
    this.open = undefined;
  }
}

export async function maps(space: Space): Promise<Answer> {
  const tree = await readTree(space);
  return {
    writeText: (say, style) => writeRanges(tree, say, style),
    json() {
      checkUnfoldedSize(tree);
      return { ranges: new LongList((add) => listRanges(tree, add)) };
    },
  };
}

/** A million ranges have only a few different sizes and flags, so the words for each are made once. */
function remembered(inWords: (key: number) => string): (key: number) => string {
  const known = new Map<number, string>();
  return (key) => {
    if (!known.has(key)) known.set(key, inWords(key));
    return known.get(key) as string;
  };
}

function flagsInJson(flags: number): string {
  const keys = JSON.stringify({
    readable: !(flags & NO_READ),
    writable: (flags & WRITABLE) !== 0,
    executable: !(flags & NO_EXECUTE),
    user: (flags & USER) !== 0,
    accessed: (flags & ACCESSED) !== 0,
    dirty: (flags & DIRTY) !== 0,
  });
  return keys.slice(1, -1);
}

function listRanges(tree: Tree, add: (range: string) => void): void {
  const keysOf = remembered(flagsInJson);
  const joiner = new Joiner(({ page, frame, pages, flags }) => {
    const addresses = `"virtual":"${pageAddress(tree.space.mode, page)}","physical":"${frameAddress(frame)}"`;
    add(`{${addresses},"bytes":${pages * PAGE_SIZE},${keysOf(flags)}}`);
  });
  visitUnfolded(tree, (place) => {
    const { run, page, flags } = place;
    if (run.kind !== "page") return;
    const pages = framesOf(place);
    const times = timesOf(run);
    for (let done = 0; done < times; done++) joiner.add(page + done * pages, run.frame, pages, flags);
  });
  joiner.finish();
}

/** "rw- user" */
export function rightsInWords(flags: number): string {
  const read = flags & NO_READ ? "-" : "r";
  const write = flags & WRITABLE ? "w" : "-";
  const execute = flags & NO_EXECUTE ? "-" : "x";
  return `${read}${write}${execute} ${flags & USER ? "user" : "kernel"}`;
}

function writeRanges(tree: Tree, say: Say, style: Style): void {
  const { mode } = tree.space;
  const width = pagesInWords(mode, 0, 1).length;
  const sizeOf = remembered((pages) => byteSize(pages * PAGE_SIZE).padStart(11));
  const wordsOf = remembered(
    (flags) =>
      `${rightsInWords(flags).padEnd(10)}  ${flags & ACCESSED ? "A" : "-"}${flags & DIRTY ? "D" : "-"}`,
  );
  const row = (page: number, pages: number, rest: string): void =>
    say(`${pagesInWords(mode, page, pages)}  ${sizeOf(pages)}  ${rest}`);
  const joiner = new Joiner(({ page, frame, pages, flags }) =>
    row(page, pages, `${frameAddress(frame).padEnd(12)}  ${wordsOf(flags)}`),
  );
  const sayRepeat = ({ page, times, pagesEach, firstSeenAt }: Omit<Repeat, "table">): void => {
    joiner.finish();
    const what = `the ${byteSize(pagesEach * PAGE_SIZE)} at ${pageAddress(mode, firstSeenAt)}`;
    row(page, times * pagesEach, style.dim(`${what} again${times > 1 ? `, ${counted(times, "time")}` : ""}`));
  };
  const addRun = (place: Place): void => {
    const { run, page, flags } = place;
    if (run.kind !== "page") return;
    const pages = framesOf(place);
    joiner.add(page, run.frame, pages, flags);
    if (run.isRepeat)
      sayRepeat({ page: page + pages, times: run.count - 1, pagesEach: pages, firstSeenAt: page });
  };

  if (!tree.top.mapsAnything) say("These tables map nothing.");
  else say(style.bold(`${"virtual".padEnd(width)}  ${"size".padStart(11)}  physical      rights      used`));
  visitFolded(tree, addRun, (repeat) => {
    if (repeat.table.mapsAnything) sayRepeat(repeat);
  });
  joiner.finish();
  const hasBrokenEntry = tree.tables.some(
    (table) =>
      !table.isInMemory || (!table.isAlsoHigher && table.runs.some(({ kind }) => kind === "malformed")),
  );
  if (hasBrokenEntry) say("\nSome entries can never be used, and are left out. `check` lists them.");
}
