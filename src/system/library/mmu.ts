import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { DIRECT_BUS } from "../../hardware/bus.js";
import { buildCaches } from "../../hardware/caches/caches.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { buildMmu } from "../../hardware/mmu/nested.js";
import type { TableRead, WordMemory } from "../../hardware/modes/mode.js";
import { modeFor, PAE, TWO_LEVEL } from "../../hardware/modes/modes.js";
import { activitiesFor } from "../../hardware/timing.js";
import { resolveSettings } from "../settings/settings.js";
import { named, onOrOff, wholeNumber } from "../settings/values.js";
import { warnOfUnknown } from "./options.js";
import type { Settings } from "./system.js";

export interface Translation {
  /** One of these two is null. Under RISC-V's modes the code is `scause`. */
  readonly physical: number | null;
  readonly errorCode: number | null;
  /** In the first level. */
  readonly tlbHit: boolean;
  /** The entries that the walk read, if there was one. Those of a host's table have `guestAddress`. */
  readonly reads: readonly TableRead[];
  /** For the lookup and the walk. The access itself is not made. */
  readonly cycles: number;
}

/** An MMU with no CPU and no kernel, over 4 GiB of physical memory that starts as zeros. */
export interface StandaloneMmu {
  /** CR0.WP. It starts true. */
  writeProtect: boolean;
  /** CR4.PGE. To change it is to flush every entry, global ones too, and to load the PDPTEs again. */
  pge: boolean;
  /** The address that last faulted, which RISC-V calls stval. */
  readonly cr2: number;
  readWord(physical: number): number;
  writeWord(physical: number, value: number): void;
  /**
   * Takes the physical address of the top table in every mode, which under PAE is the four PDPTEs, and flushes all but global
   * entries. A PDPTE with a reserved bit is a general-protection fault: it throws, and nothing changes.
   */
  loadCr3(directory: number): void;
  invlpg(virtual: number): void;
  /** Sets A and D and fills the TLB, as an access would. It is a user's read unless you say otherwise. */
  translate(
    virtual: number,
    access?: { readonly write?: boolean; readonly user?: boolean; readonly fetch?: boolean },
  ): Translation;
}

const asAddress = named("an address", wholeNumber(-(2 ** 31), 2 ** 32 - 1));

// biome-ignore format: a list
const MMU_SETTINGS = [
  "table", "cpu", "tlb", "itlb", "tlb2", "walkCache", "cache", "icache", "cache2", "cache3", "nested", "tlbPolicy", "timing", "seed",
] as const;
type MmuSettings = Pick<Settings, (typeof MMU_SETTINGS)[number]>;

/** Under `nested`, the last 16 MiB are the host's. */
const HOST_TABLE = 0xff000000;

/** A frame takes room only once it is written. A table's address may have more than 32 bits. */
function emptyMemory(): WordMemory {
  const frames = new Map<number, Uint32Array>();
  const frameOf = (physical: number): number => Math.floor(physical / PAGE_SIZE);
  const indexOf = (physical: number): number => (physical % PAGE_SIZE) / 4;
  return {
    readWord: (physical) => frames.get(frameOf(physical))?.[indexOf(physical)] ?? 0,
    writeWord(physical, value) {
      let words = frames.get(frameOf(physical));
      if (!words) {
        words = new Uint32Array(PAGE_SIZE / 4);
        frames.set(frameOf(physical), words);
      }
      words[indexOf(physical)] = value;
    },
  };
}

/** `pse`, `pge`, `pae` and `nxe` are the bits of CR4 and EFER, and start false, but for `nxe` under x86-64. */
export function createMmu({
  pse,
  pge,
  pae,
  nxe,
  ...others
}: MmuSettings & { readonly [Bit in "pse" | "pge" | "pae" | "nxe"]?: boolean } = {}): StandaloneMmu {
  const settings = resolveSettings(others);
  // The rest, such as `kpti`, need a kernel.
  warnOfUnknown("createMmu", others, MMU_SETTINGS);
  const isOn = (name: string, value: unknown): boolean => named(name, onOrOff)(value ?? false);
  const memory = emptyMemory();
  const wordAt = (physical: number): number => {
    if (asAddress(physical) % 4 === 0) return physical >>> 0;
    throw new InputError(`a word's address is a multiple of 4, and ${hex(physical)} is not`);
  };
  const chosen = modeFor(settings);
  // A table with no directory has no place of its own without a kernel.
  const ownMode = chosen.directory ? chosen : TWO_LEVEL;
  if (isOn("pae", pae) && ownMode !== TWO_LEVEL && ownMode !== PAE)
    throw new InputError(`pae is a table of its own, and cannot go with ${settings.table}`);
  const mode = isOn("pae", pae) ? PAE : ownMode;
  const { startingControls } = mode.format;
  const mmu = buildMmu(memory, buildCaches(settings) ?? DIRECT_BUS, activitiesFor(settings.timing), {
    ...settings,
    mode,
    guestFrames: pageOf(HOST_TABLE),
    softwareWalker: false,
    tagged: false,
  });
  mmu.pse = isOn("pse", pse);
  mmu.pge = isOn("pge", pge ?? startingControls.pge);
  mmu.nxe = isOn("nxe", nxe ?? startingControls.nxe);
  const loadCr3 = (root: number): void => {
    if (!mmu.loadCr3(root))
      throw new InputError(`general-protection fault: a PDPTE at ${hex(root)} has a reserved bit set`);
  };
  return {
    readWord: (physical) => memory.readWord(wordAt(physical)),
    writeWord(physical, value) {
      if (settings.nested > 0 && wordAt(physical) >= HOST_TABLE)
        throw new InputError(`the guest's memory ends at ${hex(HOST_TABLE)}, where the host's table begins`);
      memory.writeWord(wordAt(physical), value);
    },
    get pge() {
      return mmu.pge;
    },
    set pge(on) {
      if (on === mmu.pge) return;
      loadCr3(mmu.cr3);
      mmu.pge = on;
      mmu.flush();
    },
    get writeProtect() {
      return mmu.writeProtect;
    },
    set writeProtect(on) {
      mmu.writeProtect = on;
    },
    get cr2() {
      return mmu.cr2;
    },
    loadCr3: (directory) => loadCr3(asAddress(directory) >>> 0),
    invlpg: (virtual) => mmu.invalidate(0, pageOf(asAddress(virtual))),
    translate(virtual, { write = false, user = true, fetch = false } = {}) {
      if (write && fetch) throw new InputError("an access is a write or a fetch, not both");
      let cycles = 0;
      mmu.begin(
        asAddress(virtual) >>> 0,
        (write ? FAULT_WRITE : 0) | (user ? FAULT_USER : 0) | (fetch ? FAULT_FETCH : 0),
      );
      while (mmu.busy) cycles += mmu.step().cycles;
      const faulted = mmu.phase === "faulted";
      return {
        physical: faulted ? null : mmu.physical,
        errorCode: faulted ? mmu.errorCode : null,
        tlbHit: mmu.hit,
        reads: mmu.reads,
        cycles,
      };
    },
  };
}
