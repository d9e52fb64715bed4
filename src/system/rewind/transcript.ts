import type { OutputStream } from "../../hardware/terminal.js";
import type { System } from "../system.js";

/** Keeps what the programs print. After a rewind it shows only what had been printed by then. */
export class Transcript {
  /** `end` counts the bytes of both streams, up to the end of this piece. */
  private readonly pieces: { bytes: Uint8Array; stream: OutputStream; end: number }[] = [];

  /** Beyond `keptPieces`, the oldest are forgotten. */
  constructor(
    private readonly system: System,
    keptPieces = Infinity,
  ) {
    const { pieces } = this;
    system.terminal.onOutput = (bytes, stream) => {
      const end = system.kernel.console.written;
      // An edit of the past has made what was printed after it untrue.
      while ((pieces.at(-1)?.end ?? 0) > end - bytes.length) pieces.pop();
      if (pieces.push({ bytes, stream, end }) > 2 * keptPieces) pieces.splice(0, keptPieces);
    };
  }

  /** Of one stream, or of both as they were interleaved. */
  text(wanted?: OutputStream): string {
    const { written } = this.system.kernel.console;
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const shown = this.pieces.filter(({ stream, end }) => end <= written && stream === (wanted ?? stream));
    return shown.map(({ bytes }) => decoder.decode(bytes, { stream: true })).join("") + decoder.decode();
  }
}
