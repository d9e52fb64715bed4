/** Turns an executable into regions. Not one page of it is read until the program touches it. */
import { InputError } from "../base/input-error.js";
import { hex } from "../base/numbers.js";
import { PAGE_SIZE, pageOf, pagesFor } from "../base/page.js";
import type { Executable, Segment } from "../elf/executable.js";
import { STACK_LIMIT_PAGE } from "./abi.js";
import { File, type Image } from "./files/file.js";
import type { Kernel } from "./kernel.js";
import type { AddressSpace } from "./memory/address-space.js";
import { addRegion } from "./memory/ranges.js";
import { anonymousRegion, type Region } from "./memory/regions.js";
import type { Program } from "./options.js";

/** Segments may overlap in the file, so a small file could otherwise ask for gigabytes of odd pages. */
const MAX_LOADED_BYTES = 256 * 2 ** 20;

export function checkLoadable({ segments }: Executable): void {
  for (const { address, memorySize } of segments) {
    const segment = `the segment at ${hex(address)}`;
    if (pageOf(address) === 0)
      throw new InputError(`${segment} is in page 0, which is never mapped; link it higher`);
    if (pagesFor(address + memorySize) > STACK_LIMIT_PAGE) {
      throw new InputError(
        `${segment} ends above ${hex(STACK_LIMIT_PAGE * PAGE_SIZE)}, where the stack and the kernel are; link it lower`,
      );
    }
  }
  if (segments.reduce((bytes, { fileSize }) => bytes + fileSize, 0) > MAX_LOADED_BYTES) {
    throw new InputError("its segments hold more than the limit of 256 MiB");
  }
}

export function mapProgram(kernel: Kernel, space: AddressSpace): void {
  const { program, programFile } = space;
  programFile.image ??= buildImage(kernel, program);
  const { oddPages } = programFile.image;
  const { segments } = program.executable;

  for (const segment of segments) {
    const { address, memorySize, fileSize, fileOffset } = segment;
    const zeros = regionFor([segment], pageOf(address), pagesFor(address + memorySize));
    addRegion(space, { ...zeros, name: "bss" });
    if (fileSize === 0) continue;
    const sourceOffset = Math.floor((fileOffset - address) / PAGE_SIZE);
    addRegion(space, { ...zeros, end: pagesFor(address + fileSize), source: programFile, sourceOffset });
  }
  // Where segments share a page, it has the rights of both.
  for (const page of new Set([
    ...oddPages.blocks.keys(),
    ...segments.map(({ address }) => pageOf(address)),
  ])) {
    const sharers = segmentsOn(segments, page);
    const region = regionFor(sharers, page, page + 1);
    if (oddPages.blocks.has(page)) addRegion(space, { ...region, source: oddPages });
    else if (sharers.length > 1) addRegion(space, { ...region, name: "bss" });
  }
  space.heapStart = space.break = (space.regions.all.at(-1)?.end ?? 1) * PAGE_SIZE;
}

function regionFor(segments: readonly Segment[], first: number, end: number): Region {
  const writable = segments.some((segment) => segment.writable);
  const name = segments.some((segment) => segment.executable) ? "text" : writable ? "data" : "rodata";
  return { ...anonymousRegion(name, first, end), writable };
}

function segmentsOn(segments: readonly Segment[], page: number): Segment[] {
  return segments.filter(
    ({ address, memorySize }) => pageOf(address) <= page && page < pagesFor(address + memorySize),
  );
}

/** A page is mapped straight from the file if it is a whole page of the file. Any other is put together here. */
function buildImage({ files }: Kernel, program: Program): Image {
  const pages = new Map<number, Uint8Array>();
  const origins = new Map<number, number>();
  for (const { address, fileSize, fileOffset } of program.executable.segments) {
    const isAligned = (fileOffset - address) % PAGE_SIZE === 0;
    for (let start = address; start < address + fileSize; ) {
      const page = pageOf(start);
      const end = Math.min(address + fileSize, (page + 1) * PAGE_SIZE);
      if (!isAligned || end - start < PAGE_SIZE) {
        const bytes = pages.get(page) ?? new Uint8Array(PAGE_SIZE);
        const offset = fileOffset + start - address;
        bytes.set(program.elf.subarray(offset, offset + end - start), start % PAGE_SIZE);
        pages.set(page, bytes);
        origins.set(page, pageOf(offset));
      }
      start = end;
    }
  }
  const oddPages = new File(program.name);
  oddPages.size = STACK_LIMIT_PAGE * PAGE_SIZE;
  oddPages.origins = origins;
  for (const [page, bytes] of pages) files.preload(oddPages, bytes, page);
  return { program, oddPages };
}
