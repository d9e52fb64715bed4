/** For each way in which an access is stopped: what happened, why it matters, and where to look. */
import { PAGE_SIZE } from "../../base/page.js";
import { FAULT_USER, NO_EXECUTE } from "../../hardware/mmu/entry.js";
import { RESERVED_BIT } from "../../hardware/modes/mode.js";
import { pointerBitsOf, virtualBitsOf, virtualHex } from "../tables/addresses.js";
import { familyOf } from "../tables/registers.js";
import { bitsInWords, type Entry, entryInWords, type Space, spareBitsIn, valueHex } from "../tables/space.js";
import { reservedBitsIn, type Stop, type Translation, translate } from "../tables/translate.js";

export interface Advice {
  readonly matters: string;
  readonly look: string;
}

/** The mode's own words for a flaw, with the numbers of any reserved bits. */
export function flawInWords(space: Space, entry: Entry, flaw: string): string {
  if (flaw !== RESERVED_BIT) return flaw;
  const bits = reservedBitsIn(space, entry);
  const isXdOff = bits.includes(63) && !space.controls.nxe;
  return `${flaw} (${bitsInWords(bits)}${isXdOff ? "; XD is reserved while EFER.NXE = 0" : ""})`;
}

/** "L0[4] at 0x87f69020: W = 0" */
export function stopInWords(space: Space, { cause, reason, culprits }: Stop): string {
  const [first] = culprits;
  const sentence = reason.charAt(0).toUpperCase() + reason.slice(1);
  if (!first) return sentence;
  if (cause === "outside-memory") return `${sentence}, and ${entryInWords(first)} points at it`;
  const where = culprits.map(entryInWords).join(" and ");
  return `${where}: ${flawInWords(space, first, reason)}`;
}

export const FREED_TOO_SOON =
  "Look for a frame that was freed while it was still in use, and then handed out again: a reference count that fork did not raise, or that was lowered twice.";

const FREED_TABLE =
  "So this table has been freed: the process has exited, or a table was freed while it was in use.";

/** Kernels fill a page with one byte as they free it or hand it out, so that a use of it goes wrong soon. */
const FILLS: Readonly<Record<string, { readonly filler: string; readonly inTable: string }>> = {
  "01": { filler: "xv6's kfree fills a page with that.", inTable: FREED_TABLE },
  "05": {
    filler: "xv6's kalloc fills a page with that.",
    inTable: "So this page was never cleared to be a table, or it has been freed and handed out again.",
  },
  cc: { filler: "Pintos fills a freed page with that.", inTable: FREED_TABLE },
};

/** In hex, the byte that the whole entry is made of. */
function fillOf(space: Space, { raw }: Entry): string | undefined {
  return /^0x(..)\1+$/.exec(valueHex(space, raw))?.[1];
}

/** On x86, a page that xv6 has filled reads as a table with no flaw. */
export function hasKnownFill(space: Space, entry: Entry): boolean {
  return (fillOf(space, entry) ?? "") in FILLS;
}

export function junkAdvice(space: Space, entry: Entry): string | undefined {
  const byte = fillOf(space, entry);
  if (byte === undefined || byte === "00") return undefined;
  const fill = FILLS[byte];
  const meaning = fill
    ? `${fill.filler} ${fill.inTable}`
    : "So this page is probably no table: it was never cleared, or it has been freed.";
  return `Every byte of this entry is 0x${byte}. ${meaning}`;
}

/** The last byte may differ, since a field's offset is often added to the pointer. */
function junkPointerAdvice({ mode }: Space, virtual: bigint): string | undefined {
  const [, byte = ""] = /^0x(..)\1+..$/.exec(virtualHex(mode, virtual)) ?? [];
  const fill = FILLS[byte];
  if (!fill) return undefined;
  return `The address is made of the byte 0x${byte}. ${fill.filler} So the pointer was probably read from such a page. ${FREED_TOO_SOON}`;
}

/** By how the mode's words for the flaw begin. */
const WHERE_FLAWS_COME_FROM: readonly (readonly [string, string])[] = [
  [
    "W without R",
    "Look at the code that gave the page W. It should add W to the flags that the entry had, and not replace them.",
  ],
  [
    "the superpage",
    "An entry above the last level maps a large page as soon as it has R, W or X. If it should point at a table, give it V alone. If it should map a large page, its frame must be a multiple of that size.",
  ],
  [
    "the last table",
    "An entry with none of R, W and X is a pointer. Look for code that maps a page with no rights, or that clears a page's last right and leaves V.",
  ],
  [
    "D, A and U",
    "Look at the code that makes a new table. An entry that points at one has V alone: the rights go in the last entry.",
  ],
];

function lookForBroken(space: Space, entry: Entry, usual: string): string {
  const look = junkAdvice(space, entry) ?? usual;
  const { fileAdvice } = space.guest;
  return fileAdvice ? `${look} Or the file misleads: ${fileAdvice}.` : look;
}

export function malformedAdvice(space: Space, entry: Entry, flaw: string): Advice {
  const usual =
    "Look at the code that builds this entry: for an address that is not aligned or is shifted wrongly, a virtual address in the place of a physical one, or a sign that was extended.";
  return {
    matters:
      "Every access through such an entry faults, though it is marked as present. A handler that only adds a right will get the same fault again.",
    look: lookForBroken(
      space,
      entry,
      WHERE_FLAWS_COME_FROM.find(([start]) => flaw.startsWith(start))?.[1] ?? usual,
    ),
  };
}

export function outsideAdvice(space: Space, pointer: Entry): Advice {
  const usual =
    "Look at the code that makes a new table. The entry needs the table's physical address, shifted into place, and not the kernel's pointer to it.";
  return {
    matters:
      "The MMU reads its entries from a device or from nothing, so no address under that entry can be trusted.",
    look: lookForBroken(space, pointer, usual),
  };
}

export async function adviceFor(
  space: Space,
  virtual: bigint,
  access: number,
  { stop, entries }: Translation,
): Promise<Advice> {
  const { cause, reason, culprits } = stop as Stop;
  const last = entries.at(-1);
  if (!last) return notCanonicalAdvice(space, virtual);
  if (cause === "outside-memory") return outsideAdvice(space, last);
  if (cause === "malformed") return malformedAdvice(space, last, reason);
  if (cause === "absent") return absentAdvice(space, virtual, access, last);
  const junk = entries.find((entry) => hasKnownFill(space, entry));
  if (junk)
    return {
      matters: `${entryInWords(junk)} was probably never written as an entry, so its bits mean nothing.`,
      look: junkAdvice(space, junk) as string,
    };
  if (!culprits.includes(last))
    return {
      matters:
        "An access must be allowed at every level. The page's own entry allows this one, but an entry above it does not.",
      look: "Look at the code that makes a new table. Most kernels give every right in an entry that points at a table, and let the last entry decide.",
    };
  return refusedAdvice(space, access, reason, last);
}

function notCanonicalAdvice(space: Space, virtual: bigint): Advice {
  const { mode } = space;
  const top = virtualBitsOf(mode) - 1;
  const trap =
    familyOf(mode.format.arch) === "x86"
      ? " x86 raises a general-protection fault for it, and not a page fault."
      : "";
  return {
    matters: `Bits 63 to ${top + 1} must all be copies of bit ${top}, so no table was read, and no entry could mend it.${trap}`,
    look:
      junkPointerAdvice(space, virtual) ??
      "Look at where the pointer came from. It may be data that was used as a pointer, or it may have been read from freed memory.",
  };
}

async function absentAdvice(space: Space, virtual: bigint, access: number, entry: Entry): Promise<Advice> {
  if (entry.raw.value !== 0 || entry.raw.high) {
    return {
      matters: "The entry is not empty, but the MMU ignores all of its other bits.",
      look:
        junkAdvice(space, entry) ??
        "If the page is in swap, or is to be filled later, the fault handler must do that now. If not, look for code that builds an entry and leaves that bit out.",
    };
  }
  const matters = "Nothing is mapped at this address.";
  if (virtual < PAGE_SIZE)
    return {
      matters,
      look: "An address this low is nearly always a null pointer, or a field behind one. Look at the instruction that faulted.",
    };
  const junk = junkPointerAdvice(space, virtual);
  if (junk) return { matters, look: junk };
  const isMapped = async (address: bigint): Promise<boolean> =>
    (await translate(space, BigInt.asUintN(pointerBitsOf(space.mode), address), 0)).page !== undefined;
  const isKernelOfRiscV = !(access & FAULT_USER) && familyOf(space.mode.format.arch) === "RISC-V";
  const hints = [
    "If the page is to be made on first touch, the fault handler must map it now. If not, the pointer is wrong, or the page was unmapped too soon.",
    (await isMapped(virtual - BigInt(PAGE_SIZE))) &&
      "The page just below is mapped, so this may be a step past the end of an array or of the heap.",
    (await isMapped(virtual + BigInt(PAGE_SIZE))) &&
      "The page just above is mapped, so this may be a stack that has outgrown its pages.",
    isKernelOfRiscV &&
      "If the pointer came from a process, a kernel with tables of its own cannot follow it: xv6 must use copyin or copyout.",
  ];
  return { matters, look: hints.filter(Boolean).join(" ") };
}

function refusedAdvice(space: Space, access: number, reason: string, entry: Entry): Advice {
  if (reason.startsWith("W = 0")) return readOnlyAdvice(space, access, entry);
  if (reason.startsWith("U = 0"))
    return {
      matters: "The page is there, but only the kernel may use it.",
      look: "If it is the guard page under a stack, the stack has overflowed. If it is the kernel's own, the pointer is wrong. If the process should have it, look for code that maps or copies the page and leaves U out.",
    };
  if (/^(X = 0|XD = 1)/.test(reason))
    return {
      matters: "The page is there, but its bytes may not be run.",
      look: "If it holds data, a return address or a pointer to a function has been overwritten. If it holds code, look for code that maps or copies the page and loses its flags.",
    };
  if (reason.startsWith("R = 0"))
    return {
      matters: "The page may be run, but not read.",
      look: "Look at the flags that it was mapped with. A program's code often has constants beside it, and so needs R too.",
    };
  if (/SMEP|never runs/.test(reason))
    return {
      matters:
        "The kernel jumped into a user's page. That is forbidden, so that no process can have its own code run as the kernel's.",
      look: "Look for a bad pointer to a function, a return to user code that did not change the mode, or kernel code that was mapped with U.",
    };
  return {
    matters:
      "The kernel touched a user's page. That is forbidden unless it says that it means to, so that it cannot be tricked into trusting one.",
    look: "Use the kernel's functions that copy from and to user memory, or allow the access just around it. If the page is the kernel's own, it should not have U.",
  };
}

function readOnlyAdvice(space: Space, access: number, entry: Entry): Advice {
  const { format } = space.mode;
  const spare = spareBitsIn(space, entry.raw);
  const fromKernel =
    access & FAULT_USER
      ? ""
      : " A write by the kernel, as when it copies to a user's buffer, needs the same care as the user's own.";
  if (spare.length > 0)
    return {
      matters: `The page is read-only, and the kernel has set ${bitsInWords(spare)}, which the MMU ignores. If that is your mark for copy-on-write, this fault is meant to happen, and the handler must mend it.`,
      look: `Look at the fault handler. It must take this kind of fault, copy the page, map the copy with W, and run the same instruction again.${fromKernel}`,
    };
  const isCode = format.hasExecuteBit && !(format.decode(entry.raw) & NO_EXECUTE);
  const code = isCode
    ? "The page may be run, so it may hold code, and then the pointer is wrong."
    : "If the page holds code or constants, the pointer is wrong.";
  return {
    matters:
      "The page is read-only, and none of the bits that are left to the kernel is set, so the entry has no mark for copy-on-write.",
    look: `${code} If it should be copy-on-write, look at fork, which took W away and left no mark, and at the handler, which must map the copy with W.${fromKernel}`,
  };
}
