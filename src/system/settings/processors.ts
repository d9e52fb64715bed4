/** What `--cpu` stands for: the TLBs for 4 KiB pages, and the first-level data cache. docs/mmu.md gives the sources. */
// biome-ignore format: a table
export const PROCESSORS = {
  i386:    { tlb: "8x4",  itlb: "off",  tlb2: "off",    cache: "off" },
  i486:    { tlb: "8x4",  itlb: "off",  tlb2: "off",    cache: "128x4x16" },
  pentium: { tlb: "16x4", itlb: "8x4",  tlb2: "off",    cache: "128x2x32" },
  skylake: { tlb: "16x4", itlb: "16x8", tlb2: "128x12", cache: "64x8x64" },
} as const;

export const PROCESSOR_NAMES = ["none", ...(Object.keys(PROCESSORS) as (keyof typeof PROCESSORS)[])] as const;
