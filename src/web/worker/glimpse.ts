import { hex } from "../../base/numbers.js";

const BYTES_SHOWN = 12;
const SMALL_NUMBER = 1_000_000;

const isText = (byte: number): boolean =>
  (byte >= 32 && byte < 127) || byte === 9 || byte === 10 || byte === 13;

/**
 * A few bytes of a page: as text, as small numbers or in hex, whichever they look like. They are the first that
 * are not zero, unless an `offset` names the word to show.
 */
export function glimpseOf(page: Uint8Array, offset?: number): string {
  const firstUsed = page.findIndex((byte) => byte !== 0);
  if (firstUsed < 0) return "zeros";
  const start = (offset ?? firstUsed) & ~3;
  const bytes = page.slice(start, start + BYTES_SHOWN);
  const used = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  const lead = start > 0 ? "… " : "";
  if (used.length >= 3 && used.every(isText)) return lead + JSON.stringify(String.fromCharCode(...used));
  const wordCount = offset === undefined ? Math.ceil(used.length / 4) : 1;
  const words = new Int32Array(bytes.buffer, 0, wordCount);
  // Every instruction ends in the bits 11.
  const isCode = words.length === 3 && words.every((word) => word > 0xff && (word & 3) === 3);
  if (!isCode && words.every((word) => Math.abs(word) < SMALL_NUMBER)) return lead + words.join(", ");
  return lead + Array.from(used.subarray(0, 4), (byte) => hex(byte, 2).slice(2)).join(" ");
}
