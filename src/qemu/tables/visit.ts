/** Going through a tree in the order of virtual addresses, with the rights that all levels together give. */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { NO_EXECUTE, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { narrowed } from "../../hardware/mmu/walk.js";
import { firstPageOfTopEntry, physicalHex } from "./addresses.js";
import { flagsOf, MAX_RUNS, type Run, type Table, type Tree } from "./tree.js";

/** A run, as it is reached from the root. */
export interface Place {
  readonly table: Table;
  readonly run: Run;
  /** The first virtual page under it. */
  readonly page: number;
  /** Its flags, less any right that a level above denies. */
  readonly flags: number;
}

/** Pages whose table has been visited already, with the same rights, at `firstSeenAt`. */
export interface Repeat {
  readonly table: Table;
  readonly page: number;
  /** How many times the table comes again here, and how many pages it covers each time. */
  readonly times: number;
  readonly pagesEach: number;
  readonly firstSeenAt: number;
}

/** A repeated table as small as this is quicker to read again than a line about it. */
const MOST_RUNS_WRITTEN_AGAIN = 4;

interface Visitor {
  /** Hears of a pointer before what is below it. */
  run(place: Place): void;
  /** Without this, each repeat is visited in full. */
  repeat?(repeat: Repeat): void;
}

function visit({ space, top }: Tree, visitor: Visitor): void {
  const firstSeen = new Map<string, number>();

  function visitTable(table: Table, firstPage: number, above: Place | undefined): void {
    for (const run of table.runs) {
      const page =
        table === top
          ? firstPageOfTopEntry(space.mode, run.index)
          : firstPage + run.index * table.level.pages;
      const place = { table, run, page, flags: narrowed(flagsOf(space, run), above) };
      visitor.run(place);
      if (run.below) visitBelow(place, run.below);
    }
  }

  function visitBelow(pointer: Place, table: Table): void {
    const { level } = pointer.table;
    const { count } = pointer.run;
    const key = `${table.address} ${level.name} ${pointer.flags & (WRITABLE | USER | NO_EXECUTE)}`;
    const isWorthFolding = count > 1 || table.unfoldedRuns > MOST_RUNS_WRITTEN_AGAIN;
    for (let done = 0; done < count; done++) {
      const page = pointer.page + done * level.pages;
      const firstSeenAt = firstSeen.get(key);
      if (visitor.repeat && isWorthFolding && firstSeenAt !== undefined) {
        visitor.repeat({ table, page, times: count - done, pagesEach: level.pages, firstSeenAt });
        return;
      }
      if (firstSeenAt === undefined) firstSeen.set(key, page);
      // An entry that is kept in a register has no rights of its own.
      visitTable(table, page, level.isInRegisters ? undefined : pointer);
    }
  }

  visitTable(top, 0, undefined);
}

/** Takes a time that depends on the tables, and not on how many pages they map. */
export function visitFolded(tree: Tree, run: Visitor["run"], repeat: Visitor["repeat"] = () => {}): void {
  visit(tree, { run, repeat });
}

/** Refuses a tree that `visitUnfolded` would take too long over. */
export function checkUnfoldedSize({ space, top }: Tree): void {
  if (top.unfoldedRuns <= MAX_RUNS) return;
  throw new InputError(
    `the tables under ${physicalHex(space.root)} loop or repeat, and written out they pass the limit of ${grouped(MAX_RUNS)} ranges; without --json, repeats are folded`,
  );
}

export function visitUnfolded(tree: Tree, run: Visitor["run"]): void {
  visit(tree, { run });
}

export function isUserPage({ run, flags }: Place): boolean {
  return run.kind === "page" && (flags & USER) !== 0;
}

/** How many frames a run of pages maps. */
export function framesOf({ table, run }: Place): number {
  return (run.isRepeat ? 1 : run.count) * table.level.pages;
}
