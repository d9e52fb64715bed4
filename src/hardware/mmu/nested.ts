import type { Bus } from "../bus.js";
import type { TableRead, WordMemory } from "../modes/mode.js";
import type { Activities, Activity } from "../timing.js";
import { HostTable } from "./host-table.js";
import { Mmu, type MmuOptions } from "./mmu.js";
import { physicalAddress, type Walk } from "./walk.js";

export interface NestingOptions {
  /** The levels of the host's table. 0 if the machine is no guest. */
  readonly nested: number;
  /** How many frames the host maps. */
  readonly guestFrames: number;
}

/** The reads in a walk of that many levels, under a host's table of `hostLevels`. */
export function nestedReads(guestLevels: number, hostLevels: number): number {
  return (guestLevels + 1) * (hostLevels + 1) - 1;
}

export function buildMmu(
  memory: WordMemory,
  bus: Bus,
  activities: Activities,
  options: MmuOptions & NestingOptions,
): Mmu {
  return new (options.nested > 0 ? NestedMmu : Mmu)(memory, bus, activities, options);
}

/**
 * A guest's MMU. Each physical address that the guest's walk comes to is only the guest's, so the host's table
 * is walked for it first. With two levels under two, the reads come in this order:
 *
 *                          host's   host's   guest's
 *                            PDE      PTE     entry
 *     the guest's PDE         1        2        3
 *     the guest's PTE         4        5        6
 *     the page                7        8
 */
export class NestedMmu extends Mmu {
  readonly host: HostTable;
  /** The present walk's, in both tables. */
  private allReads: TableRead[] = [];
  private hostWalk: Walk | undefined;
  private hostWalksDone = 0;

  constructor(memory: WordMemory, bus: Bus, activities: Activities, options: MmuOptions & NestingOptions) {
    super(memory, bus, activities, options);
    this.host = new HostTable(memory, options.nested, options.guestFrames);
  }

  override get reads(): readonly TableRead[] {
    return this.walk ? this.allReads : [];
  }

  override beginWalk(): void {
    this.allReads = [];
    this.hostWalk = undefined;
    this.hostWalksDone = 0;
    super.beginWalk();
  }

  /** A write of A or D needs no walk of the host's table: the read of that entry has found its address. */
  override step(): Activity {
    const { walk } = this;
    const needsHost = walk !== undefined && this.hostWalksDone === walk.reads.length;
    return needsHost ? this.readHostEntry(walk) : super.step();
  }

  /** All that it would read, to take a walk that `look` has given. This too changes nothing. */
  readsFor(walk: Walk, virtual: number): readonly TableRead[] {
    const hostReadsFor = (guestAddress: number): TableRead[] => {
      const { reads } = this.host.walkFor(guestAddress).readAll(this.memory);
      return reads.map((read) => ({ ...read, guestAddress }));
    };
    const forTables = walk.reads.flatMap((read) => [...hostReadsFor(read.address), read]);
    const forPage = walk.leaf ? hostReadsFor(physicalAddress(walk.leaf, virtual)) : [];
    return [...forTables, ...forPage];
  }

  protected override read(walk: Walk): Activity {
    const activity = super.read(walk);
    this.allReads.push(...walk.reads.slice(-1));
    return activity;
  }

  private readHostEntry(walk: Walk): Activity {
    const { memory } = this;
    const guestAddress = walk.leaf ? physicalAddress(walk.leaf, this.virtual) : walk.nextRead(memory).address;
    const hostWalk = this.hostWalk?.reading ? this.hostWalk : this.host.walkFor(guestAddress);
    const read = hostWalk.read(memory);
    this.hostWalk = hostWalk;
    if (!hostWalk.reading) this.hostWalksDone++;
    this.allReads.push({ ...read, guestAddress });
    this.noteRead(read);
    return this.bus.timeEntry(this.activities["read-host"], "load", read.address, hostWalk);
  }
}
