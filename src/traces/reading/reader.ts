import { endsInsideQuotes, isFiller, withoutComment } from "../../base/columns.js";
import { InputError } from "../../base/input-error.js";
import { decodeText, printable } from "../../base/text.js";
import { pageIdOf, type ReferenceSink } from "../pages.js";
import { CR, LF } from "./ascii.js";
import type { Choices } from "./choices.js";
import { PIN_LINE } from "./columns.js";
import { type Layout, layoutOf } from "./layout.js";
import { LineBlocks } from "./lines.js";
import type { Line } from "./opening.js";
import { PlainLines } from "./plain-lines.js";
import { readLine } from "./records.js";
import { NotAboutALine, References } from "./references.js";
import { startReferences } from "./start.js";

export interface ReaderOptions extends Choices {
  /** What messages call the input. */
  readonly name: string;
  /** The pages that are in memory at first, as `splitStart` gives them. They reach the sink as a batch of their own. */
  readonly start?: readonly string[] | undefined;
}

/** The layout is decided from this many lines, or from this many characters if the lines are long. */
const SAMPLE = { lines: 1000, characters: 100_000, line: 4000 } as const;
const MAX_LINES_IN_A_CELL = 100;

/** Reads a trace of any size a chunk at a time, and passes its references on. */
export class TraceReader {
  readonly references: References;
  /** Known once the first lines have been seen. */
  layout: Layout | undefined;
  /** The line that held the first reference. */
  first: { readonly number: number; readonly text: string } | undefined;
  /** How many lines came after Pin's "#eof". */
  linesAfterEnd = 0;
  /** As references. */
  start: Int32Array = new Int32Array(0);
  private readonly unusedAtStart = new Set<number>();
  private readonly blocks = new LineBlocks((block) => this.readBlock(block));
  private readonly sample: (Line & { number: number })[] = [];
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
    this.references = new References(options.pageSize, (batch) => {
      if (this.start.length === 0 && options.start?.length && batch.length > 0)
        sink(this.readStart(options.start));
      for (let at = 0; at < batch.length && this.unusedAtStart.size > 0; at++)
        this.unusedAtStart.delete(pageIdOf(batch[at] as number));
      if (batch.length > 0) sink(batch);
    });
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
      throw new InputError(
        `${printable(this.options.name)} holds no references${this.hasComments ? "; what follows a # is a comment" : ""}`,
      );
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
      const { name, isTyped } = this.options;
      const place = this.lineNumber > (isTyped ? 1 : 0) ? `, line ${this.lineNumber}` : "";
      throw new InputError(`${printable(name)}${place}: ${error.message}`);
    }
  }

  private readBlock(block: Uint8Array): void {
    for (let start = 0; start < block.length; ) {
      if (this.plainLines && this.unfinished.length === 0 && !this.hasEnded) {
        start = this.plainLines.read(block, start);
        this.linesRead += this.plainLines.lines;
      }
      if (start === block.length) break;
      let end = start;
      while (block[end] !== LF && block[end] !== CR) end++;
      this.lineNumber = ++this.linesRead;
      this.take(textOf(block, start, end));
      start = block[end] === CR && block[end + 1] === LF ? end + 2 : end + 1;
    }
    this.lineNumber = this.linesRead + 1;
  }

  private take(written: string): void {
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
    const line = { raw, text: isFiller(uncommented) ? "" : uncommented, number: this.lineNumber };
    if (this.layout) {
      this.read(line, this.layout);
      return;
    }
    if (line.text !== "" || this.sample.length < SAMPLE.lines / 2) this.sample.push(line);
    this.sampledCharacters += line.text.length;
    if (this.sample.length === SAMPLE.lines || this.sampledCharacters > SAMPLE.characters)
      this.decideLayout();
  }

  private decideLayout(): void {
    const lines = this.sample.splice(0);
    this.lineNumber = 0;
    // biome-ignore lint/suspicious/noControlCharactersInRegex: this is the test for them
    if (lines.some(({ raw }) => /[\x00-\x08]/.test(raw)))
      throw new InputError("it is not text; save a spreadsheet as CSV, and unpack any archive but gzip");
    const start = (text: string): string =>
      text.length <= SAMPLE.line ? text : text.slice(0, SAMPLE.line).replace(/(?<=.)[\s,;]+\w{0,100}$/, "");
    this.layout = layoutOf(
      lines.map(({ raw, text }) => ({ raw: start(raw), text: start(text) })),
      this.options,
    );
    this.references.allowsBothKinds = this.layout.format === "characters";
    for (const line of lines.slice(this.layout.length)) this.read(line, this.layout);
  }

  private read({ raw, text, number }: Line & { number: number }, layout: Layout): void {
    this.lineNumber = number;
    if (raw === "#eof" && PIN_LINE.test(this.first?.text ?? "")) this.hasEnded = true;
    // Files that were joined end to end repeat their heading.
    if (text === "" || raw === (layout.heading?.text ?? layout.titles.at(-1))) return;
    if (this.hasEnded) this.linesAfterEnd++;
    else readLine(text, layout, this.references);
    if (this.first || this.references.isEmpty) return;
    this.first = { number, text };
    this.plainLines = PlainLines.for(layout, this.references);
  }
}

/** Short lines of ASCII are by far the commonest, and a TextDecoder is slow to start. */
function textOf(block: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at++) {
    const byte = block[at] as number;
    if (byte > 127 || end - start > 100) return decodeText(block.subarray(start, end)).text;
    text += String.fromCharCode(byte);
  }
  return text;
}
