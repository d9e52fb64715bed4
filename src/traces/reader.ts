import { InputError } from "../base/input-error.js";
import { PAGE_SIZE } from "../base/page.js";
import { decodeText, printable, quote } from "../base/text.js";
import { detectFormat } from "./detect.js";
import { cleanLine, type Format, LINE_READERS, type LineSink } from "./formats.js";
import { MAX_GRID_REFERENCES } from "./grid.js";
import { layoutOf } from "./layout.js";
import { LineBlocks } from "./lines.js";
import { Pages, type ReferenceSink } from "./pages.js";

export interface ReaderOptions {
  /** What messages call the input. */
  readonly name: string;
  readonly format?: Format | undefined;
  /** A power of two. */
  readonly pageSize?: number | undefined;
  /** A string that was typed, and not a file. */
  readonly isTyped?: boolean;
}

const [LF, CR, ZERO] = [10, 13, 48];
const BATCH = 8192;
const LINES_TO_DETECT_FROM = 200;

/** Reads a trace of any size a chunk at a time, and passes its references on. */
export class TraceReader implements LineSink {
  readonly pages = new Pages();
  /** The first references, as many as a grid can show. */
  readonly opening: number[] = [];
  references = 0;
  writes = 0;
  format: Format | undefined;
  /** The column heading that was passed over, if there was one. */
  heading: string | undefined;
  private readonly blocks = new LineBlocks((block) => this.readBlock(block));
  private readonly batch = new Int32Array(BATCH);
  private plain = (line: string): string => line;
  private isDetecting = false;
  private batched = 0;
  private lineNumber = 1;
  /** Until the format is known. */
  private readonly firstLines: { text: string; number: number }[] = [];
  /** Whether the pages so far have had numbers, and names. */
  private firstKind: string | undefined;

  constructor(
    private readonly options: ReaderOptions,
    private readonly sink: ReferenceSink,
  ) {}

  get pageSize(): number {
    return this.options.pageSize ?? PAGE_SIZE;
  }

  push(chunk: Uint8Array): void {
    this.placing(() => this.blocks.push(chunk));
  }

  end(): void {
    this.placing(() => {
      this.blocks.end();
      if (!this.format) this.settleFormat();
      this.flush();
    });
    if (this.references === 0) throw new InputError(`${printable(this.options.name)} holds no references`);
  }

  /** As people write it: "7", "A", "0x41f", or "2:0x41f" for pid 2's page. */
  nameOf(id: number): string {
    const key = this.pages.keys[id] ?? "";
    const isAddress = this.format !== "pages" && this.format !== "characters";
    return typeof key === "number" && isAddress ? `0x${key.toString(16)}` : String(key);
  }

  page(name: number | string, write: boolean): void {
    this.firstKind ??= typeof name;
    if (this.format === "pages" && typeof name !== this.firstKind) {
      const others = this.firstKind === "number" ? "numbers" : "names";
      const hint = /^[rw]$/i.test(String(name)) ? "; a write is written as 3w, with no space" : "";
      throw new InputError(`${quote(String(name))} does not fit among pages that are ${others}${hint}`);
    }
    this.add(typeof name === "number" ? this.pages.idOfNumber(name) : this.pages.idOf(name), write);
  }

  bytes(address: string, size: number, write: boolean, pid = "1"): void {
    const { pageSize, pages } = this;
    // A double holds 13 hex digits exactly.
    if (address.length <= 13 && pid === "1") {
      const first = Number.parseInt(address, 16);
      const last = Math.floor((first + Math.max(size, 1) - 1) / pageSize);
      for (let page = Math.floor(first / pageSize); page <= last; page++)
        this.add(pages.idOfNumber(page), write);
      return;
    }
    const [first, bigSize] = [BigInt(`0x${address}`), BigInt(pageSize)];
    for (let page = first / bigSize; page <= (first + BigInt(Math.max(size, 1) - 1)) / bigSize; page++) {
      const isPlain = pid === "1" && page <= Number.MAX_SAFE_INTEGER;
      this.add(
        isPlain
          ? pages.idOfNumber(Number(page))
          : pages.idOf(`${pid === "1" ? "" : `${pid}:`}0x${page.toString(16)}`),
        write,
      );
    }
  }

  private add(id: number, write: boolean): void {
    if (this.batched === BATCH) this.flush();
    this.batch[this.batched++] = write ? 2 * id + 1 : 2 * id;
    if (write) this.writes++;
  }

  private flush(): void {
    const count = this.batched;
    this.batched = 0;
    this.references += count;
    this.opening.push(...this.batch.subarray(0, Math.min(count, MAX_GRID_REFERENCES - this.opening.length)));
    try {
      this.sink(this.batch.subarray(0, count));
    } catch (error) {
      throw error instanceof InputError ? new NotAboutALine(error) : error;
    }
  }

  private placing(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof NotAboutALine) throw error.error;
      if (!(error instanceof InputError)) throw error;
      const { name, isTyped } = this.options;
      const hasLine = !this.isDetecting && !(isTyped && this.lineNumber === 1);
      throw new InputError(
        `${printable(name)}${hasLine ? `, line ${this.lineNumber}` : ""}: ${error.message}`,
      );
    }
  }

  private readBlock(block: Uint8Array): void {
    for (let start = 0; start < block.length; this.lineNumber++) {
      if (this.format === "pages" && this.firstKind === "number") start = this.readBareNumbers(block, start);
      if (start === block.length) return;
      let end = start;
      while (block[end] !== LF && block[end] !== CR) end++;
      this.readLine(cleanLine(textOf(block, start, end)));
      start = block[end] === CR && block[end + 1] === LF ? end + 2 : end + 1;
    }
  }

  /** The commonest long trace has one number on each line. This reads as many such lines as there are. */
  private readBareNumbers(block: Uint8Array, from: number): number {
    let [start, at, lines] = [from, from, 0];
    while (at < block.length) {
      let page = 0;
      let byte = block[at++] as number;
      for (; byte >= ZERO && byte <= ZERO + 9 && at - start < 10; byte = block[at++] as number)
        page = page * 10 + byte - ZERO;
      if (at - start === 1 || (byte !== LF && byte !== CR)) break;
      if (byte === CR && block[at] === LF) at++;
      this.add(this.pages.idOfNumber(page), false);
      start = at;
      lines++;
    }
    this.lineNumber += lines;
    return start;
  }

  private readLine(text: string): void {
    if (text === "") return;
    if (this.format) LINE_READERS[this.format](this.plain(text), this);
    else if (
      this.firstLines.push({ text, number: this.lineNumber }) === LINES_TO_DETECT_FROM ||
      text.length > 1000
    )
      this.settleFormat();
  }

  private settleFormat(): void {
    const lines = this.firstLines.splice(0);
    this.isDetecting = true;
    // biome-ignore lint/suspicious/noControlCharactersInRegex: this is the test for them
    if (lines.some(({ text }) => /[\x00-\x08]/.test(text)))
      throw new InputError("it is not text; save a spreadsheet as CSV, and unpack any archive but gzip");
    const { isTyped = false, format: forced } = this.options;
    const { headings, holds, plain } = layoutOf(
      lines.map(({ text }) => text),
      forced !== undefined,
    );
    this.heading = lines.splice(0, headings).at(-1)?.text;
    this.plain = (line) => plain(line).trim();
    this.format =
      forced ??
      holds ??
      detectFormat(
        lines.map(({ text }) => this.plain(text)),
        isTyped,
      );
    this.isDetecting = false;
    const present = this.lineNumber;
    for (const { text, number } of lines) {
      this.lineNumber = number;
      this.readLine(text);
    }
    this.lineNumber = present;
  }
}

/** Carries a complaint of the sink's past the code that adds the line's number. */
class NotAboutALine {
  constructor(readonly error: InputError) {}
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
