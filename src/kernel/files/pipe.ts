/** As on Linux: 64 KiB of room, and a write of up to 4 KiB is never split by another. */
export const PIPE_BYTES = 65_536;
export const ATOMIC_PIPE_BYTES = 4096;

/** A pipe's bytes are in the kernel, and take no frame. Processes that wait for bytes or for room sleep on the pipe. */
export class Pipe {
  readonly kind = "pipe";
  /** How many open files there are for each end. */
  readers = 0;
  writers = 0;
  /** How many bytes have been written and not yet read. */
  size = 0;
  /** Those bytes, the oldest first. */
  private readonly pieces: Uint8Array[] = [];

  put(bytes: Uint8Array): void {
    this.pieces.push(bytes);
    this.size += bytes.length;
  }

  take(limit: number): Uint8Array {
    const bytes = new Uint8Array(Math.min(limit, this.size));
    for (let filled = 0; filled < bytes.length; ) {
      const piece = this.pieces.shift() as Uint8Array;
      const used = Math.min(piece.length, bytes.length - filled);
      bytes.set(piece.subarray(0, used), filled);
      if (used < piece.length) this.pieces.unshift(piece.subarray(used));
      filled += used;
    }
    this.size -= bytes.length;
    return bytes;
  }
}
