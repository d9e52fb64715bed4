import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { detectEncoding, utf8 } from "../../base/text.js";
import { CR, LF } from "./ascii.js";

/** A reference string is all on one line, so a line may be long. */
const MAX_LINE_BYTES = 32 * 2 ** 20;

const SNIFFED_BYTES = 512;

/** What a file that is not text starts with, in hex, and what to do about it. */
const NOT_TEXT: readonly (readonly [RegExp, string])[] = [
  [/^fd377a585a00/, "it is compressed with xz; unpack it, or pipe it in with xz -dc"],
  [/^28b52ffd/, "it is compressed with zstd; unpack it, or pipe it in with zstd -dc"],
  [/^425a683.314159/, "it is compressed with bzip2; unpack it, or pipe it in with bzip2 -dc"],
  [/^1f8b/, "it is compressed with gzip; unpack it first"],
  [
    /^(504b0304|d0cf11e0|377abcaf)/,
    "it is not text, but a spreadsheet or an archive; save it as CSV, or unpack it",
  ],
];

/** Cuts a stream of bytes, in any of the usual encodings, into blocks of whole lines in UTF-8. */
export class LineBlocks {
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private decoder: InstanceType<typeof TextDecoder> | "none" | undefined;

  /** Each block ends with the end of a line. */
  constructor(private readonly onBlock: (block: Uint8Array) => void) {}

  push(chunk: Uint8Array): void {
    if (this.decoder) {
      this.split(this.decoder === "none" ? chunk : utf8(this.decoder.decode(chunk, { stream: true })));
      return;
    }
    this.keep(chunk);
    if (this.pendingBytes >= SNIFFED_BYTES) this.chooseEncoding();
  }

  end(): void {
    if (!this.decoder) this.chooseEncoding();
    if (this.pendingBytes === 0) return;
    this.keep(Uint8Array.of(LF));
    this.onBlock(this.takePending());
  }

  private chooseEncoding(): void {
    const start = this.takePending();
    const magic = Array.from(start.subarray(0, 8), (byte) => byte.toString(16).padStart(2, "0")).join("");
    const [, problem] = NOT_TEXT.find(([pattern]) => pattern.test(magic)) ?? [];
    if (problem) throw new InputError(problem);
    const encoding = detectEncoding(start);
    this.decoder = encoding === "utf-8" ? "none" : new TextDecoder(encoding);
    this.push(start[0] === 0xef && start[1] === 0xbb && start[2] === 0xbf ? start.subarray(3) : start);
  }

  private split(bytes: Uint8Array): void {
    // A final CR is held back, since an LF may follow it.
    let end = bytes.length;
    while (end > 0 && bytes[end - 1] !== LF && (bytes[end - 1] !== CR || end === bytes.length)) end--;
    if (end > 0) {
      // Only the line that began in an earlier chunk has to be copied.
      const afterFirst = Math.min(bytes.indexOf(LF) + 1 || end, end);
      this.keep(bytes.subarray(0, afterFirst));
      this.onBlock(this.takePending());
      this.onBlock(new Uint8Array(bytes.buffer, bytes.byteOffset + afterFirst, end - afterFirst));
    }
    this.keep(bytes.subarray(end));
    if (this.pendingBytes > MAX_LINE_BYTES)
      throw new InputError(`the line is longer than the limit of ${byteSize(MAX_LINE_BYTES)}`);
  }

  /** Copies, since the caller may reuse its buffer. */
  private keep(bytes: Uint8Array): void {
    if (bytes.length > 0) this.pending.push(new Uint8Array(bytes));
    this.pendingBytes += bytes.length;
  }

  private takePending(): Uint8Array {
    const block = new Uint8Array(this.pendingBytes);
    let offset = 0;
    for (const piece of this.pending) {
      block.set(piece, offset);
      offset += piece.length;
    }
    this.pending = [];
    this.pendingBytes = 0;
    return block;
  }
}
