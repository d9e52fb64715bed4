/** A guest's walk so far, laid out for its grid. */
import { kindOf } from "../../explain/entries/layout.js";
import {
  type NumberedRead,
  nestedHeadings,
  nestedReadsInWords,
  nestedRows,
} from "../../explain/nested-grid.js";
import { shown } from "../../explain/shown-entry.js";
import type { Machine } from "../../hardware/machine.js";
import { NestedMmu } from "../../hardware/mmu/nested.js";

/** Null if the machine is no guest. With no walk in hand the grid is empty. */
export function nestedWalkOf({ mmu, activity }: Machine, hasBegun: boolean) {
  if (!(mmu instanceof NestedMmu)) return null;
  const host = mmu.host.mode;
  const walk = hasBegun ? mmu.walk : undefined;
  const reads = walk ? mmu.reads : [];
  const cellOf = ({ order, name, read }: NumberedRead) => {
    const isGuests = read.guestAddress === undefined;
    const mode = isGuests ? mmu.mode : host;
    return {
      order,
      name,
      owner: isGuests ? "guest" : "host",
      value: shown(mode, read),
      level: kindOf(mode, read.level),
      isInHand: order === reads.length && activity.name.startsWith("read-"),
    };
  };
  const rows = nestedRows(mmu.mode, host, reads, walk?.cached?.read);
  return {
    caption: walk ? `The guest's walk has made ${nestedReadsInWords(reads)}` : "No walk, so no table is read",
    headings: nestedHeadings(host),
    rows: rows.map(({ reads: made, ...row }, index) => {
      // The last row finds the page, which is no entry of the guest's.
      const length = host.levels.length + (index < rows.length - 1 ? 1 : 0);
      const cells = Array.from({ length }, (_, column) => made[column]);
      return { ...row, cells: cells.map((cell) => (cell ? cellOf(cell) : null)) };
    }),
  };
}
