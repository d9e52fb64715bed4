import { hex } from "../../base/numbers.js";
import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { isPresent, PRESENT } from "../mmu/entry.js";
// biome-ignore format: one import
import {
  type Controls, type EntryFormat, type Level, levelNamed, type PagingMode, type RawEntry, type ReadVerdict,type Root, type TableRead, 
  type WordMemory,
} from "./mode.js";

/** What a mode says of each level. The rest of a `Level` follows from these. */
export type LevelPlan = Pick<Level, "name" | "title" | "field" | "bits"> &
  Partial<Pick<Level, "mapsPages" | "isInRegisters">>;

/** Which entry of the level's table is on the way to the page. */
export function indexAt({ pages, entries }: Level, page: number): number {
  // A page's number may have more than the 32 bits that `>>>` can shift.
  return Math.floor(page / pages) & (entries - 1);
}

/** Tables in levels. Some bits of the page's number choose an entry at each, and that entry points at the next table. */
export class TreeMode implements PagingMode {
  readonly levels: readonly Level[];
  readonly directory: Level | undefined;
  /** The top level, if it is kept in registers. */
  private readonly registerLevel: Level | undefined;
  /** The first level that a walk reads. */
  private readonly firstLevel: Level;

  constructor(
    readonly format: EntryFormat,
    plans: readonly LevelPlan[],
  ) {
    let shift = plans.reduce((bits, plan) => bits + plan.bits, 0);
    this.levels = plans.map(({ name, title, field, bits, mapsPages = true, isInRegisters = false }) => {
      shift -= bits;
      const label = name.toUpperCase();
      return Object.freeze({
        name,
        label,
        title,
        field,
        bits,
        entries: 2 ** bits,
        shift,
        pages: 2 ** shift,
        mapsPages,
        isInRegisters,
        holdsLinks: false,
        isSearched: false,
        activity: shift === 0 ? "read-pte" : "read-pde",
      });
    });
    this.directory = this.levels.at(-2);
    this.registerLevel = this.levels.find((level) => level.isInRegisters);
    this.firstLevel = this.levels.find((level) => !level.isInRegisters) as Level;
    Object.freeze(this);
  }

  loadRoot(memory: WordMemory, cr3: number, controls: Controls): Root | undefined {
    const { format, registerLevel } = this;
    if (!registerLevel) return { cr3, registers: [] };
    const table = cr3 - (cr3 % (registerLevel.entries * format.bytes));
    const registers: RawEntry[] = [];
    for (let index = 0; index < registerLevel.entries; index++) {
      const raw = format.load(memory, table + index * format.bytes);
      if (isPresent(raw.value) && format.flawIn(raw, registerLevel, controls)) return undefined;
      registers.push(raw);
    }
    return { cr3, registers };
  }

  firstPointer(root: Root, page: number): number {
    return this.registerLevel ? this.format.decode(this.registerFor(root, page)) : root.cr3 | PRESENT;
  }

  describeRoot(root: Root, page: number): readonly string[] {
    const { registerLevel } = this;
    const { words, rootRegister } = this.format;
    // A register that has more than the address in it is drawn by the frame that it names.
    if (rootRegister(root.cr3, 0) !== root.cr3) return [words.root, `frame ${pageOf(root.cr3)}`];
    if (!registerLevel) return [words.root, hex(root.cr3)];
    return [`${registerLevel.label} ${indexAt(registerLevel, page)}`, hex(this.firstTable(root, page))];
  }

  read(memory: WordMemory, root: Root, page: number, previous: TableRead | undefined): TableRead {
    const { format } = this;
    const level = previous ? this.levelBelow(previous) : this.firstLevel;
    const table = previous ? format.frameIn(previous, 0) * PAGE_SIZE : this.firstTable(root, page);
    const index = indexAt(level, page);
    const address = table + index * format.bytes;
    const { value, high } = format.load(memory, address);
    if (high === undefined) return { level: level.name, index, address, value, governs: true };
    const read = { level: level.name, index, address, value, governs: true, high };
    const directory = this.directoryAt(level, page);
    return directory === undefined ? read : { ...read, directory };
  }

  judge(_memory: WordMemory, read: TableRead, controls: Controls): ReadVerdict {
    if (!isPresent(read.value)) return "page";
    const level = levelNamed(this, read.level);
    if (this.format.flawIn(read, level, controls)) return "malformed";
    return this.format.isPage(read, level, controls) ? "page" : "go on";
  }

  /** For the level under the registers: which of them leads to the page's table. */
  directoryAt(level: Level, page: number): number | undefined {
    const { registerLevel } = this;
    return registerLevel && level === this.firstLevel ? indexAt(registerLevel, page) : undefined;
  }

  private levelBelow(read: TableRead): Level {
    const depth = this.levels.indexOf(levelNamed(this, read.level));
    return this.levels[depth + 1] as Level;
  }

  private firstTable(root: Root, page: number): number {
    if (!this.registerLevel) return root.cr3 - (root.cr3 & OFFSET_MASK);
    return this.format.frameIn(this.registerFor(root, page), 0) * PAGE_SIZE;
  }

  private registerFor({ registers }: Root, page: number): RawEntry {
    return registers[indexAt(this.levels[0] as Level, page)] ?? this.format.empty;
  }
}
