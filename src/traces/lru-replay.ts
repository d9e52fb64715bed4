import { grown, pageIdOf } from "./pages.js";
import type { ReplayResult } from "./replayer.js";

// Each page is a node of four numbers, in order of id, after node 0. That is where the two ends of the ring meet.
const NEXT = 0;
const PREVIOUS = 1;
const IS_RESIDENT = 2;
const IS_DIRTY = 3;

/** The counts that `Replayer` gives under `lru`, in half the time, since it keeps the pages in order and has no frames. */
export class LruReplay {
  private nodes = new Int32Array(1024);
  private references = 0;
  private faults = 0;
  private writeBacks = 0;

  constructor(private readonly frames: number) {}

  get result(): ReplayResult {
    const { frames, faults, writeBacks } = this;
    const [hits, evictions] = [this.references - faults, Math.max(0, faults - frames)];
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

  private follow(references: Int32Array, nodes: Int32Array): void {
    for (let at = 0; at < references.length; at++) {
      const reference = references[at] as number;
      const node = (pageIdOf(reference) + 1) << 2;
      // What leaves the ring is the page itself on a hit, and the least recently used once memory is full.
      let leaving = node;
      if (nodes[node | IS_RESIDENT] === 0) {
        nodes[node | IS_RESIDENT] = 1;
        leaving = ++this.faults > this.frames ? (nodes[NEXT] as number) : 0;
        this.writeBacks += nodes[leaving | IS_DIRTY] as number;
        nodes[leaving | IS_RESIDENT] = nodes[leaving | IS_DIRTY] = 0;
      }
      if (leaving !== 0) {
        const after = nodes[leaving | NEXT] as number;
        const before = nodes[leaving | PREVIOUS] as number;
        nodes[before | NEXT] = after;
        nodes[after | PREVIOUS] = before;
      }
      const last = nodes[PREVIOUS] as number;
      nodes[last | NEXT] = nodes[PREVIOUS] = node;
      nodes[node | PREVIOUS] = last;
      nodes[node | NEXT] = 0;
      (nodes[node | IS_DIRTY] as number) |= reference & 1;
    }
  }
}
