/** The files under /proc that describe memory, in Linux's formats. Reading one changes no A bit. */
import { PAGE_SIZE } from "../../base/page.js";
import { utf8 } from "../../base/text.js";
import { frameOf, PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { Frame } from "../memory/frame.js";
import type { MemoryParts } from "../memory/memory.js";
import type { Region } from "../memory/regions.js";
import { fail, USER_END_PAGE } from "../records/abi.js";

export interface ProcFile {
  readonly kind: "proc";
  readonly name: string;
  readonly pid: number;
  /** Made afresh by each read from the start. */
  text: Readonly<{ bytes: Uint8Array }>;
}

const KIB_PER_PAGE = PAGE_SIZE / 1024;
const PAGEMAP_BYTES = 8;

export class Proc {
  constructor(private readonly memory: MemoryParts<"spaces" | "tables" | "frames" | "mappings" | "swap">) {}

  find(path: string, self: number): ProcFile | undefined {
    const [, owner = "self", name] =
      /^proc\/(?:(self|\d+)\/(?=maps|smaps|stat|pagemap)|(?=meminfo))(maps|smaps|statm|status|pagemap|meminfo)$/.exec(
        path,
      ) ?? [];
    const pid = owner === "self" ? self : Number(owner);
    return name && this.memory.spaces.has(pid)
      ? { kind: "proc", name, pid, text: { bytes: utf8("") } }
      : undefined;
  }

  read(file: ProcFile, offset: number, size: number): Uint8Array {
    const space = this.memory.spaces.get(file.pid);
    if (!space) return utf8("");
    if (file.name === "pagemap") return this.pagemap(space, offset, size);
    if (offset === 0 || file.text.bytes.length === 0)
      file.text = Object.freeze({
        bytes: utf8(
          this.linesOf(file.name, space)
            .map((line) => `${line}\n`)
            .join(""),
        ),
      });
    return file.text.bytes.slice(offset, offset + size);
  }

  private linesOf(name: string, space: AddressSpace): string[] {
    const { frames, swap } = this.memory;
    if (name === "maps") return mergedRegions(space).map(mapsLine);
    if (name === "smaps")
      return mergedRegions(space).flatMap((region) => [mapsLine(region), ...this.smapsOf(space, region)]);
    if (name === "meminfo")
      return sizes({
        MemTotal: frames.count,
        MemFree: frames.free,
        MemAvailable: frames.free,
        SwapTotal: swap.capacity,
        SwapFree: Math.max(0, swap.capacity - swap.users.size),
      });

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
      `Name:\t${process.program.name}`,
      `Pid:\t${process.pid}`,
      `PPid:\t${process.parent?.pid ?? 0}`,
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
    if (offset % PAGEMAP_BYTES !== 0) fail("EINVAL");
    const first = offset / PAGEMAP_BYTES;
    const words = Array.from(
      { length: Math.max(0, Math.min(Math.ceil(size / PAGEMAP_BYTES), USER_END_PAGE - first)) },
      (_, index) => {
        const entry = this.memory.tables.read(space, first + index);
        if (!(entry & PRESENT)) return entry === 0 ? [0, 0] : [slotOf(entry) << 5, 1 << 30];
        const { number, source, mappings } = this.memory.frames.at(frameOf(entry));
        return [number, (1 << 31) | (source ? 1 << 29 : 0) | (mappings.length === 1 ? 1 << 24 : 0)];
      },
    );
    return new Uint8Array(Uint32Array.from(words.flat()).buffer).slice(0, size);
  }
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
