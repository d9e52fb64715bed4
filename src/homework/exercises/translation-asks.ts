/** What is asked about each address that is to be translated. */
import type { Ask } from "./problem.js";

export function askPhysical(virtual: number, offsetBits: number): Ask {
  const pageSize = 2 ** offsetBits;
  const page = virtual >> offsetBits;
  return {
    label: "physical address",
    path: ["physical"],
    form: "hex",
    diagnose(given, right) {
      if (right === null) return `It is in page ${page}. Is there a valid entry for that page?`;
      if (given === null)
        return `This does not fault. It is in page ${page}, so look for that page's entry again.`;
      const frame = Math.floor(Number(given) / pageSize);
      const hasRightFrame = frame === Number(right) >> offsetBits;
      const hasRightOffset = Number(given) % pageSize === virtual % pageSize;
      const offsetRule = `The offset is the low ${offsetBits} bits, which do not change.`;
      if (hasRightFrame) return `The frame is right, but the offset is not. ${offsetRule}`;
      if (!hasRightOffset) return `Neither the frame nor the offset is right. ${offsetRule}`;
      return `The offset is right, but the frame is not. You have frame ${frame}, and the address is in page ${page}.`;
    },
  };
}

export const ASK_BYTE: Ask = {
  label: "byte",
  path: ["value"],
  form: "hex",
  diagnose(given, right) {
    if (right === null) return "There is a byte only if both of the entries on the way are valid.";
    if (given === null) return "This address does not fault, so there is a byte.";
    return "The frame is the row of memory, and the offset counts along it from 0.";
  },
};

export function askHit(page: number): Ask {
  return {
    label: "does the TLB hit?",
    path: ["tlb", "hit"],
    form: "yes or no",
    words: { yes: ["hit", "hits", "h"], no: ["miss", "misses", "missed", "m"] },
    diagnose: () =>
      `Look for tag ${page >> 1} in set ${page % 2}, as the accesses before this one have left it.`,
  };
}
