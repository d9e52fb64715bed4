/** What `--cpu` stands for. docs/mmu.md gives the sources, and says what each leaves out. */

/** These have the TLBs for 4 KiB pages, and the first-level data cache. */
const ONE_LEVEL = { icache: "off", cache2: "off", cache3: "off" } as const;
const SKYLAKE = { tlb: "16x4", itlb: "16x8", tlb2: "128x12", cache: "64x8x64" } as const;

// biome-ignore format: a table
export const PROCESSORS = {
  i386:    { ...ONE_LEVEL, tlb: "8x4",  itlb: "off", tlb2: "off", cache: "off" },
  i486:    { ...ONE_LEVEL, tlb: "8x4",  itlb: "off", tlb2: "off", cache: "128x4x16" },
  pentium: { ...ONE_LEVEL, tlb: "16x4", itlb: "8x4", tlb2: "off", cache: "128x2x32" },
  skylake: { ...ONE_LEVEL, ...SKYLAKE },
  "i7-6700": {
    ...SKYLAKE, icache: "64x8x64", cache2: "1024x4x64", cache3: "8192x16x64", table: "x86-64", walkCache: "32",
    // The real one looks in the TLB while it reads the cache, and fetches while it executes.
    timing: "tlb=0,icache=0,memory=204,disk=160000",
  },
} as const;

export const PROCESSOR_NAMES = ["none", ...(Object.keys(PROCESSORS) as (keyof typeof PROCESSORS)[])] as const;
