/** The files under /proc that describe memory, in Linux's formats. Reading one changes no A bit. */
import { keysBetween } from "../../base/intervals.js";
import { PAGE_SIZE } from "../../base/page.js";
import { utf8 } from "../../base/text.js";
import { frameOf, isPresent } from "../../hardware/mmu/entry.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import { CYCLES_PER_TICK } from "../process/resources.js";
import { USER_END_PAGE } from "../records/abi.js";
import type { AddressSpace, AddressSpaces } from "../spaces/address-space.js";
import type { FrameView, Memory } from "../spaces/memory.js";
import { isHuge, isStack, type Region } from "../spaces/regions.js";

export interface ProcFile {
  readonly kind: "proc";
  readonly name: string;
  readonly pid: number;
  /** The file's contents. Each read at offset 0 makes them again. */
  text: Readonly<{ bytes: Uint8Array }>;
}

const KIB_PER_PAGE = PAGE_SIZE / 1024;
const PAGEMAP_BYTES = 8;
/** How many fields /proc/PID/stat has. */
const STAT_FIELDS = 52;
/** Where the path starts in a line of /proc/PID/maps. */
const MAPS_PATH_COLUMN = 49;

//    63       62          61               56       54                              0
//  | present | swapped | file or shared | exclusive | frame, or the slot from bit 5 up |
const PAGEMAP = {
  PRESENT: 1 << 31,
  SWAPPED: 1 << 30,
  FILE_OR_SHARED: 1 << 29,
  EXCLUSIVE: 1 << 24,
  SLOT_SHIFT: 5,
};

const PATH = /^proc\/(?:(self|\d+)\/(maps|smaps|stat|statm|status|pagemap)|(meminfo))$/;

export class Proc {
  constructor(
    private readonly memory: Memory,
    private readonly spaces: AddressSpaces,
    private readonly processes: ProcessTable,
  ) {}

  find(path: string, self: number): ProcFile | undefined {
    const [, owner = "self", processFile, systemFile] = PATH.exec(path) ?? [];
    const name = processFile ?? systemFile;
    const pid = owner === "self" ? self : Number(owner);
    return name && this.processes.get(pid)
      ? { kind: "proc", name, pid, text: { bytes: utf8("") } }
      : undefined;
  }

  read(file: ProcFile, offset: number, size: number): Uint8Array {
    const process = this.processes.get(file.pid);
    const space = this.spaces.get(file.pid);
    if (space && file.name === "pagemap") return this.pagemap(space, offset, size);
    if (offset === 0 || file.text.bytes.length === 0) {
      const lines = [
        ...(process ? statusLines(file.name, process, space) : []),
        ...(space ? this.memoryLines(file.name, space) : []),
      ];
      file.text = Object.freeze({ bytes: utf8(lines.map((line) => `${line}\n`).join("")) });
    }
    return file.text.bytes.slice(offset, offset + size);
  }

  private memoryLines(name: string, space: AddressSpace): string[] {
    switch (name) {
      case "maps":
        return mergedRegions(space).map(mapsLine);
      case "smaps":
        return mergedRegions(space).flatMap((region) => [mapsLine(region), ...this.smapsOf(space, region)]);
      case "meminfo":
        return this.meminfo();
      case "statm":
      case "status":
        return this.sizesOf(space, name);
      default:
        return [];
    }
  }

  private meminfo(): string[] {
    const { frames, freeFrames, slots, usedSlots } = this.memory.views.usage();
    const { hugePages } = this.memory.extras;
    return [
      ...sizes({
        MemTotal: frames,
        MemFree: freeFrames,
        MemAvailable: freeFrames,
        SwapTotal: slots,
        SwapFree: Math.max(0, slots - usedSlots),
      }),
      `HugePages_Total:${String(hugePages?.count ?? 0).padStart(8)}`,
      `HugePages_Free: ${String(hugePages?.free ?? 0).padStart(8)}`,
      ...sizes({ Hugepagesize: hugePages?.size ?? 0 }),
    ];
  }

  private sizesOf(space: AddressSpace, name: "statm" | "status"): string[] {
    const { resident, swapped } = this.pagesOf(space, 0, USER_END_PAGE);
    const total = space.countPages();
    const text = space.countPages((region) => region.name === "text");
    const stack = space.countPages(isStack);
    const data = space.countPages(({ writable, shared }) => writable && !shared);
    const ofFiles = resident.filter(({ page }) => page.kind === "file").length;
    const shared = resident.filter(({ page }) => page.kind === "shared").length;
    if (name === "statm") return [[total, resident.length, ofFiles + shared, text, 0, data, 0].join(" ")];
    const status = {
      VmPeak: Math.max(space.peakPages, total),
      VmSize: total,
      VmLck: space.locked.size,
      VmHWM: space.process.leader.usage.peakPages,
      VmRSS: resident.length,
      RssAnon: resident.length - ofFiles - shared,
      RssFile: ofFiles,
      RssShmem: shared,
      VmData: data - stack,
      VmStk: stack,
      VmExe: text,
      VmPTE: this.memory.tables.bytesOf(space) / PAGE_SIZE,
      VmSwap: swapped,
    };
    return sizes(status, "\t");
  }

  /** As on Linux, huge pages are left out of these counts. */
  private pagesOf(
    space: AddressSpace,
    first: number,
    end: number,
  ): { resident: FrameView[]; swapped: number } {
    const { tables, views } = this.memory;
    const entries = space.pagesIn(first, end).map((page) => tables.read(space, page));
    const resident = entries.filter(isPresent).flatMap((entry) => views.frame(frameOf(entry)) ?? []);
    return { resident, swapped: entries.filter((entry) => !isPresent(entry)).length };
  }

  private smapsOf(space: AddressSpace, { first, end }: Region): string[] {
    const { resident, swapped } = this.pagesOf(space, first, end);
    const shared = resident.filter(({ page }) => page.mappings.length > 1);
    const own = resident.filter(({ page }) => page.mappings.length === 1);
    const dirtyIn = (frames: readonly FrameView[]): number => frames.filter(({ dirty }) => dirty).length;
    const shareOf = (frames: readonly FrameView[]): number =>
      frames.reduce((pages, { page }) => pages + 1 / page.mappings.length, 0);
    const locked = keysBetween(space.locked, first, end).flatMap(
      (page) => this.pagesOf(space, page, page + 1).resident,
    );
    return sizes({
      Size: end - first,
      KernelPageSize: 1,
      Rss: resident.length,
      Pss: shareOf(resident),
      Shared_Clean: shared.length - dirtyIn(shared),
      Shared_Dirty: dirtyIn(shared),
      Private_Clean: own.length - dirtyIn(own),
      Private_Dirty: dirtyIn(own),
      Referenced: resident.filter(({ accessed }) => accessed).length,
      Anonymous: resident.filter(({ page }) => page.kind === "private").length,
      Swap: swapped,
      Locked: shareOf(locked),
    });
  }

  private pagemap(space: AddressSpace, offset: number, size: number): Uint8Array {
    // Linux wants whole words, but musl's fread asks for one byte less.
    const first = Math.floor(offset / PAGEMAP_BYTES);
    const skipped = offset % PAGEMAP_BYTES;
    const end = Math.min(first + Math.ceil((skipped + size) / PAGEMAP_BYTES), USER_END_PAGE);
    const words: number[] = [];
    for (let page = first; page < end; page++) words.push(...this.pagemapWords(space, page));
    return new Uint8Array(Uint32Array.from(words).buffer).slice(skipped, skipped + size);
  }

  private pagemapWords(space: AddressSpace, page: number): [low: number, high: number] {
    const { tables, views, extras } = this.memory;
    const region = space.regions.at(page);
    if (!region) return [0, 0];
    const { frame, block } = views.find(space, region, page);
    if (isHuge(region)) {
      const isExclusive = extras.hugePages?.usersAt(space, page) === 1;
      return frame === undefined ? [0, 0] : [frame, PAGEMAP.PRESENT | (isExclusive ? PAGEMAP.EXCLUSIVE : 0)];
    }
    const entry = tables.read(space, page);
    if (entry === 0) return [0, 0];
    if (!isPresent(entry)) return [block << PAGEMAP.SLOT_SHIFT, PAGEMAP.SWAPPED];
    const contents = views.frame(frameOf(entry))?.page;
    let flags = PAGEMAP.PRESENT;
    if (contents && contents.kind !== "private") flags |= PAGEMAP.FILE_OR_SHARED;
    if (contents?.mappings.length === 1) flags |= PAGEMAP.EXCLUSIVE;
    return [frameOf(entry), flags];
  }
}

/** What is known of a zombie too, which has no address space. */
function statusLines(name: string, process: Process, space: AddressSpace | undefined): string[] {
  const { pid, program, parentPid, group, nice, totalUsage: usage, childUsage, threads } = process;
  const [oldest = process] = threads;
  const shown = stateInWords(oldest);
  if (name === "status")
    return [
      `Name:\t${program.name}`,
      `State:\t${shown}`,
      `Pid:\t${pid}`,
      `PPid:\t${parentPid}`,
      `Threads:\t${threads.size}`,
    ];
  const faults = [usage.minorFaults, childUsage.minorFaults, usage.majorFaults, childUsage.majorFaults];
  const ticks = [usage, childUsage]
    .flatMap(({ cycles, kernelCycles }) => [cycles - kernelCycles, kernelCycles])
    .map((cycles) => Math.floor(cycles / CYCLES_PER_TICK));
  const memory = [(space?.countPages() ?? 0) * PAGE_SIZE, space?.residentPages ?? 0];
  const identity = [pid, `(${program.name})`, shown[0], parentPid, group];
  // No session, no terminal, no foreground group and no flags.
  const terminal = [0, 0, -1, 0];
  // The priority, the niceness, the threads, no timer and no starting time.
  const scheduling = [20 + nice, nice, threads.size, 0, 0];
  const fields = [
    ...identity,
    ...terminal,
    ...faults,
    ...ticks,
    ...scheduling,
    ...memory,
    ...layoutOf(space),
  ];
  const zeros = new Array(STAT_FIELDS - fields.length).fill(0);
  return name === "stat" ? [[...fields, ...zeros].join(" ")] : [];
}

/** The limit on what is resident, which is none, the start and end of the code, and where the stack starts. */
function layoutOf(space: AddressSpace | undefined): number[] {
  if (!space) return [];
  const code = space.process.program.executable.segments.find(({ executable }) => executable);
  const start = code?.address ?? 0;
  return [2 ** 32 - 1, start, start + (code?.fileSize ?? 0), space.initialStack.pointer];
}

function stateInWords({ state, sleepReason }: Process): string {
  if (state === "exited") return "Z (zombie)";
  if (state !== "sleeping") return "R (running)";
  if (sleepReason === "stopped") return "T (stopped)";
  return sleepReason === "read" || sleepReason === "write" ? "D (disk sleep)" : "S (sleeping)";
}

/** "VmRSS:      1234 kB", from counts of pages. */
function sizes(pages: Readonly<Record<string, number>>, gap = ""): string[] {
  return Object.entries(pages).map(([name, count]) => {
    const label = gap ? `${name}:${gap}` : `${name}:`.padEnd(16);
    const kib = Math.floor(count * KIB_PER_PAGE);
    return `${label}${String(kib).padStart(8)} kB`;
  });
}

/** The loader makes a region of each page that is only partly in the file. Linux shows one for a whole segment. */
function mergedRegions({ regions, programFile }: AddressSpace): Region[] {
  const merged: Region[] = [];
  for (const part of regions.all) {
    const { partialPages } = programFile.image ?? {};
    const origin = part.source === partialPages ? partialPages?.origins?.get(part.first) : undefined;
    const region =
      origin === undefined ? part : { ...part, source: programFile, sourceOffset: origin - part.first };
    const last = merged.at(-1);
    const continues =
      last?.end === region.first && last.source === programFile && region.source === programFile;
    if (continues && last.name === region.name && rightsOf(last) === rightsOf(region))
      merged.splice(-1, 1, { ...last, end: region.end });
    else merged.push(region);
  }
  return merged;
}

function rightsOf({ readable, writable, executable, shared }: Region): string {
  return `${readable ? "r" : "-"}${writable ? "w" : "-"}${executable ? "x" : "-"}${shared ? "s" : "p"}`;
}

const NAMED_REGIONS: Readonly<Record<string, string>> = {
  heap: "[heap]",
  stack: "[stack]",
  "signal return": "[vdso]",
};

function mapsLine(region: Region): string {
  const { first, end, name, source, sourceOffset } = region;
  const addressOf = (page: number): string => (page * PAGE_SIZE).toString(16).padStart(8, "0");
  const range = `${addressOf(first)}-${addressOf(end)}`;
  const offset = addressOf(source ? first + sourceOffset : 0);
  const sourcePath = source ? `/${source.name.replace(/^\//, "")}`.replaceAll("\n", "\\012") : "";
  const path = NAMED_REGIONS[name] ?? sourcePath;
  const line = `${range} ${rightsOf(region)} ${offset} 00:0${source ? 1 : 0} ${source?.inode ?? 0} `;
  return path ? line.padEnd(MAPS_PATH_COLUMN) + path : line;
}
