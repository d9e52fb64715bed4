/**
 * All the tables under a root. Each is read once for each level at which it is used, however many entries point at it.
 * So a table that points at itself, or is repeated a million times, costs no more than any other.
 */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { OFFSET_MASK, PAGE_SIZE } from "../../base/page.js";
import { isPresent } from "../../hardware/mmu/entry.js";
import type { Level, RawEntry } from "../../hardware/modes/mode.js";
import { physicalHex, pointerBitsOf } from "./addresses.js";
import { asMemory, type Entry, frameHolding, missingTable, type Space } from "./space.js";

export const MAX_TABLES = 32_768;
export const MAX_RUNS = 2_000_000;
const FRAMES_AT_ONCE = 64;

/** Present entries that are side by side and have the same bits. They map frames that run on, or are all the same. */
export interface Run {
  readonly kind: "page" | "table" | "malformed";
  readonly index: number;
  count: number;
  /** Whether the entries are all the same. */
  isRepeat: boolean;
  /** The first entry, and the frame that it leads to. */
  readonly raw: RawEntry;
  readonly frame: number;
  /** What a run of kind "table" points at. */
  below: Table | undefined;
}

export interface Table {
  readonly address: number;
  readonly level: Level;
  /** Whether the same frame is also a table of a higher level, as it is under an entry that points back up. */
  readonly isAlsoHigher: boolean;
  isInMemory: boolean;
  runs: readonly Run[];
  /** How many runs it and the tables below it have, if each repeat is written out. */
  unfoldedRuns: number;
  /** Whether any page is mapped by it, or by a table below it. */
  mapsAnything: boolean;
}

export interface Tree {
  readonly space: Space;
  readonly top: Table;
  /** From the top level down. */
  readonly tables: readonly Table[];
}

/** Counts what has been read for one question, under all of its roots. */
class Budget {
  private tables = 0;
  private runs = 0;

  spend(space: Space, tables: number, runs: number): void {
    this.tables += tables;
    this.runs += runs;
    if (this.tables > MAX_TABLES) throw tooLarge(space, `${grouped(MAX_TABLES)} tables`);
    if (this.runs > MAX_RUNS) throw tooLarge(space, `${grouped(MAX_RUNS)} runs of entries`);
  }
}

function tooLarge({ root }: Space, limit: string): InputError {
  return new InputError(
    `the tables under ${physicalHex(root)} fan out past the limit of ${limit}; if that is not a root, data is being read as entries. \`walk ADDRESS\` has no such limit`,
  );
}

export async function readTrees(spaces: readonly Space[]): Promise<Tree[]> {
  const budget = new Budget();
  const trees: Tree[] = [];
  for (const space of spaces) trees.push(await readTree(space, budget));
  return trees;
}

/** A level at a time, so that many tables can be asked for at once. */
export async function readTree(space: Space, budget = new Budget()): Promise<Tree> {
  const [topLevel, ...lowerLevels] = space.mode.levels;
  const top = unreadTable(space.root, topLevel as Level, false);
  let tables = [top];
  let row = [top];
  await readRow(space, row, budget);
  for (const level of lowerLevels) {
    row = rowBelow(row, level, new Set(tables.map(({ address }) => address)), () =>
      budget.spend(space, 1, 0),
    );
    await readRow(space, row, budget);
    tables = tables.concat(row);
  }
  for (const table of tables.toReversed()) {
    table.unfoldedRuns = countUnfolded(table);
    table.mapsAnything = table.runs.some(({ kind, below }) => kind === "page" || below?.mapsAnything);
  }
  return { space, top, tables };
}

function unreadTable(address: number, level: Level, isAlsoHigher: boolean): Table {
  return { address, level, isAlsoHigher, isInMemory: false, runs: [], unfoldedRuns: 0, mapsAnything: false };
}

/** Makes the tables that a row of tables points at, and links each run to its own. */
function rowBelow(
  row: readonly Table[],
  level: Level,
  higher: ReadonlySet<number>,
  countTable: () => void,
): Table[] {
  const byFrame = new Map<number, Table>();
  for (const run of row.flatMap(({ runs }) => runs)) {
    if (run.kind !== "table") continue;
    if (!byFrame.has(run.frame)) {
      countTable();
      const address = run.frame * PAGE_SIZE;
      byFrame.set(run.frame, unreadTable(address, level, higher.has(address)));
    }
    run.below = byFrame.get(run.frame);
  }
  return [...byFrame.values()];
}

async function readRow(space: Space, row: readonly Table[], budget: Budget): Promise<void> {
  for (let first = 0; first < row.length; first += FRAMES_AT_ONCE) {
    const batch = row.slice(first, first + FRAMES_AT_ONCE);
    const frames = await space.guest.readFrames(batch.map(({ address }) => frameHolding(address)));
    for (const [index, table] of batch.entries()) {
      const frame = frames[index];
      if (!frame && space.guest.isPartialCore)
        throw missingTable(space.guest, `the table at ${physicalHex(table.address)}`);
      if (!frame) continue;
      table.isInMemory = true;
      table.runs = runsIn(space, table, frame);
      budget.spend(space, 0, table.runs.length);
    }
  }
}

function runsIn({ mode, controls }: Space, { address, level }: Table, bytes: Uint8Array): Run[] {
  const { format } = mode;
  const memory = asMemory(bytes);
  // The two halves of a 64-bit mode's top table map addresses that are far apart.
  const gapAt = level === mode.levels[0] && pointerBitsOf(mode) === 64 ? level.entries / 2 : undefined;
  const runs: Run[] = [];
  for (let index = 0; index < level.entries; index++) {
    const raw = format.load(memory, (address % PAGE_SIZE) + index * format.bytes);
    if (!isPresent(raw.value)) continue;
    let kind: Run["kind"] = format.isPage(raw, level, controls) ? "page" : "table";
    if (format.flawIn(raw, level, controls)) kind = "malformed";
    const frame = kind === "page" ? format.frameIn(raw, level.shift, index) : format.frameIn(raw, 0);
    const next: Run = { kind, index, count: 1, isRepeat: false, raw, frame, below: undefined };
    const last = runs.at(-1);
    if (last && index !== gapAt && continues(last, next, level, format.frameBits)) {
      last.count++;
      last.isRepeat = frame === last.frame;
    } else runs.push(next);
  }
  return runs;
}

function continues(run: Run, next: Run, level: Level, frameBits: Required<RawEntry>): boolean {
  if (next.kind !== run.kind || next.index !== run.index + run.count) return false;
  const lowChanges = (next.raw.value ^ run.raw.value) & ~frameBits.value;
  const highChanges = ((next.raw.high ?? 0) ^ (run.raw.high ?? 0)) & ~frameBits.high;
  if (lowChanges !== 0 || highChanges !== 0) return false;
  if (next.frame === run.frame) return run.isRepeat || run.count === 1;
  return run.kind === "page" && !run.isRepeat && next.frame === run.frame + run.count * level.pages;
}

/** How many of the run's entries lead to each of its frames. */
export function timesOf({ isRepeat, count }: Run): number {
  return isRepeat ? count : 1;
}

function countUnfolded({ runs }: Table): number {
  let total = 0;
  for (const run of runs) total += timesOf(run) * (1 + (run.below?.unfoldedRuns ?? 0));
  return total;
}

/** The entry that is `offset` places into a run. It has the first one's bits. */
export function entryIn({ mode }: Space, { address, level }: Table, run: Run, offset = 0): Entry {
  const index = run.index + offset;
  return { level, index, address: address + index * mode.format.bytes, raw: run.raw };
}

/** The run's own flags, in the common form. */
export function flagsOf({ mode }: Space, run: Run): number {
  return mode.format.decode(run.raw) & OFFSET_MASK;
}
