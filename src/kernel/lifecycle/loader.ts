import { PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import type { Segment } from "../../elf/executable.js";
import { partialPagesOf } from "../../elf/partial-pages.js";
import { STACK_LIMIT_PAGE } from "../records/abi.js";
import type { Program } from "../records/options.js";
import type { AddressSpace } from "../spaces/address-space.js";
import { FileStore } from "../spaces/file-store.js";
import type { File } from "../spaces/page-source.js";
import { anonymousRegion, type Region } from "../spaces/regions.js";

export function mapProgram(files: FileStore, space: AddressSpace): void {
  const { program } = space.process;
  const { programFile } = space;
  programFile.image ??= { program, partialPages: buildPartialPages(files, program) };
  const { partialPages } = programFile.image;
  programFile.isCompiledProgram = program.isCompiled;
  partialPages.isCompiledProgram = program.isCompiled;
  const { segments } = program.executable;

  for (const segment of segments) {
    const { address, memorySize, fileSize, fileOffset } = segment;
    const zeros = regionFor([segment], pageOf(address), pagesFor(address + memorySize));
    space.addRegion({ ...zeros, name: "bss" });
    if (fileSize === 0) continue;
    const sourceOffset = Math.floor((fileOffset - address) / PAGE_SIZE);
    space.addRegion({ ...zeros, end: pagesFor(address + fileSize), source: programFile, sourceOffset });
  }
  // Where segments share a page, it has the rights of both.
  const firstPages = segments.map(({ address }) => pageOf(address));
  for (const page of new Set([...partialPages.blocks.keys(), ...firstPages])) {
    const sharers = segmentsOn(segments, page);
    const region = regionFor(sharers, page, page + 1);
    if (partialPages.blocks.has(page)) space.addRegion({ ...region, source: partialPages });
    else if (sharers.length > 1) space.addRegion({ ...region, name: "bss" });
  }
  const programEnd = space.regions.all.at(-1)?.end ?? 1;
  space.heapStart = programEnd * PAGE_SIZE;
  space.break = space.heapStart;
}

function regionFor(segments: readonly Segment[], first: number, end: number): Region {
  const writable = segments.some((segment) => segment.writable);
  const executable = segments.some((segment) => segment.executable);
  const dataName = writable ? "data" : "rodata";
  const name = executable ? "text" : dataName;
  return { ...anonymousRegion(name, first, end), writable, executable };
}

function segmentsOn(segments: readonly Segment[], page: number): Segment[] {
  return segments.filter(
    ({ address, memorySize }) => pageOf(address) <= page && page < pagesFor(address + memorySize),
  );
}

function buildPartialPages(files: FileStore, program: Program): File {
  const { pages, origins } = partialPagesOf(program.elf, program.executable.segments);
  const partialPages = FileStore.permanent(program.name, STACK_LIMIT_PAGE * PAGE_SIZE);
  partialPages.origins = origins;
  for (const [page, bytes] of pages) files.preload(partialPages, bytes, page);
  return partialPages;
}
