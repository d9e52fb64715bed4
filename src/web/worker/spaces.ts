/** The picture's left column: each process's pages, and what else its regions promise it. */
import type { Intervals } from "../../base/intervals.js";
import { pageOf } from "../../base/page.js";
import { type ShownEntry, shown } from "../../explain/shown-entry.js";
import { frameOf, isPresent } from "../../hardware/mmu/entry.js";
import { USER_END_PAGE } from "../../kernel/records/abi.js";
import { commonEntry, pagesWithEntries, pageView, rawEntryOf } from "../../system/inspection/entries.js";
import type { FrameView, SlotView } from "../../system/inspection/frames.js";
import { allSpaces, type RegionPages, regionsOf, type SpaceView } from "../../system/inspection/spaces.js";
import type { System } from "../../system/system.js";

const PROCESSES_SHOWN = 8;
const PAGES_SHOWN = 40;
const PROMISES_SHOWN = 12;
/** How many of a process's entries are searched for those that are not present. */
const ENTRIES_SEARCHED = 500;

export interface PageName {
  readonly pid: number;
  readonly page: number;
}

export interface PageRow {
  readonly page: number;
  readonly region: string;
  readonly entry: ShownEntry;
  readonly slot: number | undefined;
}

/** The pages of one region that have no entry. `page` is the first of them. */
export interface PromiseRow {
  readonly page: number;
  readonly region: string;
  readonly count: number;
}

export function spacesOf(
  system: System,
  frames: readonly FrameView[],
  slots: readonly SlotView[],
  wanted: PageName | undefined,
) {
  const living = allSpaces(system);
  const spaces = living.slice(0, PROCESSES_SHOWN).map((space) => {
    const { madeFor: pid, program, state } = space;
    const wantedPage = wanted?.pid === pid ? wanted.page : undefined;
    return { pid, program, state, ...rowsOf(system, space, frames, slots, wantedPage) };
  });
  return { spaces, hiddenSpaces: living.length - spaces.length };
}

function rowsOf(
  system: System,
  space: SpaceView,
  frames: readonly FrameView[],
  slots: readonly SlotView[],
  wantedPage: number | undefined,
): { rows: (PageRow | PromiseRow)[]; hidden: number } {
  const { pid } = space;
  const regions = regionsOf(system, pid);
  const { ordinary, huge } = pagesWithEntries(system, pid);
  const withEntries = [...ordinary, ...huge];
  // No frame lists these as its own: those that are not present, and those on the zero page, which lies above the frames.
  const isUnlisted = (entry: number): boolean =>
    !isPresent(entry) || frameOf(entry) >= system.settings.frames;
  const unlisted = withEntries
    .slice(0, ENTRIES_SEARCHED)
    .filter((page) => isUnlisted(commonEntry(system, pid, page)));
  const mapped = frames.flatMap(({ page }) => pagesOf(space, page.mappings));
  const wanted =
    wantedPage !== undefined && wantedPage < USER_END_PAGE ? [entrysPage(regions, wantedPage)] : [];
  const listed = [...new Set([...wanted, ...mapped, ...huge, ...unlisted])].slice(0, PAGES_SHOWN);

  const slotOfPage = new Map<number, number>();
  for (const { slot, pages } of slots) for (const page of pagesOf(space, pages)) slotOfPage.set(page, slot);
  const pageRows = listed.map((page) => ({
    page,
    region: regions.at(page)?.name ?? "in no region",
    entry: shown(system.mode, rawEntryOf(pageView(system, pid, page))),
    slot: slotOfPage.get(page),
  }));
  const notPromised = new Set([...withEntries, ...wanted]);
  const rows = [...pageRows, ...promisesOf(regions, notPromised)].sort((a, b) => a.page - b.page);
  return { rows, hidden: notPromised.size - listed.length };
}

function pagesOf({ madeFor }: SpaceView, mappings: SlotView["pages"]): number[] {
  return mappings.filter((mapping) => mapping.pid === madeFor).map(({ address }) => pageOf(address));
}

/** A huge page is known by its first page. */
export function entrysPage(regions: Intervals<RegionPages>, page: number): number {
  return page - (page % (regions.at(page)?.pagesPerEntry ?? 1));
}

function promisesOf(regions: Intervals<RegionPages>, taken: ReadonlySet<number>): PromiseRow[] {
  const takenIn = new Map<RegionPages | undefined, number>();
  for (const page of taken) {
    const region = regions.at(page);
    takenIn.set(region, (takenIn.get(region) ?? 0) + (region?.pagesPerEntry ?? 1));
  }
  const promises: PromiseRow[] = [];
  for (const region of regions.all) {
    const count = region.end - region.first - (takenIn.get(region) ?? 0);
    if (count === 0) continue;
    let page = region.first;
    while (taken.has(page)) page += region.pagesPerEntry;
    promises.push({ page, region: region.name, count });
    if (promises.length === PROMISES_SHOWN) break;
  }
  return promises;
}
