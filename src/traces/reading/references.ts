import { InputError } from "../../base/input-error.js";
import { PAGE_SIZE } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { MAX_GRID_REFERENCES } from "../grid.js";
import { Pages, type ReferenceSink } from "../pages.js";
import { Unsure } from "./unsure.js";

/** A trace that names no process is all of this one. */
export const FIRST_PID = "1";

const BATCH = 8192;

/** Carries a complaint of the sink's past the code that adds the line's number. */
export class NotAboutALine {
  constructor(readonly error: InputError) {}
}

/** Cuts addresses into pages, numbers the pages, and passes the references on in batches. */
export class References {
  readonly pages = new Pages();
  /** The first references, as many as a grid can show. */
  readonly opening: number[] = [];
  count = 0;
  writes = 0;
  /** The first address, if the trace has addresses. */
  firstAddress: number | bigint | undefined;
  /** Whether any address has shown that it is in hex. */
  hasHexLetters = false;
  /** Otherwise a name among numbers, or a number among names, is taken for a mistake. */
  allowsBothKinds = false;
  private firstKind: string | undefined;
  private readonly batch = new Int32Array(BATCH);
  private batched = 0;
  /** Where in its page each reference of the batch is. Kept only for a sink that wants it. */
  private readonly offsets: Float64Array | undefined;

  constructor(
    readonly pageSize = PAGE_SIZE,
    private readonly sink: ReferenceSink,
    keepsOffsets: boolean,
  ) {
    this.offsets = keepsOffsets ? new Float64Array(BATCH) : undefined;
  }

  get isEmpty(): boolean {
    return this.count + this.batched === 0;
  }

  get areNumbered(): boolean {
    return this.firstKind === "number";
  }

  expectNumbers(): void {
    this.firstKind = "number";
  }

  page(page: number | string, write: boolean, pid: string): void {
    this.firstKind ??= typeof page;
    if (typeof page !== this.firstKind && !this.allowsBothKinds) {
      const text = String(page);
      const isHex =
        !this.isEmpty && [text, ...this.pages.keys].every((key) => /^[\da-f]+$/i.test(String(key)));
      let hint = "";
      if (/^[rw]$/i.test(text)) hint = "; a write is written as 3w, with no space";
      else if (isHex) hint = "; if they are hex, give --base 16";
      throw new Unsure(
        `${quote(text)} does not fit among pages that are ${this.areNumbered ? "numbers" : "names"}${hint}`,
      );
    }
    this.addPage(page, write, pid);
  }

  /** `written` is the address as the trace has it. */
  bytes(address: number | bigint, size: number, write: boolean, pid: string, written: string): void {
    this.firstAddress ??= address;
    this.hasHexLetters ||= /[a-fx]/i.test(written);
    if (typeof address === "number" && address < 2 ** 52) {
      this.touch(address, size, write, pid);
      return;
    }
    const pageSize = BigInt(this.pageSize);
    const last = (BigInt(address) + BigInt(Math.max(size, 1) - 1)) / pageSize;
    let offset = Number(BigInt(address) % pageSize);
    for (let page = BigInt(address) / pageSize; page <= last; page++) {
      this.addPage(page <= Number.MAX_SAFE_INTEGER ? Number(page) : String(page), write, pid, offset);
      offset = 0;
    }
  }

  /** Each page that the bytes lie in. */
  touch(address: number, size: number, write: boolean, pid: string): void {
    const { pageSize } = this;
    let page = Math.floor(address / pageSize);
    this.addPage(page, write, pid, address - page * pageSize);
    while (++page * pageSize < address + size) this.addPage(page, write, pid);
  }

  add(id: number, write: boolean): void {
    if (this.batched === BATCH) this.flush();
    this.batch[this.batched++] = write ? 2 * id + 1 : 2 * id;
    if (write) this.writes++;
  }

  /** Reads of those pages, by the first process. */
  addNumbered(numbers: Int32Array): void {
    const { pages, batch } = this;
    for (let at = 0; at < numbers.length; ) {
      if (this.batched === BATCH) this.flush();
      let batched = this.batched;
      for (; batched < BATCH && at < numbers.length; at++)
        batch[batched++] = pages.idOfNumber(numbers[at] as number) << 1;
      this.batched = batched;
    }
  }

  flush(): void {
    const count = this.batched;
    this.batched = 0;
    this.count += count;
    this.opening.push(...this.batch.subarray(0, Math.min(count, MAX_GRID_REFERENCES - this.opening.length)));
    try {
      const hasAddresses = this.firstAddress !== undefined;
      this.sink(this.batch.subarray(0, count), hasAddresses ? this.offsets?.subarray(0, count) : undefined);
    } catch (error) {
      throw error instanceof InputError ? new NotAboutALine(error) : error;
    }
  }

  private addPage(page: number | string, write: boolean, pid: string, offset = 0): void {
    const { pages } = this;
    if (pid !== FIRST_PID) this.add(pages.idOf(`${pid}:${page}`), write);
    else this.add(typeof page === "number" ? pages.idOfNumber(page) : pages.idOf(page), write);
    if (this.offsets) this.offsets[this.batched - 1] = offset;
  }
}
