/**
 * Addresses of 64 bits. A number holds 53 bits exactly, so pages and frames are numbers, and whole addresses are bigints.
 * A page's number comes from the sign-extended address: the last page of a 64-bit mode is 2^52 - 1.
 */
import { hex } from "../../base/numbers.js";
import { PAGE_BITS } from "../../base/page.js";
import type { Level, PagingMode } from "../../hardware/modes/mode.js";

const PAGES_IN_64_BITS = 2 ** (64 - PAGE_BITS);

export function virtualBitsOf({ levels }: PagingMode): number {
  const top = levels[0] as Level;
  return PAGE_BITS + top.shift + top.bits;
}

/** How many bits a pointer has in this mode. */
export function pointerBitsOf(mode: PagingMode): 32 | 64 {
  return virtualBitsOf(mode) > 32 ? 64 : 32;
}

/** In a 64-bit mode, the bits that no level uses must be copies of the highest bit that one does. */
export function isCanonical(mode: PagingMode, virtual: bigint): boolean {
  const extended = BigInt.asIntN(virtualBitsOf(mode), virtual);
  return BigInt.asUintN(pointerBitsOf(mode), extended) === virtual;
}

/** The first page under an entry of the top table. Its upper half maps the very end of a 64-bit space. */
export function firstPageOfTopEntry(mode: PagingMode, index: number): number {
  const { entries, pages } = mode.levels[0] as Level;
  const isUpperHalf = pointerBitsOf(mode) === 64 && index >= entries / 2;
  return isUpperHalf ? PAGES_IN_64_BITS - (entries - index) * pages : index * pages;
}

export function pageNumberOf(address: bigint): number {
  return Number(address >> BigInt(PAGE_BITS));
}

const DIGIT_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** All but an address's last three digits. A tree may have millions to print, and `toString` is several times slower. */
function digitsOf(pageOrFrame: number, width: number): string {
  let digits = "";
  let rest = pageOrFrame;
  for (; rest >= 16; rest = Math.floor(rest / 256)) digits = DIGIT_PAIRS[rest & 0xff] + digits;
  if (rest > 0) digits = rest.toString(16) + digits;
  return digits.padStart(width - 3, "0");
}

export function frameAddress(frame: number): string {
  return `0x${digitsOf(frame, 8)}000`;
}

export function pageAddress(mode: PagingMode, page: number): string {
  return `0x${digitsOf(page, pointerBitsOf(mode) / 4)}000`;
}

/** From the first byte to the last. */
export function pagesInWords(mode: PagingMode, page: number, count: number): string {
  return `${pageAddress(mode, page)}-0x${digitsOf(page + count - 1, pointerBitsOf(mode) / 4)}fff`;
}

export function physicalHex(address: number | bigint): string {
  return hex(BigInt(address), 8);
}

export function virtualHex(mode: PagingMode, address: bigint): string {
  return hex(address, pointerBitsOf(mode) / 4);
}
