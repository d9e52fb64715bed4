/** The addresses that `translate` is given. */
import { InputError } from "../../base/input-error.js";
import { type Base, grouped, namesItsBase, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { parseUnambiguous } from "../../explain/entries/input.js";
import { parseSize } from "./sheet.js";

const MAX_ADDRESSES = 1000;

/** `bits` is how wide an address is. Digits in groups are one address, if they can be. */
export function parseAddresses(
  words: readonly string[],
  bits: number,
  base: Base | undefined,
): { addresses: bigint[]; remarks: string[] } {
  const text = words.join(" ").trim();
  const tokens = text.split(/[\s,;]+/).filter(Boolean);
  if (tokens.length > MAX_ADDRESSES)
    throw new InputError(`there may be at most ${grouped(MAX_ADDRESSES)} addresses`);
  if (tokens.length > 1 && !tokens.some(namesItsBase)) {
    const whole = asOneAddress(text, bits, base);
    const remark = `${quote(text)} is read as one address; for several, put a comma and a space between them`;
    if (whole !== undefined) return { addresses: [whole], remarks: /^[01\s]+$/.test(text) ? [] : [remark] };
  }
  // Groups of digits after a 0x or a 0b join it, unless a comma comes between.
  const numbers = text
    .split(/[,;]/)
    .flatMap((part) => part.trim().split(/\s+/).filter(Boolean).reduce(joinGroup, []));
  const isHex =
    base === undefined &&
    numbers.length > 1 &&
    numbers.some((each) => /^[\da-f]+$/i.test(each) && /[a-f]/i.test(each) && !namesItsBase(each));
  const addresses = numbers.map((each) => parseAddress(each, bits, isHex ? 16 : base));
  for (const address of addresses) {
    if (address >> BigInt(bits) === 0n) continue;
    const advice =
      numbers.length < tokens.length
        ? "; digits after a 0x or 0b number join it, so write 0x before each address"
        : "";
    throw new InputError(
      `the address has ${address.toString(2).length} bits, but --fields gives only ${bits}${advice}`,
    );
  }
  const remarks = isHex ? ["the addresses are read as hex, since some have letters"] : [];
  if (numbers.length < tokens.length && /0x/i.test(text))
    remarks.push(
      "digits after a 0x number are read as part of it; for several addresses, put commas between them",
    );
  return { addresses, remarks };
}

function joinGroup(numbers: string[], word: string): string[] {
  const last = numbers.at(-1) ?? "";
  // "0b10" may be four hex digits.
  const isOwnNumber = namesItsBase(word) && !(/^0b[01]{2}$/i.test(word) && /^0x(\w{4})+$/i.test(last));
  return /^0[xb]/i.test(last) && !isOwnNumber ? [...numbers.slice(0, -1), last + word] : [...numbers, word];
}

function asOneAddress(text: string, bits: number, base: Base | undefined): bigint | undefined {
  const isAllBits = /^[01\s]+$/.test(text) && text.replace(/\s/g, "").length === bits;
  if (base !== undefined && !isAllBits) return undefined;
  try {
    const address = parseAddress(text, bits, base);
    return address >> BigInt(bits) === 0n ? address : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function parseAddress(text: string, bits: number, base: Base | undefined): bigint {
  const digits = text.replace(/[\s_]/g, "");
  // As many noughts and ones as the geometry has bits are what a textbook would write.
  const isBinary = /^[01]+$/.test(digits) && digits.length === bits;
  const inBase = base && !isBinary && !/^0b[01]+$/i.test(digits) ? parseInBase(digits, base) : undefined;
  return BigInt(inBase ?? parseSize(digits) ?? parseUnambiguous(isBinary ? `0b${digits}` : text));
}
