/** What things cost, in cycles. The clock is 1 GHz, so a cycle reads as a nanosecond. */
export interface Timing {
  readonly execute: number;
  readonly tlb: number;
  readonly tlb2: number;
  readonly icache: number;
  readonly cache: number;
  readonly cache2: number;
  readonly cache3: number;
  readonly memory: number;
  readonly track: number;
  readonly trap: number;
  readonly switch: number;
  readonly zero: number;
  readonly copy: number;
  readonly disk: number;
}

export const BUCKETS = ["execute", "tlb", "walk", "memory", "kernel", "idle"] as const;
export type Bucket = (typeof BUCKETS)[number];

/** Everything that the machine can spend a cycle on, and the bucket of the ledger that pays for it. */
export const BUCKET_OF = {
  lookup: "tlb",
  "read-pde": "walk",
  "read-pte": "walk",
  "read-anchor": "walk",
  "read-chain": "walk",
  "write-ad": "walk",
  fill: "walk",
  access: "memory",
  execute: "execute",
  fault: "kernel",
  trap: "kernel",
  refill: "kernel",
  switch: "kernel",
  zero: "kernel",
  copy: "kernel",
  idle: "idle",
  lookup2: "tlb",
  "read-host": "walk",
} as const satisfies Record<string, Bucket>;

export type ActivityName = keyof typeof BUCKET_OF;

export interface Activity {
  readonly name: ActivityName;
  /** An index into BUCKETS. */
  readonly bucket: number;
  readonly cycles: number;
}

export type Activities = Record<ActivityName, Activity>;

export function activity(name: ActivityName, cycles: number): Activity {
  return { name, bucket: BUCKETS.indexOf(BUCKET_OF[name]), cycles };
}

/** The same activity, at another cost. */
export function lasting(usual: Activity, cycles: number): Activity {
  return cycles === usual.cycles ? usual : { name: usual.name, bucket: usual.bucket, cycles };
}

export function activitiesFor(timing: Timing): Activities {
  return {
    lookup: activity("lookup", timing.tlb),
    "read-pde": activity("read-pde", timing.memory),
    "read-pte": activity("read-pte", timing.memory),
    "read-anchor": activity("read-anchor", timing.memory),
    "read-chain": activity("read-chain", timing.memory),
    "write-ad": activity("write-ad", timing.memory),
    fill: activity("fill", 0),
    access: activity("access", timing.memory),
    execute: activity("execute", timing.execute),
    fault: activity("fault", timing.trap),
    trap: activity("trap", timing.trap),
    refill: activity("refill", timing.memory),
    switch: activity("switch", timing.switch),
    zero: activity("zero", timing.zero),
    copy: activity("copy", timing.copy),
    idle: activity("idle", 0),
    lookup2: activity("lookup2", timing.tlb2),
    "read-host": activity("read-host", timing.memory),
  };
}
