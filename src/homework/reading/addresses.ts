/** The addresses that `translate` is given. */
import { InputError } from "../../base/input-error.js";
import { type Base, grouped, hasHexLetter, namesItsBase, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { parseUnambiguous } from "../../explain/entries/input.js";
import { parseSize } from "./tables/cells.js";

const MAX_ADDRESSES = 1000;
const BINARY = /^0b[01_]*$/i;

const fits = (value: number | bigint, bits: number): boolean => BigInt(value) >> BigInt(bits) === 0n;

/** A 64-bit processor copies the top bit of an address into all the bits above it. */
function isSignExtended(address: bigint, bits: number): boolean {
  return address === BigInt.asUintN(64, BigInt.asIntN(bits, address));
}

/** `bits` is how wide an address is, without any sign extension. Digits in groups are one address, if they can be. */
export function parseAddresses(
  words: readonly string[],
  bits: number,
  base: Base | undefined,
): { addresses: bigint[]; remarks: string[] } {
  const text = words.join(" ").trim();
  const tokens = text.split(/[\s,;]+/).filter(Boolean);
  if (tokens.length > MAX_ADDRESSES)
    throw new InputError(`there may be at most ${grouped(MAX_ADDRESSES)} addresses`);
  if (tokens.length > 1 && !tokens.some(namesItsBase) && !/^0b/i.test(text)) {
    const whole = asOneAddress(text, bits, base);
    const isPlainlyBinary = /^[01\s]+$/.test(text) && (base ?? 2) === 2;
    const remark = `${quote(text)} is read as one address; for several, put a comma and a space between them`;
    if (whole !== undefined) return { addresses: [whole], remarks: isPlainlyBinary ? [] : [remark] };
  }

  const numbers = text.split(/[,;]/).flatMap((part) => joinGroups(part, bits, base));
  const lettered = numbers.filter((each) => hasHexLetter(each) && !namesItsBase(each));
  const isHex = base === undefined && numbers.length > 1 && lettered.length > 0;
  const addresses = numbers.map((each) => {
    // Among "1a20" and its like, "0b11" is hex too, but "0b0101" is not.
    const isBinary = BINARY.test(each) && !lettered.some(({ length }) => length === each.length);
    return parseAddress(each, bits, isHex && !isBinary ? 16 : base);
  });
  const wereJoined = numbers.length < tokens.length;
  const tooLarge = addresses.find((address) => !fits(address, bits) && !isSignExtended(address, bits));
  if (tooLarge !== undefined) {
    let advice = bits >= 32 && bits < 64 ? `; bits 63 to ${bits} may only be copies of bit ${bits - 1}` : "";
    if (wereJoined) advice = "; digits after a 0x or 0b number join it, so write 0x before each address";
    throw new InputError(
      `the address has ${tooLarge.toString(2).length} bits, but --fields gives only ${bits}${advice}`,
    );
  }

  const remarks = isHex ? ["the addresses are read as hex, since some have letters"] : [];
  if (wereJoined && /0x/i.test(text))
    remarks.push(
      "digits after a 0x number are read as part of it; for several addresses, put commas between them",
    );
  for (const each of numbers) {
    const inBase = base && parseInBase(each, base);
    if (inBase && !fits(inBase, bits) && !addresses.includes(BigInt(inBase)))
      remarks.push(`${quote(each)} is read as binary, since in base ${base} it has more than ${bits} bits`);
  }
  return { addresses, remarks };
}

/** Groups of digits after a 0x or a 0b join it, if they can be its digits. */
function joinGroups(text: string, bits: number, base: Base | undefined): string[] {
  const words = text.split(/\s+/).filter(Boolean);
  const numbers: string[] = [];
  for (let at = 0; at < words.length; ) {
    const first = words[at++] ?? "";
    let joined = first;
    let end = at;
    while (end < words.length && canFollow(joined, words[end] ?? "")) joined += words[end++];
    // Under --base 16, "0b11" is a whole number, unless it begins an address that has every one of its bits.
    const isHex = base === 16 && BINARY.test(first) && fits(parseInBase(first, 16) ?? -1, bits);
    const hasEveryBit = joined.length - "0b".length === bits;
    if (isHex && !hasEveryBit) {
      numbers.push(first);
    } else {
      numbers.push(joined);
      at = end;
    }
  }
  return numbers;
}

function canFollow(number: string, word: string): boolean {
  if (BINARY.test(number)) return /^[01_]+$/.test(word);
  if (!/^0x/i.test(number) || !/^[\da-f_]+$/i.test(word)) return false;
  // "0b10" may be four hex digits.
  return !namesItsBase(word) || (word.length === 4 && /^0x(\w{4})+$/i.test(number));
}

function asOneAddress(text: string, bits: number, base: Base | undefined): bigint | undefined {
  const isAllBits = /^[01\s]+$/.test(text) && text.replace(/\s/g, "").length === bits;
  if (base !== undefined && !isAllBits) return undefined;
  try {
    const address = parseAddress(text, bits, isAllBits ? 2 : undefined);
    return fits(address, bits) ? address : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** `base` decides, unless the digits could be binary and are too large an address in that base. */
export function parseAddress(text: string, bits: number, base: Base | undefined): bigint {
  const digits = text.replace(/[\s_]/g, "");
  // As many noughts and ones as the geometry has bits are what a textbook would write.
  const hasEveryBit = /^[01]+$/.test(digits) && digits.length === bits;
  const couldBeBinary = hasEveryBit || BINARY.test(digits);
  const inBase = base && parseInBase(digits, base);
  if (inBase !== undefined && (fits(inBase, bits) || !couldBeBinary)) return BigInt(inBase);
  return parseSize(digits) ?? parseUnambiguous(hasEveryBit ? `0b${digits}` : text);
}
