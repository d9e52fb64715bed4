import { grown, pageIdOf } from "./pages.js";
import type { ReplayResult } from "./replayer.js";

// Each page is a node with room for four numbers, in order of id, after node 0. That is where the two ends of the ring meet.
const NEXT = 0;
const PREVIOUS = 1;
const STATE = 2;

// The bits of a state.
const DIRTY = 1;
const RESIDENT = 2;

/** The counts that `Replayer` gives under `lru`, in under half the time, since it keeps the pages in order and has no frames. */
export class LruReplay {
  private nodes = new Int32Array(1024);
  private references = 0;
  private faults = 0;
  private writeBacks = 0;

  constructor(private readonly frames: number) {}

  get result(): ReplayResult {
    const { frames, faults, writeBacks } = this;
    const hits = this.references - faults;
    const evictions = Math.max(0, faults - frames);
    return { policy: "lru", frames, faults, hits, evictions, writeBacks, cleanings: 0 };
  }

  play(references: Int32Array): void {
    // No reference is larger than all their bits together.
    let all = 0;
    for (let at = 0; at < references.length; at++) all |= references[at] as number;
    const needed = 4 * (pageIdOf(all) + 2);
    if (needed > this.nodes.length) this.nodes = grown(this.nodes, needed);
    this.references += references.length;
    this.follow(references, this.nodes);
  }

  /** Whether a reference misses cannot be predicted, so the host's CPU is given no branch on it. */
  private follow(references: Int32Array, nodes: Int32Array): void {
    const free = Math.max(0, this.frames - this.faults) | 0;
    let faults = 0;
    let writeBacks = 0;
    for (let at = 0; at < references.length; at++) {
      const reference = references[at] as number;
      const node = (pageIdOf(reference) + 1) << 2;
      const state = nodes[node | STATE] as number;
      const misses = (state >> 1) ^ 1;
      if (faults >= free || misses === 0) {
        // What leaves the ring is the page itself on a hit, and the least recently used on a miss.
        const leaving = node ^ ((node ^ (nodes[NEXT] as number)) & ((0 - misses) | 0));
        const after = nodes[leaving | NEXT] as number;
        const before = nodes[leaving | PREVIOUS] as number;
        nodes[before | NEXT] = after;
        nodes[after | PREVIOUS] = before;
        writeBacks += (nodes[leaving | STATE] as number) & misses;
        nodes[leaving | STATE] = 0;
      }
      const last = nodes[PREVIOUS] as number;
      nodes[last | NEXT] = nodes[PREVIOUS] = node;
      nodes[node | PREVIOUS] = last;
      nodes[node | NEXT] = 0;
      nodes[node | STATE] = state | RESIDENT | (reference & DIRTY);
      faults += misses;
    }
    this.faults += faults;
    this.writeBacks += writeBacks;
  }
}
