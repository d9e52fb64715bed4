import { fail } from "../../records/abi.js";
import { type Caller, restOfPage, type UserMemory } from "../user-memory.js";

const MAX_BUFFERS = 1024;

/** The caller's memory that a read or a write uses, in order: one buffer, or several for `readv` and `writev`. */
export class Buffers {
  /** The length of all the buffers together, in bytes. */
  readonly total: number;

  constructor(private readonly all: readonly (readonly [address: number, length: number])[]) {
    this.total = all.reduce((total, [, length]) => total + length, 0);
  }

  /** Reads the buffers' addresses and lengths from an array of `struct iovec`. */
  static listedAt(user: UserMemory, caller: Caller, address: number, count: number): Buffers {
    if (count > MAX_BUFFERS) fail("EINVAL");
    const words = user.copyInWords(caller, address, 2 * count);
    const buffers = new Buffers(
      Array.from({ length: count }, (_, index) => [words[2 * index] ?? 0, words[2 * index + 1] ?? 0]),
    );
    return buffers.total < 2 ** 31 ? buffers : fail("EINVAL");
  }

  /** What follows the first `done` bytes, up to the end of its page or its buffer. */
  pieceAt(done: number): { address: number; size: number } {
    let offset = done;
    for (const [start, length] of this.all) {
      if (offset < length) {
        const address = start + offset;
        return { address, size: Math.min(length - offset, restOfPage(address)) };
      }
      offset -= length;
    }
    return { address: 0, size: 0 };
  }
}
