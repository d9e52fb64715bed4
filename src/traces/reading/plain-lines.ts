/**
 * The fast way through a long trace. It reads plain lines straight from their bytes, and stops in front
 * of any other line, such as one with a quote, a comment or a mistake. `records.ts` reads that one.
 */
import { CR, LF, NINE, SPACE, ZERO } from "./ascii.js";
import { isWriteCell } from "./cells.js";
import { isReference } from "./choices.js";
import type { TraceLayout } from "./layout.js";
import { FIRST_PID, type References } from "./references.js";

// Kinds of column.
const REFERENCE = 0;
const ACCESS = 1;
const PID = 2;
const SIZE = 3;
const SKIPPED = 4;

// What an access word means.
const UNKNOWN = 0;
const READ = 1;
const WRITE = 2;

const NOT_A_DIGIT = 99;

const byByte = (value: (character: string) => number): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => value(String.fromCharCode(byte)));
const DIGITS = byByte((each) => (/[\da-f]/i.test(each) ? Number.parseInt(each, 16) : NOT_A_DIGIT));
const IS_WORD = byByte((each) => Number(/[\w.+-]/.test(each)));

/** More hex or decimal digits than this may not fit in a double. */
const MAX_DIGITS = 13;

/** The kinds of column that a format has when the layout names none. */
function usualKinds(format: TraceLayout["format"]): number[] {
  if (format === "lackey") return [ACCESS, REFERENCE, SIZE];
  return format === "dinero" ? [ACCESS, REFERENCE] : [REFERENCE];
}

function separatorsOf({ format, columns, heading }: TraceLayout): string {
  if (format === "dinero") return " \t";
  return columns && heading ? heading.separator : " \t,;:";
}

function allowsAccessWord(format: TraceLayout["format"], word: string): boolean {
  if (format === "lackey") return /^[ILSM]$/.test(word);
  if (format === "dinero") return /^[012]$/.test(word);
  return !/^x$/i.test(word);
}

export class PlainLines {
  /** How many lines the last `read` took. If it threw, the next line is the one to blame. */
  lines = 0;
  private readonly kinds: Uint8Array;
  private readonly isSeparator: Uint8Array;
  /** What each access word means, by its bytes. Most are one letter, and an array is quicker for those. */
  private readonly accessWords = new Map<number, number>();
  private readonly letters = new Uint8Array(256);
  /** What `scanNumbers` found. */
  private numbers = new Int32Array(0);

  /** Undefined if the layout has no plain lines. */
  static for(layout: TraceLayout, references: References, usualRow: string): PlainLines | undefined {
    const { format, base, columns = [] } = layout;
    // In a list of several references to a line, a line with only one has to be seen: it may be settings.
    if (!layout.columns && layout.split(usualRow).flat().length > 1) return undefined;
    const areNumbers = format !== "characters" && (format !== "pages" || references.areNumbered);
    return areNumbers && base !== 2 && columns.filter(isReference).length < 2
      ? new PlainLines(layout, references)
      : undefined;
  }

  private constructor(
    private readonly layout: TraceLayout,
    private readonly references: References,
  ) {
    const { format, columns } = layout;
    const kinds = columns?.map((name) =>
      isReference(name) ? REFERENCE : { access: ACCESS, pid: PID, size: SIZE, "-": SKIPPED }[name],
    );
    this.kinds = Uint8Array.from(kinds ?? usualKinds(format));
    const separators = separatorsOf(layout);
    this.isSeparator = byByte((each) => Number(separators.includes(each)));
  }

  /** Returns where it stopped, which is the start of a line. */
  read(block: Uint8Array, from: number): number {
    const { format, base } = this.layout;
    this.lines = 0;
    const isBare = format === "pages" && base === 10 && this.kinds.length === 1;
    return this.readRows(block, isBare ? this.readBareNumbers(block, from) : from);
  }

  /** The commonest trace of all. A loop that calls nothing runs much the fastest, so the pages are numbered afterwards. */
  private readBareNumbers(block: Uint8Array, from: number): number {
    if (this.numbers.length < block.length / 2) this.numbers = new Int32Array(block.length);
    const start = this.scanNumbers(block, from);
    const numbers = this.numbers.subarray(0, this.lines);
    try {
      this.references.addNumbered(numbers);
    } catch (error) {
      // Past the limit of pages. The first one that got no id is the one too many.
      this.lines = numbers.findIndex((page) => !this.references.pages.hasNumber(page));
      throw error;
    }
    return start;
  }

  private scanNumbers(block: Uint8Array, from: number): number {
    const { numbers } = this;
    const end = block.length | 0;
    let start = from | 0;
    let lines = 0;
    let page = 0;
    for (let at = start; at < end; at = (at + 1) | 0) {
      const digit = (block[at] as number) - ZERO;
      if (digit >>> 0 < 10) {
        page = (Math.imul(page, 10) + digit) | 0;
        continue;
      }
      // Ten digits may not fit in 32 bits.
      if (at === start || at - start > 9) break;
      if (digit !== LF - ZERO) {
        if (digit !== CR - ZERO) break;
        if (at + 1 < end && block[at + 1] === LF) at++;
      }
      numbers[lines++] = page;
      start = (at + 1) | 0;
      page = 0;
    }
    this.lines = lines;
    return start;
  }

  private readRows(block: Uint8Array, from: number): number {
    const { kinds, isSeparator, references, letters } = this;
    const { base, format } = this.layout;
    const last = kinds.length - 1;
    const isPages = format === "pages";
    const { pages, pageSize } = references;
    // Most addresses can be cut with a shift.
    const offsetBits = isPages ? 0 : 31 - Math.clz32(pageSize);
    const offsetMask = (1 << offsetBits) - 1;
    const plainBelow = isPages || offsetMask + 1 === pageSize ? 2 ** 32 : 0;
    // A row may end early, but not before its reference, nor before its size.
    const needed = Math.max(kinds.indexOf(REFERENCE), kinds.indexOf(SIZE));
    let start = from;
    let highestDigit = 0;

    plain: while (start < block.length) {
      let at = start;
      let column = 0;
      let value = 0;
      let size = 1;
      let pid = 1;
      let write = false;
      let byte = block[at] as number;
      for (; ; column++) {
        while (byte === SPACE) byte = block[++at] as number;
        const kind = kinds[column];
        let first = at;
        let number = 0;
        if (kind === ACCESS || kind === SKIPPED) {
          for (; IS_WORD[byte]; byte = block[++at] as number) number = number * 128 + byte;
          // A word in a first column that is skipped may be a footer's "Total".
          if (
            at === first ||
            (kind === SKIPPED && column === 0 && this.layout.heading && (block[first] as number) > NINE)
          )
            break plain;
          if (kind === ACCESS) {
            const meaning = (at - first === 1 && letters[number]) || this.meaningOf(number, block, first, at);
            if (meaning === UNKNOWN) break plain;
            write = meaning === WRITE;
          }
        } else {
          let radix: number = kind === REFERENCE ? base : 10;
          if (byte === ZERO && block[at + 1] === 0x78 && kind === REFERENCE && format !== "lackey") {
            radix = 16;
            highestDigit = 16;
            at += 2;
            first = at;
            byte = block[at] as number;
          }
          for (let digit = DIGITS[byte] as number; digit < radix; digit = DIGITS[byte] as number) {
            number = number * radix + digit;
            if (digit > highestDigit) highestDigit = digit;
            byte = block[++at] as number;
          }
          if (at === first || at - first > MAX_DIGITS) break plain;
          if (kind === REFERENCE) value = number;
          else if (kind === PID) pid = number;
          else if (at - first > 6) break plain;
          else size = number;
        }
        if (byte === LF || byte === CR) break;
        if (column === last || !isSeparator[byte]) break plain;
        byte = block[++at] as number;
      }
      if (column < needed) break;
      const isPlain = pid === 1 && value < plainBelow && (value & offsetMask) + size <= offsetMask + 1;
      if (isPlain) references.add(pages.idOfNumber(value >>> offsetBits), write);
      else if (isPages) references.page(value, write, pid === 1 ? FIRST_PID : String(pid));
      else references.touch(value, size, write, pid === 1 ? FIRST_PID : String(pid));
      start = byte === CR && block[at + 1] === LF ? at + 2 : at + 1;
      this.lines++;
    }
    references.hasHexLetters ||= highestDigit > 9;
    return start;
  }

  private meaningOf(key: number, block: Uint8Array, first: number, end: number): number {
    if (end - first > 7) return UNKNOWN;
    const known = this.accessWords.get(key);
    if (known !== undefined) return known;
    const word = String.fromCharCode(...block.subarray(first, end));
    const isWrite = allowsAccessWord(this.layout.format, word) ? isWriteCell(word) : undefined;
    if (isWrite === undefined) return UNKNOWN;
    const meaning = isWrite ? WRITE : READ;
    if (word.length === 1) this.letters[key] = meaning;
    else this.accessWords.set(key, meaning);
    return meaning;
  }
}
