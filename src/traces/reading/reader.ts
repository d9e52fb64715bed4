import { endsInsideQuotes, isFiller, withoutComment } from "../../base/columns.js";
import { InputError } from "../../base/input-error.js";
import { counted } from "../../base/numbers.js";
import { decodeText, printable, quote } from "../../base/text.js";
import { pageIdOf, type ReferenceSink } from "../pages.js";
import { CR, LF } from "./ascii.js";
import type { Choices } from "./choices.js";
import { PIN_LINE } from "./columns.js";
import { layoutOf, type TraceLayout } from "./layout.js";
import { LineBlocks } from "./lines.js";
import { matchesIn } from "./match.js";
import type { OpeningLine } from "./opening.js";
import { PlainLines } from "./plain-lines.js";
import { readLine } from "./records.js";
import { NotAboutALine, References } from "./references.js";
import { startReferences } from "./start.js";
import { Unsure } from "./unsure.js";

export interface ReaderOptions extends Choices {
  /** What messages call the input. */
  readonly name: string;
  /** The pages that are in memory at first, as `splitStart` gives them. They reach the sink as a batch of their own. */
  readonly start?: readonly string[] | undefined;
  /** Whether the sink needs to know where in its page each address is. */
  readonly keepsOffsets?: boolean;
}

/** The layout is decided from this many lines, or from this many characters if the lines are long. */
const SAMPLE = { lines: 1000, characters: 100_000, line: 4000 } as const;
const MAX_LINES_IN_A_CELL = 100;

/** Reads a trace of any size a chunk at a time, and passes its references on. */
export class TraceReader {
  readonly references: References;
  /** Known once the first lines have been seen. */
  layout: TraceLayout | undefined;
  /** The first lines, from which the layout is decided. Long ones are cut short. */
  sample: readonly OpeningLine[] = [];
  /** The line that held the first reference. */
  first: OpeningLine | undefined;
  /** The line that held the last reference, unless it was a plain one. */
  last: OpeningLine | undefined;
  /** How many lines --match found nothing in, and the first of them. */
  readonly unmatched: { count: number; first?: OpeningLine } = { count: 0 };
  /** The first line that looks like a comment, and that --match found something in. */
  matchedComment: OpeningLine | undefined;
  /** How many lines came after Pin's "#eof". */
  linesAfterEnd = 0;
  /** As references. */
  start: Int32Array = new Int32Array(0);
  private readonly unusedAtStart = new Set<number>();
  private readonly blocks = new LineBlocks((block) => this.readBlock(block));
  /** The lines that have come before the layout is known. */
  private readonly waiting: OpeningLine[] = [];
  private sampledCharacters = 0;
  /** The line that a complaint is about, or 0 if it is about the whole trace. */
  private lineNumber = 0;
  private linesRead = 0;
  /** The lines so far of a row that has a line break inside a quoted cell. */
  private unfinished: string[] = [];
  private plainLines: PlainLines | undefined;
  private hasEnded = false;
  private hasComments = false;

  constructor(
    readonly options: ReaderOptions,
    sink: ReferenceSink,
  ) {
    const passOn: ReferenceSink = (batch, offsets) => {
      if (batch.length === 0) return;
      if (this.start.length === 0 && options.start?.length) sink(this.readStart(options.start));
      for (let at = 0; at < batch.length && this.unusedAtStart.size > 0; at++)
        this.unusedAtStart.delete(pageIdOf(batch[at] as number));
      sink(batch, offsets);
    };
    this.references = new References(options.pageSize, passOn, options.keepsOffsets ?? false);
  }

  /** How many pages the trace names, and how many of those were not in memory at first. */
  get distinct(): { pages: number; compulsory: number } {
    const { count } = this.references.pages;
    return { pages: count - this.unusedAtStart.size, compulsory: count - this.start.length };
  }

  push(chunk: Uint8Array): void {
    this.placing(() => this.blocks.push(chunk));
  }

  end(): void {
    this.placing(() => {
      this.blocks.end();
      if (!this.layout) this.decideLayout();
      if (this.unfinished.length > 0) throw new InputError("a quoted cell is never closed");
      this.references.flush();
      this.lineNumber = 0;
      if (this.references.count > 0 && this.layout?.question && !this.references.hasHexLetters)
        throw new InputError(this.layout.question);
    });
    if (this.references.count === 0)
      throw new InputError(`${printable(this.options.name)} holds no references${this.whyEmpty()}`);
  }

  private whyEmpty(): string {
    const { skip = 0 } = this.options;
    const { first } = this.unmatched;
    if (first) return `; --match finds nothing in lines such as ${quote(first.text)}`;
    if (this.hasComments) return "; what follows a # is a comment";
    return skip > 0 ? ` after the ${counted(skip, "line")} of --skip` : "";
  }

  /** As people write it: "7", "A", "0x41f", or "2:0x41f" for pid 2's page. */
  nameOf(id: number): string {
    const key = this.references.pages.keys[id] ?? "";
    const isInHex = this.layout?.base === 16;
    return String(key).replace(/(?<=^|:)\d+$/, (page) => (isInHex ? `0x${BigInt(page).toString(16)}` : page));
  }

  private readStart(names: readonly string[]): Int32Array {
    this.start = startReferences(
      names,
      this.references,
      this.layout?.format === "pages" ? this.layout.base : (this.options.base ?? 10),
    );
    for (const reference of this.start) this.unusedAtStart.add(pageIdOf(reference));
    return this.start;
  }

  private placing(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof NotAboutALine) throw error.error;
      if (!(error instanceof InputError)) throw error;
      const { name, isTyped, match } = this.options;
      const isUnsure = error instanceof Unsure;
      const blamed = isUnsure ? this.sample.find(({ text }) => text === error.details.row) : undefined;
      const number = blamed?.number ?? this.lineNumber;
      const place = number > (isTyped ? 1 : 0) ? `, line ${number}` : "";
      const message = isUnsure && !match ? error.withRemedies(number) : error.message;
      throw new InputError(`${printable(name)}${place}: ${message}`);
    }
  }

  private readBlock(block: Uint8Array): void {
    for (let start = 0; start < block.length; ) {
      if (this.plainLines && this.unfinished.length === 0 && !this.hasEnded)
        start = this.readPlainLines(this.plainLines, block, start);
      if (start === block.length) break;
      let end = start;
      while (block[end] !== LF && block[end] !== CR) end++;
      this.lineNumber = ++this.linesRead;
      const { match, skip = 0 } = this.options;
      if (this.lineNumber > skip) {
        const written = textOf(block, start, end);
        if (match) this.takeIfMatched(written, match);
        else this.takeRow(written);
      }
      start = block[end] === CR && block[end + 1] === LF ? end + 2 : end + 1;
    }
    this.lineNumber = this.linesRead + 1;
  }

  private readPlainLines(plainLines: PlainLines, block: Uint8Array, start: number): number {
    try {
      return plainLines.read(block, start);
    } finally {
      this.linesRead += plainLines.lines;
      this.lineNumber = this.linesRead + 1;
      if (plainLines.lines > 0) this.last = undefined;
    }
  }

  /** The pattern sees the line as it was written, with any comment and quotes. */
  private takeIfMatched(written: string, match: RegExp): void {
    const line = { raw: written, text: written, number: this.lineNumber };
    if (matchesIn(written, match).length > 0) {
      if (/^\s*(#|\/\/)\s/.test(written)) this.matchedComment ??= line;
      this.take(line);
    } else if (written.trim() !== "") {
      if (this.unmatched.count++ === 0) refuseBinary([line]);
      this.unmatched.first ??= line;
    }
  }

  private takeRow(written: string): void {
    // A tab is kept, since it may follow an empty cell.
    let raw = written.replace(/^[^\S\t]+/, "").trimEnd();
    if (this.unfinished.length > 0 || endsInsideQuotes(raw)) {
      raw = [...this.unfinished, raw].join(" ");
      this.unfinished = endsInsideQuotes(raw) ? [...this.unfinished, written] : [];
      if (this.unfinished.length > MAX_LINES_IN_A_CELL) {
        this.lineNumber -= MAX_LINES_IN_A_CELL;
        throw new InputError("a quoted cell is never closed");
      }
      if (this.unfinished.length > 0) return;
    }
    if (isFiller(raw)) return;
    const uncommented = withoutComment(raw);
    this.hasComments ||= /^#.*\d/.test(raw);
    this.take({ raw, text: isFiller(uncommented) ? "" : uncommented, number: this.lineNumber });
  }

  private take(line: OpeningLine): void {
    if (this.layout) {
      this.read(line, this.layout);
      return;
    }
    if (line.text !== "" || this.waiting.length < SAMPLE.lines / 2) this.waiting.push(line);
    this.sampledCharacters += line.text.length;
    if (this.waiting.length === SAMPLE.lines || this.sampledCharacters > SAMPLE.characters)
      this.decideLayout();
  }

  private decideLayout(): void {
    const lines = this.waiting.splice(0);
    this.lineNumber = 0;
    refuseBinary(lines);
    this.sample = lines.map(({ raw, text, number }) => ({
      raw: cutShort(raw),
      text: cutShort(text),
      number,
    }));
    this.layout = layoutOf(this.sample, this.options);
    this.references.allowsBothKinds = this.layout.format === "characters";
    if (this.layout.format === "pages" && this.layout.hasNumberedPages) this.references.expectNumbers();
    for (const line of lines.slice(this.layout.length)) this.read(line, this.layout);
  }

  private read(line: OpeningLine, layout: TraceLayout): void {
    const { raw, text, number } = line;
    this.lineNumber = number;
    if (raw === "#eof" && PIN_LINE.test(this.first?.text ?? "")) this.hasEnded = true;
    // Files that were joined end to end repeat their heading.
    if (text === "" || raw === (layout.heading?.text ?? layout.titles.at(-1))) return;
    if (this.hasEnded) this.linesAfterEnd++;
    else readLine(text, layout, this.references);
    this.last = line;
    if (this.first || this.references.isEmpty) return;
    this.first = line;
    const usualRow = this.sample[(layout.length + this.sample.length) >> 1]?.text ?? "";
    if (!this.options.match && !this.options.keepsOffsets)
      this.plainLines = PlainLines.for(layout, this.references, usualRow);
  }
}

function refuseBinary(lines: readonly OpeningLine[]): void {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: this is the test for them
  if (lines.some(({ raw }) => /[\x00-\x08]/.test(raw)))
    throw new InputError("it is not text; save a spreadsheet as CSV, and unpack any archive but gzip");
}

/** The start of a long line, without the item that the cut would go through. */
function cutShort(text: string): string {
  if (text.length <= SAMPLE.line) return text;
  return text.slice(0, SAMPLE.line).replace(/(?<=.)[\s,;]+\w{0,100}$/, "");
}

/**
 * Short lines of ASCII are by far the commonest, and a TextDecoder is slow to start. Other text is
 * normalised, so that a name is the same whether its "é" was saved as one character or as two.
 */
function textOf(block: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at++) {
    const byte = block[at] as number;
    if (byte > 127 || end - start > 100) return decodeText(block.subarray(start, end)).text.normalize();
    text += String.fromCharCode(byte);
  }
  return text;
}
