/** A guest's walk as a grid: a row for each level of its own table, and a column for each level of the host's. */
import { counted, hex } from "../base/numbers.js";
import { isPresent } from "../hardware/mmu/entry.js";
import {
  entryName,
  type Level,
  levelNamed,
  type PagingMode,
  type TableRead,
  USUAL_CONTROLS,
} from "../hardware/modes/mode.js";

export interface NumberedRead {
  /** Its place in the walk, from 1. */
  readonly order: number;
  readonly name: string;
  readonly read: TableRead;
}

export interface NestedRow {
  /** What the row finds: one of the guest's entries, or the page. */
  readonly title: string;
  /** Whether the walk cache has saved the whole row. */
  readonly isSaved: boolean;
  /** Where the guest believes that it is. Undefined until the row has begun. */
  readonly guestAddress: number | undefined;
  /** Those made so far: of the host's table from the top down, and then of the guest's entry. */
  readonly reads: readonly NumberedRead[];
}

export const SAVED_BY_WALK_CACHE = "saved by the walk cache";

const isHosts = ({ guestAddress }: TableRead): boolean => guestAddress !== undefined;

export function guestReadsIn(reads: readonly TableRead[]): TableRead[] {
  return reads.filter((read) => !isHosts(read));
}

/** How many levels the host has, by the reads of a walk that has ended. 0 if the machine is no guest. */
export function hostLevelsIn(reads: readonly TableRead[]): number {
  return Math.max(
    0,
    reads.findIndex((read) => !isHosts(read)),
  );
}

export function nestedRows(
  mode: PagingMode,
  host: PagingMode,
  reads: readonly TableRead[],
  cached: TableRead | undefined,
): NestedRow[] {
  const numbered = reads.map((read, index) => ({
    order: index + 1,
    name: entryName(isHosts(read) ? host : mode, read),
    read,
  }));
  const levels = levelsWalked(mode, guestReadsIn(reads).at(-1));
  const savedRows = cached ? levels.indexOf(levelNamed(mode, cached.level)) + 1 : 0;
  const readsInRow = host.levels.length + 1;
  return [...levels.map(({ label }) => label), "the page"].map((title, row) => {
    const isSaved = row < savedRows;
    const first = (row - savedRows) * readsInRow;
    const own = isSaved ? [] : numbered.slice(first, first + readsInRow);
    return { title, isSaved, guestAddress: own[0]?.read.guestAddress, reads: own };
  });
}

/** A walk reads no level that is in registers, and none below a large page's entry. */
function levelsWalked(mode: PagingMode, last: TableRead | undefined): Level[] {
  const levels = mode.levels.filter(({ isInRegisters }) => !isInRegisters);
  if (!last || !isPresent(last.value)) return levels;
  const lastLevel = levelNamed(mode, last.level);
  const isPage = mode.format.isPage(last, lastLevel, USUAL_CONTROLS);
  return isPage ? levels.slice(0, levels.indexOf(lastLevel) + 1) : levels;
}

export function nestedHeadings(host: PagingMode): string[] {
  return ["to find", "guest-physical", ...host.levels.map(({ label }) => `host ${label}`), "guest"];
}

/** "24 reads: 4 of the guest's tables, and 20 of the host's" */
export function nestedReadsInWords(reads: readonly TableRead[]): string {
  const ofHost = reads.filter(isHosts).length;
  return `${counted(reads.length, "read")}: ${reads.length - ofHost} of the guest's tables, and ${ofHost} of the host's`;
}

const COLUMN_WIDTHS = { title: 10, address: 16, read: 14 };

/** The grid of a walk that has ended, for a terminal. */
export function nestedGridLines(host: PagingMode, rows: readonly NestedRow[]): string[] {
  const line = ([title = "", address = "", ...reads]: readonly string[]): string => {
    const start = title.padEnd(COLUMN_WIDTHS.title) + address.padEnd(COLUMN_WIDTHS.address);
    return (start + reads.map((cell) => cell.padEnd(COLUMN_WIDTHS.read)).join("")).trimEnd();
  };
  const cellsOf = ({ title, isSaved, guestAddress, reads }: NestedRow): string[] => {
    if (guestAddress === undefined) return [title, isSaved ? SAVED_BY_WALK_CACHE : "not reached"];
    return [
      title,
      hex(guestAddress),
      ...reads.map(({ order, name }) => `${String(order).padStart(2)} ${name}`),
    ];
  };
  return [nestedHeadings(host), ...rows.map(cellsOf)].map(line);
}
