/** Processes and one file as POSIX describes them, with no paging at all: every page is just an array. */
export const PAGE = 4096;
export const [SIGBUS, SIGSEGV] = [7, 11];

export class PlainModel {
  file = new Uint8Array(0);
  /**
   * pid → page → { readable, writable, shared, bytes?, fileIndex?, unsure? }. A file's page has `bytes` once it is
   * copied. `unsure` has the offsets at which POSIX allows more than one byte.
   */
  spaces = new Map([[1, new Map()]]);

  /** POSIX does not say whether a private mapping sees what a shared one stores. On Linux it does, until it is copied. */
  constructor({ privatePagesMayLag = false } = {}) {
    this.privatePagesMayLag = privatePagesMayLag;
  }

  fork(parent, child) {
    const pages = [...this.spaces.get(parent)].map(([number, page]) => [
      number,
      {
        ...page,
        bytes: page.shared ? page.bytes : page.bytes?.slice(),
        unsure: page.unsure && new Set(page.unsure),
      },
    ]);
    this.spaces.set(child, new Map(pages));
  }

  map(pid, first, count, { protection, shared, fileIndex }) {
    for (let index = 0; index < count; index++) {
      const contents =
        fileIndex === undefined ? { bytes: new Uint8Array(PAGE) } : { fileIndex: fileIndex + index };
      this.spaces
        .get(pid)
        .set(first + index, { readable: protection > 0, writable: protection === 3, shared, ...contents });
    }
  }

  unmap(pid, first, count) {
    for (let index = 0; index < count; index++) this.spaces.get(pid).delete(first + index);
  }

  /** Stops at a hole, with ENOMEM. */
  protect(pid, first, count, protection) {
    for (let index = 0; index < count; index++) {
      const page = this.spaces.get(pid).get(first + index);
      if (!page) return -12;
      Object.assign(page, { readable: protection > 0, writable: protection === 3 });
    }
    return 0;
  }

  truncate(size) {
    const resized = new Uint8Array(size);
    resized.set(this.file.subarray(0, size));
    this.file = resized;
    for (const pages of this.spaces.values()) {
      for (const page of pages.values()) if (page.fileIndex * PAGE >= size) page.bytes = undefined;
    }
  }

  pageAt(pid, address) {
    return this.spaces.get(pid).get(Math.floor(address / PAGE));
  }

  /** The signal that the access earns, or 0. */
  refusal(pid, address, length, write) {
    for (let at = address; at < address + length; at = (Math.floor(at / PAGE) + 1) * PAGE) {
      const page = this.pageAt(pid, at);
      if (!page?.readable || (write && !page.writable)) return SIGSEGV;
      if (page.fileIndex * PAGE >= this.file.length) return SIGBUS;
    }
    return 0;
  }

  /** POSIX does not say how long a store past the end of a file stays in its last page. */
  isPastEnd(pid, address) {
    const page = this.pageAt(pid, address);
    return page.shared && page.fileIndex * PAGE + (address % PAGE) >= this.file.length;
  }

  read(pid, address, length) {
    return Uint8Array.from({ length }, (_, index) => {
      const [page, offset] = [this.pageAt(pid, address + index), (address + index) % PAGE];
      return page.bytes ? page.bytes[offset] : (this.file[page.fileIndex * PAGE + offset] ?? 0);
    });
  }

  /** What a process that has read the bytes `seen` should have read. Where it is unsure, those are right. */
  expected(pid, address, seen) {
    const isUnsure = (at) => this.pageAt(pid, at).unsure?.has(at % PAGE);
    return this.read(pid, address, seen.length).map((byte, index) =>
      isUnsure(address + index) ? seen[index] : byte,
    );
  }

  write(pid, address, bytes) {
    const places = Array.from(bytes, (_, index) => [
      this.pageAt(pid, address + index),
      (address + index) % PAGE,
    ]);
    // Every copy is made before any byte changes.
    for (const [index, [page, offset]] of places.entries()) {
      if (!page.shared && !page.bytes) page.bytes = this.read(pid, address + index - offset, PAGE);
    }
    for (const [index, [page, offset]] of places.entries()) {
      page.unsure?.delete(offset);
      if (page.bytes) page.bytes[offset] = bytes[index];
      else this.storeInFile(page.fileIndex, offset, bytes[index]);
    }
  }

  storeInFile(fileIndex, offset, byte) {
    this.file[fileIndex * PAGE + offset] = byte;
    if (!this.privatePagesMayLag) return;
    for (const pages of this.spaces.values()) {
      for (const page of pages.values()) {
        if (page.shared || page.bytes || page.fileIndex !== fileIndex) continue;
        page.unsure ??= new Set();
        page.unsure.add(offset);
      }
    }
  }
}
