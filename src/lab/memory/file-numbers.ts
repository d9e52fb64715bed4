import type { PageSource } from "../../kernel/spaces/page-source.js";

interface NumberedFile {
  readonly source: PageSource;
  /**
   * For the pages of a program that end in zeros, which the kernel keeps under their virtual page numbers:
   * those numbers, in order. The pager sees a short file of them.
   */
  readonly pages: readonly number[] | undefined;
}

/** A pager knows a file by a small number, which is never given to another. */
export class FileNumbers {
  private readonly numbers = new Map<PageSource, number>();
  private readonly files = new Map<unknown, NumberedFile>();

  /** What `regionOf` says of that page of the source. */
  nameOf(source: PageSource, page: number): { file: number; index: number } {
    const file = this.numbers.get(source) ?? this.add(source);
    return { file, index: this.files.get(file)?.pages?.indexOf(page) ?? page };
  }

  fileWith(number: unknown): NumberedFile | undefined {
    return this.files.get(number);
  }

  private add(source: PageSource): number {
    const number = this.numbers.size + 1;
    const isSparse = source.kind === "file" && source.origins !== undefined;
    this.numbers.set(source, number);
    this.files.set(number, { source, pages: isSparse ? [...source.blocks.keys()] : undefined });
    return number;
  }
}
