import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { Mmu } from "../../hardware/mmu/mmu.js";
import { type TableRead, TWO_LEVEL } from "../../hardware/mmu/table-formats.js";
import { Tlb } from "../../hardware/mmu/tlb.js";
import { activitiesFor } from "../../hardware/timing.js";
import { named, wholeNumber } from "../setting-values.js";
import { resolveSettings } from "../settings.js";
import type { Settings } from "./system.js";

export interface Translation {
  /** One of these two is null. */
  readonly physical: number | null;
  readonly errorCode: number | null;
  readonly tlbHit: boolean;
  /** The entries that the walk read, if there was one. */
  readonly reads: readonly TableRead[];
  /** For the lookup and the walk. The access itself is not made. */
  readonly cycles: number;
}

/** An IA32 MMU with no CPU and no kernel, over 4 GiB of physical memory that starts as zeros. */
export interface StandaloneMmu {
  /** CR0.WP. It starts true. */
  writeProtect: boolean;
  readonly cr2: number;
  readWord(physical: number): number;
  writeWord(physical: number, value: number): void;
  /** Takes the physical address of a page directory, and flushes the TLB. */
  loadCr3(directory: number): void;
  invlpg(virtual: number): void;
  /** Sets A and D and fills the TLB, as an access would. It is a user's read unless you say otherwise. */
  translate(virtual: number, access?: { readonly write?: boolean; readonly user?: boolean }): Translation;
}

const asAddress = named("an address", wholeNumber(-(2 ** 31), 2 ** 32 - 1));

export function createMmu(
  options: Pick<Settings, "tlb" | "tlbPolicy" | "timing" | "seed"> = {},
): StandaloneMmu {
  const { tlb, tlbPolicy, timing, seed } = resolveSettings(options);
  const words = new Map<number, number>();
  const wordAt = (physical: number): number => {
    if (asAddress(physical) % 4 === 0) return physical >>> 2;
    throw new InputError(`a word's address is a multiple of 4, and ${hex(physical)} is not`);
  };
  const memory = {
    readWord: (physical: number): number => words.get(wordAt(physical)) ?? 0,
    writeWord: (physical: number, value: number): void => void words.set(wordAt(physical), value >>> 0),
  };
  const mmu = new Mmu(memory, new Tlb(tlb, tlbPolicy, seed), activitiesFor(timing), {
    format: TWO_LEVEL,
    softwareWalker: false,
    tagged: false,
  });
  return {
    ...memory,
    get writeProtect() {
      return mmu.writeProtect;
    },
    set writeProtect(on) {
      mmu.writeProtect = on;
    },
    get cr2() {
      return mmu.cr2;
    },
    loadCr3: (directory) => mmu.loadCr3(asAddress(directory) >>> 0),
    invlpg: (virtual) => void mmu.tlb.invalidate(0, pageOf(asAddress(virtual))),
    translate(virtual, { write = false, user = true } = {}) {
      let cycles = 0;
      mmu.begin(asAddress(virtual) >>> 0, (write ? FAULT_WRITE : 0) | (user ? FAULT_USER : 0));
      while (mmu.busy) cycles += mmu.step().cycles;
      const faulted = mmu.phase === "faulted";
      return {
        physical: faulted ? null : mmu.physical,
        errorCode: faulted ? mmu.errorCode : null,
        tlbHit: mmu.hit,
        reads: mmu.walk?.reads ?? [],
        cycles,
      };
    },
  };
}
