/** A dump of physical memory, as a course, xxd, hexdump, gdb or QEMU prints it. Any other text around it is passed over. */
import { InputError } from "../../base/input-error.js";
import { type Base, hex } from "../../base/numbers.js";
import { quote, splitLines } from "../../base/text.js";

export const ENDIANS = ["little", "big"] as const;
type Endian = (typeof ENDIANS)[number];

interface Row {
  readonly line: number;
  readonly address: bigint;
  readonly bytes: readonly number[];
  /** One past the last byte. A `*` under the row repeats it up to the next one. */
  end: bigint;
}

const PAGE_ROW =
  /^[\s>|"]*(?:(?:phys(?:ical)?\.? )?(?:page|frame|pg|pp|ppn|pfn))\.?\s*#?\s*(0x[\da-f]+|[\da-f]+)\s*[:|=]\s*((?:(?:0x)?[\da-f]{2}[\s,]*)+)(?:\.\.\.|…)?[\s|"]*$/i;
const ADDRESS_ROW =
  /^[\s>|"]*(0x[\da-f]{1,16}|[\da-f]{1,16})(?:\s*<[^>]*>)?"?(:|\s*[|,;]|(?=\s))[\s"]*(\S.*)$/i;
const BLOCK_BITS = 8n;

export class Dump {
  /** What the text says of where the first table is, such as "PDBR: 108". */
  readonly mentionOfRoot: string | undefined;
  /** The rows that reach into each 256 bytes, and those that are too long to list so. */
  private readonly blocks = new Map<bigint, Row[]>();
  private readonly longRows: Row[] = [];

  /** Complaints go on from the name of the flag. */
  constructor(
    text: string,
    pageBytes: bigint,
    base: Base | undefined,
    private readonly endian: Endian = "little",
  ) {
    const lines = splitLines(/[\r\n]/.test(text) ? text : text.replaceAll(";", "\n"));
    const pages = pageRows(lines, pageBytes, base);
    const rows = pages.length > 0 ? pages : addressRows(lines, endian);
    if (rows.length === 0)
      throw new InputError('has no line of memory, such as "page 3: 7f 81 …" or "0x1000: 0x00002007 …"');
    for (const row of rows) {
      const first = row.address >> BLOCK_BITS;
      const last = (row.end - 1n) >> BLOCK_BITS;
      if (last - first > 1) this.longRows.push(row);
      else
        for (const block of new Set([first, last]))
          this.blocks.set(block, [...(this.blocks.get(block) ?? []), row].slice(-512));
    }
    this.mentionOfRoot = /\b(PDBR|PTBR|CR3)\b[^\n\d]{0,12}(0x)?[\da-f]+/i.exec(text)?.[0];
  }

  byteAt(address: bigint): number | undefined {
    const rows = [...(this.blocks.get(address >> BLOCK_BITS) ?? []), ...this.longRows].filter(
      (row) => row.address <= address && address < row.end,
    );
    const byteIn = (row: Row): number | undefined =>
      row.bytes[Number((address - row.address) % BigInt(row.bytes.length))];
    const [first] = rows;
    const other = first && rows.find((row) => byteIn(row) !== byteIn(first));
    if (other)
      throw new InputError(
        `lines ${first.line} and ${other.line} of --memory disagree about the byte at ${hex(address, 1)}`,
      );
    return first && byteIn(first);
  }

  /** Undefined unless the dump has every byte. */
  wordAt(address: bigint, size: number): bigint | undefined {
    const bytes = Array.from({ length: size }, (_, index) => this.byteAt(address + BigInt(index)));
    if (bytes.includes(undefined)) return undefined;
    const highestFirst = this.endian === "big" ? bytes : bytes.toReversed();
    return highestFirst.reduce((word, byte) => (word << 8n) | BigInt(byte ?? 0), 0n);
  }
}

const bytesOf = (digits: string): number[] =>
  (digits.match(/../g) ?? []).map((pair) => Number.parseInt(pair, 16));

function rowAt(line: number, address: bigint, bytes: readonly number[]): Row {
  return { line, address, bytes, end: address + BigInt(bytes.length) };
}

function pageRows(lines: readonly string[], pageBytes: bigint, base: Base | undefined): Row[] {
  const found = lines.flatMap((text, index) => {
    const [, number, digits] = PAGE_ROW.exec(text) ?? [];
    return number && digits
      ? { line: index + 1, number, bytes: bytesOf(digits.replace(/0x|[\s,]/gi, "")) }
      : [];
  });
  const bare = found.map(({ number }) => number).filter((number) => !/^0x/i.test(number));
  // Courses number pages in decimal even when their addresses are in hex, so --base settles only what is in doubt.
  const isInDoubt =
    bare.some((number) => /^0\d/.test(number)) &&
    bare.some((number) => Number(number) > 9) &&
    !bare.some((number, index) => Number(number) === 9 && Number(bare[index + 1]) === 10);
  const isHex = bare.some((number) => /[a-f]/i.test(number)) || (isInDoubt && base === 16);
  if (isInDoubt && !isHex && base === undefined)
    throw new InputError(
      "has page numbers with leading zeros, which could be decimal or hex; give --base 10 or 16",
    );
  return found.map(({ line, number, bytes }) => {
    if (bytes.length > pageBytes)
      throw new InputError(
        `has ${bytes.length} bytes for page ${number} on line ${line}, but --fields gives pages of ${pageBytes}`,
      );
    return rowAt(line, BigInt(isHex ? number.replace(/^(0x)?/i, "0x") : number) * pageBytes, bytes);
  });
}

function addressRows(lines: readonly string[], endian: Endian): Row[] {
  const rows: Row[] = [];
  let repeated: Row | undefined;
  for (const [index, text] of lines.entries()) {
    // hexdump ends with a line that has only the address.
    const [, start = /^[\da-f]{7,}$/i.exec(text.trim())?.[0], mark, rest = ""] = ADDRESS_ROW.exec(text) ?? [];
    if (text.trim() === "*") repeated = rows.at(-1);
    if (start === undefined || (mark !== ":" && start.length < 6 && !/^0x/i.test(start))) continue;
    const address = BigInt(start.replace(/^(0x)?/i, "0x"));
    // hexdump, whose addresses have seven digits, prints the words of the PC that it runs on.
    const isHexdump = start.length === 7 && mark !== ":";
    const bytes = bytesIn(rest, mark === ":", isHexdump ? "little" : endian, index + 1);
    if (repeated && (bytes || !rest) && address > repeated.end) repeated.end = address;
    if (bytes || !rest) repeated = undefined;
    if (bytes) rows.push(rowAt(index + 1, address, bytes));
  }
  return rows;
}

/** Undefined if this is not a row of memory after all. */
function bytesIn(rest: string, hasColon: boolean, endian: Endian, line: number): number[] | undefined {
  const cut = /^0x/i.test(rest)
    ? /\s*(#|\/\/|\.\.\.|…|'.*').*/
    : /\s{2,}(?!([\da-f]{2}\s+)*[\da-f]{2}(\s{2}|\s*$)).*|\s*(#|\/\/|\.\.\.|…).*/i;
  const data = rest.replace(cut, "");
  const ascii = cut.exec(rest)?.[0].replace(/^ {2}/, "") ?? "";
  const groups = data.split(/[\s,;|"]+/).filter(Boolean);
  if (groups.length === 0 || !groups.every((group) => /^(0x)?[\da-f]+$/i.test(group))) return undefined;
  const digits = groups.map((group) => group.replace(/^0x/i, ""));
  const areNumbers = /^0x/i.test(data);
  const width = digits[0]?.length ?? 0;
  // Only xxd's last group may be short.
  const isRegular = digits.every(
    ({ length }, index) =>
      length === width || (!areNumbers && index === digits.length - 1 && length % 2 === 0 && length < width),
  );
  if (!isRegular || width % 2 !== 0) {
    if (!areNumbers) return undefined;
    throw new InputError(
      `has ${quote(data.trim())} on line ${line}, whose numbers do not show their size; write each with all its digits, as in 0x00002007`,
    );
  }
  const asWritten = digits.flatMap(bytesOf);
  const swapped = digits.flatMap((group) => bytesOf(group).reverse());
  const asWords = endian === "big" ? asWritten : swapped;
  if (areNumbers) return asWords;
  // xxd prints bytes in order, in groups. Its -e, hexdump and textbooks print words. The characters may tell which.
  const shows = (bytes: number[]): boolean =>
    ascii.trim() ===
    String.fromCharCode(...bytes.map((byte) => (byte >= 32 && byte < 127 ? byte : 46))).trim();
  if (width > 16 || (width === 4 && hasColon)) return asWritten;
  if (shows(asWritten) === shows(swapped)) return asWords;
  return shows(asWritten) ? asWritten : swapped;
}
