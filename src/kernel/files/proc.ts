/** The files under /proc that describe memory, in Linux's formats. Reading one changes no A bit. */
import { PAGE_SIZE } from "../../base/page.js";
import { utf8 } from "../../base/text.js";
import { frameOf, PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { Frame } from "../memory/frame.js";
import type { MemoryParts } from "../memory/memory.js";
import type { Region } from "../memory/regions.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import { CYCLES_PER_TICK } from "../process/resources.js";
import { USER_END_PAGE } from "../records/abi.js";

export interface ProcFile {
  readonly kind: "proc";
  readonly name: string;
  readonly pid: number;
  /** Made afresh by each read from the start. */
  text: Readonly<{ bytes: Uint8Array }>;
}

const KIB_PER_PAGE = PAGE_SIZE / 1024;
const PAGEMAP_BYTES = 8;

const PATH = /^proc\/(?:(self|\d+)\/(maps|smaps|stat|statm|status|pagemap)|(meminfo))$/;

export class Proc {
  constructor(
    private readonly memory: MemoryParts<"spaces" | "tables" | "frames" | "mappings" | "swap" | "hugePages">,
    private readonly processes: ProcessTable,
  ) {}

  find(path: string, self: number): ProcFile | undefined {
    const [, owner = "self", own, name = own] = PATH.exec(path) ?? [];
    const pid = owner === "self" ? self : Number(owner);
    return name && this.processes.get(pid)
      ? { kind: "proc", name, pid, text: { bytes: utf8("") } }
      : undefined;
  }

  read(file: ProcFile, offset: number, size: number): Uint8Array {
    const [process, space] = [this.processes.get(file.pid), this.memory.spaces.get(file.pid)];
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
    const { frames, swap, hugePages } = this.memory;
    if (name === "stat") return [];
    if (name === "maps") return mergedRegions(space).map(mapsLine);
    if (name === "smaps")
      return mergedRegions(space).flatMap((region) => [mapsLine(region), ...this.smapsOf(space, region)]);
    if (name === "meminfo")
      return [
        ...sizes({
          MemTotal: frames.count,
          MemFree: frames.free,
          MemAvailable: frames.free,
          SwapTotal: swap.capacity,
          SwapFree: Math.max(0, swap.capacity - swap.used),
        }),
        `HugePages_Total:${String(hugePages?.pool.length ?? 0).padStart(8)}`,
        `HugePages_Free: ${String(hugePages?.free ?? 0).padStart(8)}`,
        ...sizes({ Hugepagesize: hugePages?.size ?? 0 }),
      ];

    const { resident, swapped } = this.pagesOf(space, 0, USER_END_PAGE);
    const [total, { process }] = [space.countPages(), space];
    const [text, stack] = ["text", "stack"].map((each) =>
      space.countPages((region) => region.name === each),
    ) as [number, number];
    const data = space.countPages(({ writable, shared }) => writable && !shared);
    const [ofFiles, shared] = ["file", "shared"].map(
      (kind) => resident.filter(({ source }) => source?.kind === kind).length,
    ) as [number, number];
    if (name === "statm") return [[total, resident.length, ofFiles + shared, text, 0, data, 0].join(" ")];
    return [
      ...sizes(
        { VmSize: total, VmLck: space.locked.size, VmHWM: process.usage.peakPages, VmRSS: resident.length },
        "\t",
      ),
      ...sizes({ RssAnon: resident.length - ofFiles - shared, RssFile: ofFiles, RssShmem: shared }, "\t"),
      ...sizes({ VmData: data - stack, VmStk: stack, VmExe: text, VmSwap: swapped }, "\t"),
    ];
  }

  private pagesOf(space: AddressSpace, first: number, end: number): { resident: Frame[]; swapped: number } {
    const entries = space.pagesIn(first, end).map((page) => this.memory.tables.read(space, page));
    const resident = entries
      .filter((entry) => entry & PRESENT)
      .map((entry) => this.memory.frames.at(frameOf(entry)));
    return { resident, swapped: entries.length - resident.length };
  }

  private smapsOf(space: AddressSpace, { first, end }: Region): string[] {
    const { resident, swapped } = this.pagesOf(space, first, end);
    const count = (isShared: boolean, isDirty: boolean): number =>
      resident.filter(
        (frame) => frame.mappings.length > 1 === isShared && this.memory.mappings.isDirty(frame) === isDirty,
      ).length;
    return sizes({
      Size: end - first,
      KernelPageSize: 1,
      Rss: resident.length,
      Pss: resident.reduce((pages, { mappings }) => pages + 1 / mappings.length, 0),
      Shared_Clean: count(true, false),
      Shared_Dirty: count(true, true),
      Private_Clean: count(false, false),
      Private_Dirty: count(false, true),
      Anonymous: resident.filter(({ source }) => !source).length,
      Swap: swapped,
    });
  }

  //    63       62          61               56       54                              0
  //  | present | swapped | file or shared | exclusive | frame, or the slot from bit 5 up |
  private pagemap(space: AddressSpace, offset: number, size: number): Uint8Array {
    // Linux wants whole words, but musl's fread asks for one byte less.
    const [first, skipped] = [Math.floor(offset / PAGEMAP_BYTES), offset % PAGEMAP_BYTES];
    const words = Array.from(
      { length: Math.max(0, Math.min(Math.ceil((skipped + size) / PAGEMAP_BYTES), USER_END_PAGE - first)) },
      (_, index) => {
        const huge = this.memory.hugePages?.at(space, first + index);
        if (huge?.isFilled)
          return [
            huge.frame + ((first + index) % (this.memory.hugePages?.size ?? 1)),
            (1 << 31) | (huge.users.size === 1 ? 1 << 24 : 0),
          ];
        const entry = this.memory.tables.read(space, first + index);
        if (!(entry & PRESENT)) return entry === 0 ? [0, 0] : [slotOf(entry) << 5, 1 << 30];
        const { number, source, mappings } = this.memory.frames.at(frameOf(entry));
        return [number, (1 << 31) | (source ? 1 << 29 : 0) | (mappings.length === 1 ? 1 << 24 : 0)];
      },
    );
    return new Uint8Array(Uint32Array.from(words.flat()).buffer).slice(skipped, skipped + size);
  }
}

/** What is known of a zombie too, which has no address space. */
function statusLines(name: string, process: Process, space: AddressSpace | undefined): string[] {
  const { pid, program, state, sleepReason, parentPid, group, nice, usage, childUsage } = process;
  const waiting =
    sleepReason === "stopped"
      ? "T (stopped)"
      : sleepReason === "read" || sleepReason === "write"
        ? "D (disk sleep)"
        : "S (sleeping)";
  const shown = state === "exited" ? "Z (zombie)" : state === "sleeping" ? waiting : "R (running)";
  if (name === "status")
    return [`Name:\t${program.name}`, `State:\t${shown}`, `Pid:\t${pid}`, `PPid:\t${parentPid}`];
  const faults = [usage.minorFaults, childUsage.minorFaults, usage.majorFaults, childUsage.majorFaults];
  const ticks = [usage, childUsage]
    .flatMap(({ cycles, kernelCycles }) => [cycles - kernelCycles, kernelCycles])
    .map((cycles) => Math.floor(cycles / CYCLES_PER_TICK));
  const memory = [(space?.countPages() ?? 0) * PAGE_SIZE, space?.residentPages ?? 0];
  const fields = [
    pid,
    `(${program.name})`,
    shown[0],
    parentPid,
    group,
    0,
    0,
    -1,
    0,
    ...faults,
    ...ticks,
    20 + nice,
    nice,
    1,
    0,
    0,
    ...memory,
  ];
  return name === "stat" ? [[...fields, ...new Array(52 - fields.length).fill(0)].join(" ")] : [];
}

/** "VmRSS:      1234 kB", from counts of pages. */
function sizes(pages: Readonly<Record<string, number>>, gap = ""): string[] {
  return Object.entries(pages).map(
    ([name, count]) =>
      `${gap ? `${name}:${gap}` : `${name}:`.padEnd(16)}${String(Math.floor(count * KIB_PER_PAGE)).padStart(8)} kB`,
  );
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
  const [from, to, offset] = [first, end, source ? first + sourceOffset : 0].map((page) =>
    (page * PAGE_SIZE).toString(16).padStart(8, "0"),
  );
  const path =
    NAMED_REGIONS[name] ?? (source ? `/${source.name.replace(/^\//, "")}`.replaceAll("\n", "\\012") : "");
  const line = `${from}-${to} ${rightsOf(region)} ${offset} 00:0${source ? 1 : 0} ${source?.inode ?? 0} `;
  return path ? line.padEnd(49) + path : line;
}
