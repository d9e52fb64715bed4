import type { OutputStream } from "../../hardware/terminal.js";
import type { System } from "../system.js";

/** Keeps what the programs print. After a rewind it shows only what had been printed by then. */
export class Transcript {
  /** `end` counts the bytes of both streams, up to the end of this piece. */
  private readonly pieces: { bytes: Uint8Array; stream: OutputStream; end: number }[] = [];

  constructor(private readonly system: System) {
    const { pieces } = this;
    system.terminal.onOutput = (bytes, stream) => {
      const end = system.kernel.console.written;
      // An edit of the past has made what was printed after it untrue.
      while ((pieces.at(-1)?.end ?? 0) > end - bytes.length) pieces.pop();
      pieces.push({ bytes, stream, end });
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
