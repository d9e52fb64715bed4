/** The mistakes that `check` looks for. Each finding says what happened, why it matters and where to look. */
import { firstIndexWhere } from "../../base/binary-search.js";
import { counted } from "../../base/numbers.js";
import { WRITABLE } from "../../hardware/mmu/entry.js";
import {
  type Advice,
  FREED_TOO_SOON,
  flawInWords,
  hasKnownFill,
  junkAdvice,
  malformedAdvice,
  outsideAdvice,
} from "../faults/advice.js";
import { frameAddress, pageAddress, physicalHex } from "../tables/addresses.js";
// biome-ignore format: one import
import {
  findShared, isWritable, pageOfFrame, readOnlyMapping, type SharedFrames, type UserMapping, userMappings, writersOf,
} from "../tables/sharing.js";
import {
  bitsInWords,
  type Entry,
  entryInWords,
  frameHolding,
  type Space,
  spareBitsIn,
  valueHex,
} from "../tables/space.js";
import { entryIn, type Table, type Tree } from "../tables/tree.js";
import { framesOf, isUserPage, type Place, visitFolded } from "../tables/visit.js";

export type Code = "malformed" | "outside-memory" | "user-table" | "shared-write";

export interface Finding extends Advice {
  readonly code: Code;
  readonly space: Space;
  readonly page: number;
  readonly entry: Entry;
  readonly happened: string;
}

/** A page of junk that is read as tables can have millions of mistakes. */
export const MAX_FINDINGS_OF_A_CODE = 1000;

export class Report {
  readonly findings: Finding[] = [];
  /** How many there are of each code, with those past the limit. */
  readonly totals = new Map<Code, number>();
  /** What is worth knowing, and may well be meant. */
  readonly remarks = new Set<string>();

  add(code: Code, describe: () => Omit<Finding, "code">): void {
    const total = (this.totals.get(code) ?? 0) + 1;
    this.totals.set(code, total);
    if (total <= MAX_FINDINGS_OF_A_CODE) this.findings.push({ code, ...describe() });
  }
}

export function findMistakes(trees: readonly Tree[]): Report {
  const report = new Report();
  findBrokenEntries(trees, report);
  if (report.findings.length === 0) remarkOnJunk(trees, report);
  remarkOnExtensions(trees, report);
  findUserTables(trees, report);
  const spaces = trees.map(({ space }) => space);
  if (spaces.length > 1) findSharedWrites(findShared(userMappings(trees), spaces), report);
  return report;
}

function findBrokenEntries(trees: readonly Tree[], report: Report): void {
  // Roots often share tables, and one entry is one mistake.
  const seen = new Set<number>();
  for (const tree of trees) {
    const { space } = tree;
    visitFolded(tree, (place) => {
      const { table, run } = place;
      const isBroken = run.kind === "malformed" || run.below?.isInMemory === false;
      // A table that points at itself is read again at each lower level, where its entries are not meant to make sense.
      if (!isBroken || table.isAlsoHigher) return;
      const entry = entryIn(space, table, run);
      if (seen.has(entry.address)) return;
      seen.add(entry.address);
      report.add(run.below ? "outside-memory" : "malformed", () => describeBroken(space, place, entry));
    });
  }
}

/** A freed table whose entries happen to have no flaw. One such entry alone could be a real one. */
function remarkOnJunk(trees: readonly Tree[], report: Report): void {
  for (const { space, tables } of trees) {
    for (const table of tables) {
      const run = table.runs.find(
        (each) => each.isRepeat && hasKnownFill(space, entryIn(space, table, each)),
      );
      if (!run) continue;
      const entry = entryIn(space, table, run);
      report.remarks.add(`Look at ${entryInWords(entry)}. ${junkAdvice(space, entry)}`);
      return;
    }
  }
}

/** A core does not say whether the processor had the extensions that its entries rely on. */
function remarkOnExtensions(trees: readonly Tree[], report: Report): void {
  for (const { space, tables } of trees) {
    const { mode, guest } = space;
    const without = { ...space.controls, svpbmt: false, svnapot: false, ...guest.features };
    for (const table of tables) {
      const run = table.runs.find(
        ({ kind, raw }) => kind === "page" && mode.format.flawIn(raw, table.level, without),
      );
      if (!run) continue;
      const flaw = mode.format.flawIn(run.raw, table.level, without);
      report.remarks.add(
        `${entryInWords(entryIn(space, table, run))}, and any like it: ${flaw}. This target does not say whether it has.`,
      );
      return;
    }
  }
}

function describeBroken(space: Space, { run, page }: Place, entry: Entry): Omit<Finding, "code"> {
  const others = run.count > 1 ? `, like the ${counted(run.count - 1, "entry", "entries")} after it` : "";
  const which = `${entryInWords(entry)}, for ${pageAddress(space.mode, page)}, is ${valueHex(space, run.raw)}${others}`;
  if (run.below) {
    const happened = `${which}: it points at a table at ${frameAddress(run.frame)}, which is not in ${space.guest.memoryName}.`;
    return { space, page, entry, happened, ...outsideAdvice(space, entry) };
  }
  const flaw = space.mode.format.flawIn(run.raw, entry.level, space.controls) ?? "";
  const happened = `${which}: ${flawInWords(space, entry, flaw)}.`;
  return { space, page, entry, happened, ...malformedAdvice(space, entry, flaw) };
}

/** The entry through which the mapping reaches that frame. */
function entryFor({ space, place: { table, run } }: UserMapping, frame: number): Entry {
  return entryIn(space, table, run, Math.floor((frame - run.frame) / table.level.pages));
}

/** A table, and the first of the roots that use it. */
interface HeldTable {
  readonly table: Table;
  readonly owner: Space;
}

function findUserTables(trees: readonly Tree[], report: Report): void {
  const tableIn = new Map<number, HeldTable>();
  for (const { space, tables } of trees.toReversed()) {
    for (const table of tables)
      if (table.isInMemory && !table.isAlsoHigher)
        tableIn.set(frameHolding(table.address), { table, owner: space });
  }
  const frames = new Float64Array(tableIn.keys()).sort();

  function checkMapping(mapping: UserMapping): void {
    const { space, place } = mapping;
    const first = countBelow(frames, place.run.frame);
    const end = countBelow(frames, place.run.frame + framesOf(place));
    if (first < end && place.table.isAlsoHigher && !(place.flags & WRITABLE)) {
      report.remarks.add(
        `The tables under ${physicalHex(space.root)} point at themselves, so that user code can read them, as JOS's do on purpose. It cannot write them that way.`,
      );
      return;
    }
    // One finding for each entry: a large page may hold many tables.
    const { pages } = place.table.level;
    for (let index = first; index < end; ) {
      const frame = frames[index] as number;
      report.add("user-table", () => describeUserTable(mapping, tableIn.get(frame) as HeldTable));
      index = countBelow(frames, frame - (frame % pages) + pages);
    }
  }

  for (const tree of trees) {
    visitFolded(tree, (place) => {
      if (isUserPage(place)) checkMapping({ space: tree.space, place });
    });
  }
}

/** How many of the sorted numbers are less than `limit`. */
function countBelow(sorted: Float64Array, limit: number): number {
  return firstIndexWhere(sorted.length, (index) => (sorted[index] as number) >= limit);
}

function describeUserTable(mapping: UserMapping, { table, owner }: HeldTable): Omit<Finding, "code"> {
  const { space } = mapping;
  const frame = frameHolding(table.address);
  const page = pageOfFrame(mapping, frame);
  const entry = entryFor(mapping, frame);
  const verb = isWritable(mapping) ? "write" : "read";
  const which = table.address === owner.root ? "the top table" : `a table of ${table.level.label} entries`;
  return {
    space,
    page,
    entry,
    happened: `${entryInWords(entry)} lets user code ${verb} ${frameAddress(frame)} through ${pageAddress(space.mode, page)}, and that frame holds ${which} of root ${physicalHex(owner.root)}.`,
    matters:
      "A process that can write a table can map any frame, and so owns the machine. And if the frame was meant for the process's data, the data and the entries now overwrite each other.",
    look: `${FREED_TOO_SOON} Or look for kernel memory that was mapped with U.`,
  };
}

function findSharedWrites(all: readonly SharedFrames[], report: Report): void {
  const writableUnderAll: SharedFrames[] = [];
  for (const frames of all) {
    const reader = readOnlyMapping(frames);
    if (!reader) writableUnderAll.push(frames);
    if (!reader || writersOf(frames).size === 0) continue;
    const end = frames.frame + frames.count;
    for (const writer of frames.mappings.filter(isWritable)) {
      const { pages } = writer.place.table.level;
      for (let frame = frames.frame; frame < end; frame += pages - (frame % pages))
        report.add("shared-write", () => describeSharedWrite(writer, reader, frame));
    }
  }
  const [first] = writableUnderAll;
  if (!first) return;
  const total = writableUnderAll.reduce((sum, { count }) => sum + count, 0);
  report.remarks.add(
    `${counted(total, "user frame is", "user frames are")} writable under more than one root, from ${frameAddress(first.frame)} on. That is right for shared memory. If fork was meant to make them copy-on-write, it left W in both parent and child. \`shared\` lists them.`,
  );
}

function describeSharedWrite(writer: UserMapping, reader: UserMapping, frame: number): Omit<Finding, "code"> {
  const { space } = writer;
  const through = (mapping: UserMapping): string =>
    `${physicalHex(mapping.space.root)} (${pageAddress(space.mode, pageOfFrame(mapping, frame))}, ${entryInWords(entryFor(mapping, frame))})`;
  const spare = spareBitsIn(space, reader.place.run.raw);
  const isAsAfterFork = pageOfFrame(writer, frame) === pageOfFrame(reader, frame);
  const mark = spare.length > 0 ? `, with ${bitsInWords(spare)} set` : "";
  return {
    space,
    page: pageOfFrame(writer, frame),
    entry: entryFor(writer, frame),
    happened: `Frame ${frameAddress(frame)} is writable under root ${through(writer)}, and read-only under root ${through(reader)}${mark}.`,
    matters:
      "That is a half-done copy-on-write: the writer takes no fault, so nothing is copied, and the other process sees its memory change. Shared memory that one side may only read looks the same, and is fine.",
    look: isAsAfterFork
      ? "If the writer is the parent, look at fork, which must clear W in the parent's entry as well as in the child's. Otherwise look at the fault handler, which may give W back without a copy only to a frame's last user."
      : `A fork would have left it at the same address in both. ${FREED_TOO_SOON}`,
  };
}
