/**
 * What a paging mode is: the shape of its tables, and the format of its entries. The walker, the kernel's
 * tables, narration and the page put their questions to this description, and not to the mode's name.
 */
import type { ActivityName } from "../timing.js";

export interface WordMemory {
  readWord(physical: number): number;
  writeWord(physical: number, value: number): void;
}

/** An entry as it lies in RAM. Only one of 64 bits has a high word. */
export interface RawEntry {
  readonly value: number;
  readonly high?: number;
}

/** One step of a walk. */
export interface Level {
  readonly name: "pml4e" | "pdpte" | "pde" | "pte" | `l${0 | 1 | 2 | 3 | 4}` | "anchor" | "chain";
  /** What one of its entries is called, what its tables are called, and what its part of an address is called. */
  readonly label: string;
  readonly title: string;
  readonly field: string;
  /** How many bits of the address choose an entry, and how many entries that makes. */
  readonly bits: number;
  readonly entries: number;
  /** How many bits of the page's number are left below it. It is 0 at the last level. */
  readonly shift: number;
  /** How many pages lie under one entry. */
  readonly pages: number;
  /** Whether an entry here may map a page. Any other points at a table. */
  readonly mapsPages: boolean;
  /** Whether its entries are copied into registers when CR3 is loaded, so that no walk reads them. */
  readonly isInRegisters: boolean;
  /** Whether it holds bare addresses, as a hash table's anchors are, and not entries with bits. */
  readonly holdsLinks: boolean;
  /** Whether a walk searches it for the page, as it does a chain. Otherwise the address gives an index. */
  readonly isSearched: boolean;
  /** What the clock calls one read of it. */
  readonly activity: ActivityName;
}

/** The bits of the control registers that change what a walk does. */
export interface Controls {
  /** CR0.WP: W binds the supervisor too. */
  writeProtect: boolean;
  /** CR4.PSE: PS in a 32-bit PDE makes a large page. In a 64-bit one it always does. */
  pse: boolean;
  /** CR4.PGE: G counts. */
  pge: boolean;
  /** EFER.NXE: XD counts, and is otherwise a reserved bit. */
  nxe: boolean;
  /** RISC-V's sstatus.SUM: the supervisor may read and write a user's page. */
  sum: boolean;

  // The simulated machine has none of the rest. `pagewalk qemu` reads them from a real one.

  /** RISC-V's sstatus.MXR: a page that may be executed may be read. */
  mxr?: boolean;
  /** RISC-V's extensions that give a meaning to PBMT, and to N. */
  svpbmt?: boolean;
  svnapot?: boolean;
  /** CR4.SMEP: the supervisor may not run a user's page. */
  smep?: boolean;
  /** CR4.SMAP, while EFLAGS.AC is clear: the supervisor may not read or write a user's page. */
  smap?: boolean;
  /** How many bits an x86's physical address has, if not 40. Those above are reserved. */
  physicalBits?: number;
  /** QEMU ignores the low bits that the manual reserves in PAE's PDPTE, and itself sets A there. */
  ignoresPdpteFlags?: boolean;
}

/** A bit that is shown by its name. */
export interface NamedBit {
  readonly name: string;
  readonly bit: number;
  /** Otherwise it is shown only when it is 1. */
  readonly isAlwaysShown: boolean;
}

/** What a processor's manual calls things. */
export interface Words {
  /** The registers that name the top table, and that get the address of a fault. */
  readonly root: string;
  readonly faultAddress: string;
  /** The number that says what a fault was, and the instruction that drops a page from the TLB. */
  readonly faultCode: string;
  readonly invalidate: string;
}

/** The flaw that every format can have. */
export const RESERVED_BIT = "a reserved bit is set";

export type FaultCause = "absent" | "malformed" | "refused";

/** Where each bit of an entry lies, and what the bits allow. An `access` is FAULT_WRITE, FAULT_USER and FAULT_FETCH. */
export interface EntryFormat {
  readonly arch: "ia32" | "pae" | "x86-64" | "sv32" | "sv39" | "sv48" | "sv57";
  readonly bytes: 4 | 8;
  /** The bit that makes an entry present comes first. */
  readonly bits: readonly NamedBit[];
  /** The bits that the MMU leaves to the kernel in the low word, and a mask of those that can hold a frame's number. */
  readonly spareBits: readonly number[];
  readonly frameBits: Required<RawEntry>;
  /** Whether a page can be kept from being executed. */
  readonly hasExecuteBit: boolean;
  readonly empty: RawEntry;
  readonly words: Words;
  /** Those that are on when the processor starts in this mode. */
  readonly startingControls: Partial<Controls>;
  /** Whether the bits that the MMU ignores are not this kernel's, and so name no swap slot and no copy-on-write. */
  readonly isForeign?: true;

  load(memory: Pick<WordMemory, "readWord">, address: number): RawEntry;
  store(memory: WordMemory, address: number, raw: RawEntry): void;
  /** To and from the common form, which `mmu/entry.ts` draws. That form holds only frames below 4 GiB. */
  decode(raw: RawEntry): number;
  encode(entry: number): RawEntry;
  /** The same entry, with these rights, A and D. */
  withFlags(raw: RawEntry, flags: number): RawEntry;
  /** An entry that points at a table, and leaves the rights to the levels below. */
  pointerTo(frame: number, level: Level, isForUser: boolean): RawEntry;

  /** What the root register holds, for a top table at that address. */
  rootRegister(address: number, asid: number): number | bigint;

  // The rest are about entries that are present.

  /** Whether it maps a page, and not a table. */
  isPage(raw: RawEntry, level: Level, controls: Controls): boolean;
  /**
   * The first frame of the table or page. `largeBits` is a large page's `Level.shift`, and otherwise 0.
   * `index` is the entry's place in its table, which matters only under Svnapot.
   */
  frameIn(raw: RawEntry, largeBits: number, index?: number): number;
  /** Why every access through it faults, if it is malformed. */
  flawIn(raw: RawEntry, level: Level, controls: Controls): string | undefined;
  /** Why a page with these flags refuses the access, such as "W = 0", if it does. The rules are in `rights.ts`. */
  refusal(flags: number, access: number, controls: Controls): string | undefined;
  /** What a fault tells the kernel. */
  errorCode(access: number, cause: FaultCause, controls: Controls): number;
  /** As much of the access as the kernel can tell from that code. */
  accessIn(errorCode: number): number;
}

/** One read of a table. */
export interface TableRead extends RawEntry {
  readonly level: Level["name"];
  /** Which entry of its table it is. */
  readonly index: number;
  /** The physical address of `value`. */
  readonly address: number;
  /** Whether it is an entry whose bits apply to the page. An anchor or another page's entry is not. */
  readonly governs: boolean;
  /** Under a level that is in registers: which of those led to this table. */
  readonly directory?: number;
  /** Whose page a chain entry describes. */
  readonly space?: number;
  readonly page?: number;
  /** Only in a read of a host's table: the guest's physical address that it is walked for. */
  readonly guestAddress?: number;
}

/** Where walks start: CR3, and any entries that were loaded with it. */
export interface Root {
  readonly cr3: number;
  readonly registers: readonly RawEntry[];
}

/** What a read means for the walk. At a "page" the walk ends, whether or not the page is there. */
export type ReadVerdict = "go on" | "page" | "malformed";

export interface PagingMode {
  readonly format: EntryFormat;
  /** From the top down. */
  readonly levels: readonly Level[];
  /** The level above the last, whose entries map the kernel's huge pages. Some modes have none. */
  readonly directory: Level | undefined;

  /** Undefined if an entry that goes into a register is malformed. */
  loadRoot(memory: WordMemory, cr3: number, controls: Controls): Root | undefined;
  /** What leads to the page's first table, as an entry in the common form. It is not present if there is no such table. */
  firstPointer(root: Root, page: number): number;
  /** The same for a drawing: a title, and its lines. */
  describeRoot(root: Root, page: number): readonly string[];
  /** Makes the read that follows `previous`. */
  read(memory: WordMemory, root: Root, page: number, previous: TableRead | undefined): TableRead;
  judge(memory: WordMemory, read: TableRead, controls: Controls): ReadVerdict;
}

/** Every address space has the kernel's page here, with U = 0. */
export const KERNEL_FIRST_PAGE = 0xc0000;

/** All that the kernel turns on. */
export const USUAL_CONTROLS: Readonly<Controls> = Object.freeze({
  writeProtect: true,
  pse: true,
  pge: true,
  nxe: true,
  sum: true,
});

export function levelNamed({ levels }: PagingMode, name: Level["name"]): Level {
  let depth = 0;
  while (depth < levels.length - 1 && levels[depth]?.name !== name) depth++;
  return levels[depth] as Level;
}

/** "PTE[17]", or "PDE[1][64]" for entry 64 of directory 1. */
export function entryName(mode: PagingMode, place: Pick<TableRead, "level" | "index" | "directory">): string {
  const level = levelNamed(mode, place.level);
  const directory = place.directory === undefined ? "" : `[${place.directory}]`;
  return `${level.label}${directory}[${indexInWords(level, place.index)}]`;
}

/** An index that is a whole page number is in hex, as pages are. */
export function indexInWords({ bits, isSearched }: Level, index: number): string {
  const isPageNumber = bits === 20 && !isSearched;
  return isPageNumber ? `0x${index.toString(16).padStart(5, "0")}` : String(index);
}

export function hasBit({ value, high = 0 }: RawEntry, bit: number): boolean {
  const word = bit < 32 ? value : high;
  return ((word >>> (bit % 32)) & 1) === 1;
}

export function withBit(raw: RawEntry, bit: number, isSet: boolean): RawEntry {
  const mask = 1 << (bit % 32);
  const changed = (word = 0): number => (isSet ? word | mask : word & ~mask) >>> 0;
  return bit < 32 ? { ...raw, value: changed(raw.value) } : { ...raw, high: changed(raw.high) };
}
