/** What is in the TLBs. */
import type { Tlb } from "../../hardware/mmu/tlb.js";
import type { System } from "../system.js";
import { spaceOf } from "./spaces.js";

export const TLB_NAMES = { tlb: "TLB", itlb: "instruction TLB", tlb2: "second-level TLB" } as const;
export type TlbName = keyof typeof TLB_NAMES;

export interface TlbEntry {
  readonly asid: number;
  readonly page: number;
  /** The PTE as the walk left it, with W and U narrowed by the levels above. */
  readonly entry: number;
  /** Its high word, if it has 64 bits. */
  readonly high?: number;
  /** For a large page: how many pages it covers, from `page` on. */
  readonly pages?: number;
}

/** Those that the machine has. */
export function tlbsOf({ machine: { mmu } }: System): [TlbName, Tlb][] {
  return (Object.keys(TLB_NAMES) as TlbName[]).flatMap((name): [TlbName, Tlb][] =>
    mmu[name]?.shape.ways ? [[name, mmu[name]]] : [],
  );
}

export function tlbEntryAt(tlb: Tlb, slot: number): TlbEntry | null {
  const cached = tlb.describe(slot);
  if (!cached) return null;
  const { asid, page, leaf } = cached;
  const { value: entry, high } = leaf.raw;
  return {
    asid,
    page,
    entry,
    ...(high !== undefined && { high }),
    ...(leaf.largeBits > 0 && { pages: 1 << leaf.largeBits }),
  };
}

/** What the TLBs have for the page, with the one for data first. */
export function tlbEntriesFor(system: System, pid: number, page: number): TlbEntry[] {
  const { tag } = spaceOf(system, pid);
  if (tag === undefined) return [];
  return system.machine.mmu.tlbs.flatMap((tlb) => tlbEntryAt(tlb, tlb.find(tag, page)) ?? []);
}
