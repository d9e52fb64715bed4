import { countPrinted } from "../../system/inspection/progress.js";
import type { System } from "../../system/system.js";

const BYTES_SHOWN = 20_000;
const MAX_BYTES_KEPT = 64 * 2 ** 20;

/** Keeps what the programs print, so that any moment has the end of what had been printed by then. */
export class Output {
  private bytes = new Uint8Array(BYTES_SHOWN);
  private length = 0;
  /** How many came before the first one that is kept. */
  private forgotten = 0;

  constructor(private readonly system: System) {
    system.terminal.onOutput = (bytes) => this.add(bytes);
  }

  get text(): string {
    const end = Math.max(0, countPrinted(this.system) - this.forgotten);
    let start = Math.max(0, end - BYTES_SHOWN);
    while (start > 0 && start < end && continuesLetter(this.bytes[start] ?? 0)) start++;
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.bytes.subarray(start, end));
  }

  private add(piece: Uint8Array): void {
    if (this.length + piece.length > this.bytes.length) this.makeRoom(piece.length);
    this.bytes.set(piece, this.length);
    this.length += piece.length;
  }

  private makeRoom(needed: number): void {
    const dropped = Math.max(0, this.length - MAX_BYTES_KEPT / 2);
    const kept = this.bytes.subarray(dropped, this.length);
    this.bytes = new Uint8Array(2 * kept.length + needed);
    this.bytes.set(kept);
    this.length = kept.length;
    this.forgotten += dropped;
  }
}

/** In UTF-8, each byte of a letter but its first is 10xxxxxx. */
function continuesLetter(byte: number): boolean {
  return byte >> 6 === 0b10;
}
