/** One access, put to the MMU's own `Walk`. This file only fetches each table in time, and says which entry decided. */
import { OFFSET_MASK, PAGE_BITS } from "../../base/page.js";
import { isPresent, PRESENT, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { Walk } from "../../hardware/mmu/walk.js";
import {
  type FaultCause,
  hasBit,
  type Level,
  levelNamed,
  type RawEntry,
  RESERVED_BIT,
  withBit,
} from "../../hardware/modes/mode.js";
import { indexAt } from "../../hardware/modes/tree.js";
import { frameAddress, isCanonical, pageNumberOf } from "./addresses.js";
import { asMemory, type Entry, frameHolding, missingTable, type Space } from "./space.js";

export interface Stop {
  readonly cause: FaultCause | "outside-memory" | "not-canonical";
  /** Such as "W = 0". */
  readonly reason: string;
  /** Under x86, several levels may each refuse the access. */
  readonly culprits: readonly Entry[];
}

export interface Translation {
  readonly entries: readonly Entry[];
  /** Undefined if the access is allowed. */
  readonly stop: Stop | undefined;
  /** Where the address leads, even if this access is refused. Its flags are those of all levels together. */
  readonly page: { readonly physical: bigint; readonly flags: number } | undefined;
}

/** `access` is FAULT_WRITE, FAULT_USER and FAULT_FETCH. */
export async function translate(space: Space, virtual: bigint, access: number): Promise<Translation> {
  const { guest, mode, controls } = space;
  const { format } = mode;
  const entries: Entry[] = [];
  const stopped = (cause: Stop["cause"], reason: string): Translation => ({
    entries,
    stop: { cause, reason, culprits: entries.slice(-1) },
    page: undefined,
  });
  if (!isCanonical(mode, virtual)) return stopped("not-canonical", "the address is not canonical");

  const page = pageNumberOf(virtual);
  const registers = await readRegisterLevel(space);
  const register = registers[indexAt(mode.levels[0] as Level, page)];
  if (register) entries.push(register);
  const root = { cr3: space.root, registers: registers.map(({ raw }) => raw) };
  const walk = new Walk(mode, controls, root, page, access);
  const isRegisterMalformed = register && format.flawIn(register.raw, register.level, controls);

  while (walk.reading && !isRegisterMalformed) {
    const pointer = entries.at(-1);
    const frame = pointer ? format.frameIn(pointer.raw, 0) : frameHolding(space.root);
    const [table] = await guest.readFrames([frame]);
    if (!table && guest.isPartialCore) throw missingTable(guest, `the table at ${frameAddress(frame)}`);
    if (!table)
      return stopped("outside-memory", `the table at ${frameAddress(frame)} is not in ${guest.memoryName}`);
    const read = walk.read(asMemory(table));
    entries.push({
      level: levelNamed(mode, read.level),
      index: read.index,
      address: read.address,
      raw: read,
    });
  }

  const last = entries.at(-1) as Entry;
  if (!isPresent(last.raw.value)) return stopped("absent", `${format.bits[0]?.name} = 0`);
  const flaw = format.flawIn(last.raw, last.level, controls);
  if (flaw) return stopped("malformed", flaw);

  const flags = walk.steps.at(-1)?.flags ?? 0;
  const frame = format.frameIn(last.raw, last.level.shift, last.index) + (page % last.level.pages);
  const physical = (BigInt(frame) << BigInt(PAGE_BITS)) | (virtual & BigInt(OFFSET_MASK));
  const reason = format.refusal(flags, access, controls);
  const stop: Stop | undefined = reason
    ? { cause: "refused", reason, culprits: whichRefuse(space, entries, access, reason) }
    : undefined;
  return { entries, stop, page: { physical, flags } };
}

/** PAE's four top entries, which a processor keeps in registers. QEMU reads them from memory at each walk. */
async function readRegisterLevel({ guest, mode, root }: Space): Promise<Entry[]> {
  const level = mode.levels[0] as Level;
  if (!level.isInRegisters) return [];
  const [frame] = await guest.readFrames([frameHolding(root)]);
  const memory = asMemory(frame as Uint8Array);
  return Array.from({ length: level.entries }, (_, index) => {
    const address = root + index * mode.format.bytes;
    return { level, index, address, raw: mode.format.load(memory, address) };
  });
}

function whichRefuse(
  { mode, controls }: Space,
  entries: readonly Entry[],
  access: number,
  reason: string,
): Entry[] {
  const { format } = mode;
  const refuses = (flags: number): boolean => format.refusal(flags, access, controls) === reason;
  // If the page has too many rights, as a user's page has for the kernel, no pointer took one away.
  if (refuses(PRESENT | WRITABLE | USER)) return entries.slice(-1);
  return entries.filter(({ level, raw }) => !level.isInRegisters && refuses(format.decode(raw)));
}

/** Which bits make the mode say that "a reserved bit is set". It is asked about each in turn, so no list is kept here. */
export function reservedBitsIn({ mode, controls }: Space, { raw, level }: Entry): number[] {
  const reserved: number[] = [];
  let accepted: RawEntry = mode.format.empty;
  for (let bit = 0; bit < 8 * mode.format.bytes; bit++) {
    if (!hasBit(raw, bit)) continue;
    const withIt = withBit(accepted, bit, true);
    if (mode.format.flawIn(withIt, level, controls) === RESERVED_BIT) reserved.push(bit);
    else accepted = withIt;
  }
  return reserved;
}
