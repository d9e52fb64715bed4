import { byteSize, grouped, hex } from "../base/numbers.js";
import { alignUp, PAGE_SIZE } from "../base/page.js";
import { LIMITS } from "./limits.js";
import { Mistake, type SourcePlace } from "./statement.js";
import type { Position } from "./symbols.js";

export const TEXT_START = 0x00400000;
export const DATA_START = 0x10010000;
/** The stack's 8 MiB lie above this. */
const DATA_LIMIT = 0xbf800000;
const MAX_PASSES = 100;
const NOP = 0x13;

export const AREAS = [".text", ".rodata", ".data", ".bss"] as const;
export type Area = (typeof AREAS)[number];

/** A label, an instruction, a value or some padding. */
export interface Item extends Position {
  readonly place: SourcePlace;
  size: number;
  readonly isInstruction?: boolean;
  /** For padding: its size, if it starts at `address`. */
  readonly sizeAt?: (address: number) => number;
  /** For an instruction with a short and a long form: the size it needs, given every address. */
  readonly sizeNeeded?: () => number;
  readonly write?: (bytes: Uint8Array) => void;
}

export interface AssembledSection {
  readonly file: number;
  /** Absent for debugging information and the like, which is left out. */
  readonly area: Area | undefined;
  readonly items: Item[];
  alignment: number;
  packed?: boolean;
}

export interface Extent extends Position {
  address: number;
  readonly end: Position & { address: number };
}

/** The program's sections as they fill, and then their addresses. */
export class SectionLayout {
  readonly extents = Object.fromEntries(
    AREAS.map((area) => [area, { address: 0, end: { address: 0 } }]),
  ) as Record<Area, Extent>;
  private readonly sections = new Map<string, AssembledSection>();
  private files = 0;
  section: AssembledSection = { file: 0, area: undefined, items: [], alignment: 1 };
  /** How many of the section's last items are labels that still wait for their value. */
  private waitingLabels = 0;
  private itemCount = 0;

  /** Each source file has sections of its own, which stay together. Returns the file's number. */
  beginFile(): number {
    this.open(this.files, ".text", ".text");
    return this.files++;
  }

  /** Makes the section current, and creates it if it is new. */
  open(file: number, name: string, area: Area | undefined): AssembledSection {
    const key = `${file} ${name}`;
    const section = this.sections.get(key) ?? { file, area, items: [], alignment: area === ".text" ? 4 : 1 };
    this.sections.set(key, section);
    this.enter(section);
    return section;
  }

  enter(section: AssembledSection): void {
    this.section = section;
    this.settleLabels();
  }

  add(item: Omit<Item, "address">): Item {
    if (++this.itemCount > LIMITS.expandedStatements) {
      const message = `a program may have at most ${grouped(LIMITS.expandedStatements)} instructions, labels and values`;
      throw new Mistake(item.place, message, true);
    }
    const placed = Object.assign(item, { address: undefined });
    this.section.items.push(placed);
    this.settleLabels();
    return placed;
  }

  addLabel(place: SourcePlace): Item {
    const waiting = this.waitingLabels;
    const label = this.add({ place, size: 0 });
    this.waitingLabels = waiting + 1;
    return label;
  }

  /** The labels so far stay where they are, whatever padding comes next. */
  settleLabels(): void {
    this.waitingLabels = 0;
  }

  align(place: SourcePlace, alignment: number, fill?: number, most = alignment): void {
    this.section.alignment = Math.max(this.section.alignment, alignment);
    const sizeAt = (address: number): number => {
      const size = alignUp(address, alignment) - address;
      return size <= most ? size : 0;
    };
    const write = (bytes: Uint8Array): void => {
      if (fill !== undefined) bytes.fill(fill);
      else for (let at = bytes.length - 4; at >= 0; at -= 4) bytes[at] = NOP;
    };
    this.add({ place, size: 0, sizeAt, ...((fill || this.section.area === ".text") && { write }) });
  }

  /** Aligns the next value, and moves the labels that name it past the padding. */
  alignValue(place: SourcePlace, alignment: number): void {
    const { items } = this.section;
    const previous = items[items.length - this.waitingLabels - 1];
    if (previous?.isInstruction && alignment <= 4) return;
    const labels = items.splice(items.length - this.waitingLabels);
    this.align(place, alignment, 0);
    for (const label of labels) items.push(label);
  }

  itemsOf(area: Area): Item[] {
    return this.sectionsOf(area).flatMap((section) => section.items);
  }

  /** Gives every item its address. Instructions only ever grow, which makes the passes converge. */
  resolve(): void {
    const growable = AREAS.flatMap((area) => this.itemsOf(area)).filter((item) => item.sizeNeeded);
    for (let pass = 1; ; pass++) {
      let changed = this.assignAddresses();
      for (const item of changed ? [] : growable) {
        const size = orElse(item.size, () => item.sizeNeeded?.() ?? 0);
        if (size > item.size) {
          item.size = size;
          changed = item;
        }
      }
      if (!changed) break;
      if (pass === MAX_PASSES) throw new Mistake(changed.place, "this size depends on itself", true);
    }
    this.checkFit();
  }

  /** Returns an item that moved or changed its size, if any did. */
  private assignAddresses(): Item | undefined {
    let resized: Item | undefined;
    let moved: Item | undefined;
    let address = TEXT_START;
    for (const area of AREAS) {
      if (area === ".data") address = DATA_START;
      // On pages of its own, .bss is purely zero-fill and needs no disk read.
      if (area === ".bss") address = alignUp(address, PAGE_SIZE);
      const sections = this.sectionsOf(area);
      this.extents[area].address = alignUp(address, sections[0]?.alignment ?? 1);
      for (const section of sections) {
        address = alignUp(address, section.alignment);
        for (const item of section.items) {
          if (item.address !== address) {
            item.address = address;
            moved = item;
          }
          const { sizeAt } = item;
          const size = sizeAt ? orElse(0, () => sizeAt(address)) : item.size;
          if (size !== item.size) {
            item.size = size;
            resized = resized ?? item;
          }
          address += size;
        }
      }
      this.extents[area].end.address = address;
    }
    return resized ?? moved;
  }

  private checkFit(): void {
    let stored = 0;
    for (const area of AREAS) {
      const base = stored - this.extents[area].address;
      for (const { place, address = 0, size } of this.itemsOf(area)) {
        if (area !== ".bss") stored = base + address + size;
        if (stored > LIMITS.outputBytes) {
          const message = `text and data may take at most ${byteSize(LIMITS.outputBytes)}; put large arrays in .bss`;
          throw new Mistake(place, message, true);
        }
        if (address + size > DATA_LIMIT) {
          throw new Mistake(place, `this does not fit below the stack, at ${hex(DATA_LIMIT)}`, true);
        }
      }
    }
  }

  private sectionsOf(area: Area): AssembledSection[] {
    return [...this.sections.values()]
      .filter((section) => section.area === area)
      .sort((a, b) => a.file - b.file);
  }
}

/** Mistakes are reported when the bytes are written. Until then a size only has to be a number. */
function orElse(fallback: number, size: () => number): number {
  try {
    return size();
  } catch (error) {
    if (error instanceof Mistake) return fallback;
    throw error;
  }
}
