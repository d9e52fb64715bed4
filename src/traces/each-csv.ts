/** The rows of `replay --each`, as CSV. */
import { csvOf } from "../base/columns.js";
import type { ReferenceRow } from "./each.js";

export const EACH_HEADING = "address,page,offset,access,tlb,fault,victim,frame,physical\n";

/** Only a page can hold the user's own text. The rest need no quoting, and are much quicker without. */
export function eachAsCsv(rows: readonly ReferenceRow[]): string {
  const asCell = (page: number | string | null): number | string | null =>
    typeof page === "string" ? csvOf([[page]]).trimEnd() : page;
  const lines = rows.map(({ address, page, offset, access, tlb, fault, victim, frame, physical }) =>
    [address, asCell(page), offset, access, tlb, Number(fault), asCell(victim), frame, physical].join(),
  );
  return `${lines.join("\n")}\n`;
}
