import { pageOf } from "../../base/page.js";
import { USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { FOREIGN_TWO_LEVEL, TWO_LEVEL } from "../../hardware/modes/modes.js";
import { USER_END_PAGE } from "../../kernel/records/abi.js";
import type { FaultKind } from "../../kernel/records/counters.js";
import { checkAccess, growStackIfNeeded } from "../../kernel/spaces/access-check.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { Extras, Fault, KernelEvents, KernelParts, Memory } from "../../kernel/spaces/memory.js";
import type { Region } from "../../kernel/spaces/regions.js";
import type { PageTables } from "../../kernel/tables/page-tables.js";
import { TreeTables } from "../../kernel/tables/tree.js";
import type { ForeignMemory } from "../../system/foreign-memory.js";
import { Fingerprint } from "../checker/fingerprint.js";
import { Judge } from "../checker/judge.js";
import { Mistake } from "../checker/mistake.js";
import { bitThatStops, ProgressCheck } from "../checker/progress.js";
import type { Page } from "../checker/records.js";
import { StaleTlbCheck } from "../checker/stale-tlb.js";
import { Tracker } from "../checker/tracker.js";
import type { PagerSource } from "../source.js";
import { Arguments } from "./arguments.js";
import { buildMachine } from "./calls.js";
import { DirectDisk } from "./direct-disk.js";
import { PagerExtras } from "./extras.js";
import { FileNumbers } from "./file-numbers.js";
import { PagerFiles } from "./files.js";
import { Turns } from "./turns.js";
import { Unmapping } from "./unmapping.js";
import { PagerViews } from "./views.js";

/** What a `System` takes, to run under the pager. */
export function memoryOfPager(source: PagerSource, fingerprint = new Fingerprint()): ForeignMemory {
  return Object.freeze({
    name: source.name,
    mode: FOREIGN_TWO_LEVEL,
    build: (kernel) => new PagerMemory(kernel, source, fingerprint),
  } satisfies ForeignMemory);
}

/** The `Memory` that a student writes. It passes the kernel's requests on to the pager, a page at a time. */
class PagerMemory implements Memory {
  readonly fillsInArguments = false;
  readonly tables: PageTables;
  readonly filePages: PagerFiles;
  readonly extras: Extras;
  readonly views: PagerViews;
  readonly on: KernelEvents;
  private readonly tracker: Tracker;
  private readonly turns: Turns;
  private readonly unmapping: Unmapping;
  private readonly progress: ProgressCheck;
  /** Kept here so that a snapshot reaches its state. */
  readonly fileNumbers = new FileNumbers();

  constructor(
    private readonly kernel: KernelParts,
    source: PagerSource,
    fingerprint: Fingerprint,
  ) {
    const { machine, options, tlb, log, spaces, files, scheduler } = kernel;
    // The kernel makes no global entries, so bit 8 can be one more for the pager's own use.
    machine.mmu.pge = false;
    const tables = new TreeTables(machine.ram, TWO_LEVEL, tlb, log);
    const tracker = new Tracker(machine, tables, options);
    const staleTlb = new StaleTlbCheck(machine.mmu, tlb, tracker);
    const judge = new Judge(tracker, staleTlb, tables, tlb);
    const progress = new ProgressCheck(tracker);
    const { fileNumbers } = this;
    const check = new Arguments(source, spaces, tracker, fileNumbers);
    const disk = new DirectDisk(machine, files);
    const callParts = { ...kernel, tables, tracker, staleTlb, check, fileNumbers, disk, fingerprint };
    const turns = new Turns(kernel, source, tracker, judge, (caller) => buildMachine(callParts, caller));
    const unmapping = new Unmapping(tables, tlb, tracker, turns);

    this.tables = tables;
    this.tracker = tracker;
    this.turns = turns;
    this.unmapping = unmapping;
    this.progress = progress;
    this.filePages = new PagerFiles(kernel, source, tracker, turns, unmapping, disk);
    this.extras = new PagerExtras(scheduler);
    this.views = new PagerViews(tracker);
    this.on = {
      instructionsRetired: (process) => progress.noteProgress(process),
      callProgressed: (process) => progress.noteProgress(process),
      callEnded: (process) => progress.noteProgress(process),
    };
  }

  /** A pager's state may be anywhere, even in WebAssembly. */
  get canBeSaved(): boolean {
    return !this.turns.hasStarted;
  }

  kindOfFault(space: AddressSpace, region: Region, page: number): FaultKind {
    return this.views.kindOfFault(space, region, page);
  }

  handleFault({ space, address, access, kind }: Fault): undefined {
    const { tracker, turns, progress } = this;
    const { process } = space;
    const region = checkAccess(space, address, access);
    growStackIfNeeded(space, region, this.kernel.log);

    const { filePage, showsFile, isShared, frame } = tracker.page(space, pageOf(address));
    if (filePage && showsFile && !isShared && !frame)
      this.filePages.bringUpToDate(filePage.source, filePage.index);

    const page = tracker.page(space, pageOf(address));
    const isUsers = !process.call;
    const straddles = isUsers && this.kernel.machine.cpu.parts[1].size > 0;
    const attempt = { page, write: access === "write", isUsers, straddles };
    // The TLB had fewer rights than the entry, which is no mistake. The fault has dropped what it had.
    if (!bitThatStops(attempt, tracker.entryOf(page))) return;
    if (kind === "swapIn" || (kind === "file" && page.mappedBy)) this.kernel.log.counters.refaults++;

    turns.checking(() => {
      progress.countFault(process, attempt);
      tracker.beginTurn();
      try {
        turns.take({ callback: "fault", page, write: attempt.write });
      } catch (thrown) {
        throw thrown instanceof Mistake ? progress.causeOf(process, thrown) : thrown;
      }
      progress.noteReturn(process, attempt);
    });
  }

  fork(parent: AddressSpace, child: AddressSpace): number {
    const { tracker, turns } = this;
    const pages = tracker
      .knownPagesIn(parent, 0, USER_END_PAGE)
      .map((number) => tracker.page(parent, number));
    const inherited = pages.filter(({ number }) => parent.regions.at(number)?.onFork === "inherit");
    turns.checking(() => {
      for (const page of inherited) {
        tracker.beginTurn();
        tracker.inherit(page, child);
        // An earlier turn may have evicted the page, so its entry is looked at only now.
        if (tracker.entryOf(page) === 0) continue;
        if (!turns.has("fork")) throw turns.lacks("fork", page, "The program has forked");
        turns.take({ callback: "fork", page, child: child.pid });
      }
    });
    const isCopyOnWrite = ({ number, frame, isShared }: Page): boolean => {
      const isSameFrame = frame !== undefined && tracker.knownPage(child, number)?.frame === frame;
      return isSameFrame && !isShared && parent.regions.at(number)?.writable === true;
    };
    return inherited.filter(isCopyOnWrite).length;
  }

  unmap(space: AddressSpace, first: number, end: number, isLast = false): void {
    this.turns.checking(() => this.unmapping.unmapRange(space, first, end, isLast));
  }

  /** It never grants W, since only the pager knows whether the frame would have to be copied first. */
  protect(space: AddressSpace, { first, end, readable, writable }: Region): void {
    const { tracker, tables } = this;
    tracker.beginTurn();
    for (const number of tracker.knownPagesIn(space, first, end)) {
      const page = tracker.page(space, number);
      if (!page.frame) continue;
      tracker.noticeStores(page.frame);
      let entry = tracker.entryOf(page);
      entry = readable ? entry | USER : entry & ~USER;
      if (!writable) {
        entry &= ~WRITABLE;
        page.isWritable = false;
      }
      tables.rewriteRaw(space, number, { value: entry >>> 0 });
      this.kernel.tlb.invalidate(space, number);
    }
  }
}
