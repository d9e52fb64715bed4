/** Where the pages of files and programs are: in which frames, and in which blocks of the disk. */
import { pageOf } from "../../base/page.js";
import { wholeSpace } from "../../kernel/spaces/address-space.js";
import type { File } from "../../kernel/spaces/page-source.js";
import type { System } from "../system.js";
import type { FrameView } from "./frames.js";

export interface FilePageView {
  /** Which page of the file it is. */
  readonly index: number;
  readonly frame: number | null;
  /** 0 if the page is all zeros. */
  readonly block: number;
}

export interface PagedFileView {
  readonly name: string;
  readonly isProgram: boolean;
  readonly pageCount: number;
  /** In order. A long file gives the pages that are in frames, and then its first. A program gives only those that get loaded. */
  readonly pages: readonly FilePageView[];
}

/** The first files, and then the programs. Under a pager, a page is found only if it is in one of `frames`. */
export function pagedFiles(
  system: System,
  frames: readonly FrameView[],
  most: { readonly files: number; readonly pages: number },
): PagedFileView[] {
  const { byName, programs } = system.kernel.files;
  const files = [...byName.values(), ...programs.values()].slice(0, most.files);
  return files.map((file) => ({
    name: file.name,
    isProgram: file.image !== undefined,
    pageCount: file.pages,
    pages: pagesOf(system, file, frames, most.pages),
  }));
}

function pagesOf(system: System, file: File, frames: readonly FrameView[], most: number): FilePageView[] {
  // A program's `partialPages` have bytes that differ from the ELF's, so they are kept as a file of their own.
  const parts = file.image ? [file, file.image.partialPages] : [file];
  const all = parts.flatMap((part) => {
    const frameOf = framesHolding(system, part, frames);
    const others = file.image ? loadedIndexes(part, most) : firstIndexes(0, file.pages, most);
    const indexes = new Set([...frameOf.keys(), ...others]);
    return Array.from(indexes, (index) => ({
      index: part.origins?.get(index) ?? index,
      frame: frameOf.get(index) ?? null,
      block: part.blocks.get(index) ?? 0,
    }));
  });
  const cached = all.filter(({ frame }) => frame !== null);
  const onDisk = all.filter(({ frame }) => frame === null);
  const listed = [...cached, ...onDisk].slice(0, most);
  return listed.sort((a, b) => a.index - b.index);
}

function firstIndexes(first: number, end: number, most: number): number[] {
  return Array.from({ length: Math.min(end - first, most) }, (_, step) => first + step);
}

/** The first pages of each region that shows the file. */
function loadedIndexes(part: File, most: number): number[] {
  const [space] = Array.from(part.mappedBy, wholeSpace);
  const regions = space?.regions.all.filter(({ source }) => source === part) ?? [];
  return regions.flatMap(({ first, end, sourceOffset }) =>
    firstIndexes(first + sourceOffset, end + sourceOffset, most),
  );
}

/** The frame of each page. Under a pager there is no page cache to ask, but its entries lead to the frames. */
function framesHolding({ kernel }: System, part: File, frames: readonly FrameView[]): Map<number, number> {
  const frameOf = new Map(part.frames);
  for (const { frame, page } of frames) {
    const [mapping] = page.mappings;
    if (page.kind !== "file" || !mapping) continue;
    const region = kernel.spaces.get(mapping.pid)?.regions.at(pageOf(mapping.address));
    if (region?.source === part) frameOf.set(pageOf(mapping.address) + region.sourceOffset, frame);
  }
  return frameOf;
}
