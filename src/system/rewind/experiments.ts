/** Changes made by hand, behind the kernel's back. Each goes through `History.edit`. */
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { OFFSET_MASK, pageOf } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import { isPresent } from "../../hardware/mmu/entry.js";
import { type NamedBit, type RawEntry, withBit } from "../../hardware/modes/mode.js";
import { modeFor, TABLE_KINDS } from "../../hardware/modes/modes.js";
import { USER_END } from "../../kernel/records/abi.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import { Inspector } from "../inspection/inspect.js";
import { findSpace, findThread } from "../inspection/kernel-objects.js";
import type { System } from "../system.js";

/** The kernel's own books would no longer agree with an entry in which one of these had been changed. */
const FIXED_BITS = ["P", "PS", "V", "R"];

export function editableBits({ mode }: System): NamedBit[] {
  return mode.format.bits.filter(({ name }) => !FIXED_BITS.includes(name));
}

/** The tables whose entries have a bit of that name. */
export function tablesWithBit({ settings }: System, name: string): string[] {
  if (FIXED_BITS.includes(name)) return [];
  return TABLE_KINDS.filter((table) =>
    modeFor({ ...settings, table }).format.bits.some((bit) => bit.name === name),
  );
}

function presentEntry(system: System, space: AddressSpace, address: number): RawEntry {
  if (address >= USER_END) throw new InputError(`${hex(address)} is the kernel's, and cannot be changed`);
  const raw = system.kernel.memory.tables.readRaw(space, pageOf(address));
  if (isPresent(raw.value)) return raw;
  throw new InputError(`the page at ${hex(address)} is not present in pid ${space.pid}`);
}

/** There is no `invlpg`, so the TLB goes on believing what it last saw. */
export function setEntryBit(
  system: System,
  pid: number | undefined,
  address: number,
  name: string,
  on: boolean,
): void {
  const { tables } = system.builtInMemory;
  const space = findSpace(system, pid);
  const { bit } =
    editableBits(system).find((each) => each.name === name) ?? panic(`no bit is called ${name}`);
  const raw = withBit(presentEntry(system, space, address), bit, on);
  tables.rewriteRaw(space, pageOf(address), raw);
  system.machine.mmu.marksListener?.changed?.(system.mode.format.frameIn(raw, 0));
}

/** For gdb. It causes no fault, so each page must be present and writable. As a store would, it sets D. */
export function writeMemory(system: System, pid: number, address: number, bytes: Uint8Array): void {
  const inspect = new Inspector(system);
  const stores = Array.from(bytes, (byte, index) => {
    const virtual = address + index;
    const { physical } = inspect.walk(virtual, pid, true);
    if (physical === null) throw new InputError(`a store to ${hex(virtual)} would fault`);
    return { virtual, physical, byte };
  });
  for (const { virtual, physical, byte } of stores) {
    setEntryBit(system, pid, virtual, "D", true);
    system.machine.ram.write(pageOf(physical), Uint8Array.of(byte), physical & OFFSET_MASK);
  }
}

/** For gdb. Register 0 stays zero. */
export function writeRegister(system: System, tid: number, register: number | "pc", value: number): void {
  const context = system.kernel.scheduler.contextOf(findThread(system, tid));
  if (register === "pc") context.pc = value;
  else if (register > 0) context.registers[register] = value;
}

export function invalidatePage(system: System, pid: number | undefined, address: number): void {
  system.kernel.tlb.invalidate(findSpace(system, pid), pageOf(address));
}

export function flushTlb({ machine }: System): void {
  machine.mmu.flush();
}

export function evictPage(system: System, pid: number | undefined, address: number): void {
  const { frames, replacement, pageOut } = system.builtInMemory;
  const raw = presentEntry(system, findSpace(system, pid), address);
  const frame = frames.at(system.mode.format.frameIn(raw, 0));
  if (frame === system.builtInMemory.zeroPage)
    throw new InputError(`${hex(address)} is on the zero page, which is never evicted`);
  if (frame.size > 1) throw new InputError(`${hex(address)} is in a huge page, and those are never evicted`);
  if (!replacement.isEvictable(frame)) {
    throw new InputError(
      `frame ${frame.number} cannot be evicted now: it is locked or in use by a fault, or swap is full`,
    );
  }
  // An instruction that is under way may already hold the frame's address. It has changed nothing yet.
  system.machine.cpu.stage = "between";
  pageOut.evict(frame, "debugger", "by hand");
  frames.putFree(frame);
}
