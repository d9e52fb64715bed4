import { alignUp, PAGE_SIZE, pageOf } from "../base/page.js";
import { type Executable, Size } from "./executable.js";

/** What the top of the stack holds when a program starts, as the ELF ABI lays it out. It is frozen. */
export interface InitialStack {
  readonly pointer: number;
  /** From the start of the page that `pointer` is in. */
  readonly bytes: Uint8Array;
}

// biome-ignore format: a table
const AT = {
  PHDR: 3, PHENT: 4, PHNUM: 5, PAGESZ: 6, ENTRY: 9, UID: 11, EUID: 12, GID: 13, EGID: 14, HWCAP: 16, CLKTCK: 17,
  SECURE: 23, RANDOM: 25, EXECFN: 31,
};

/** One bit for each letter of the instruction set: I, M and A. */
const HARDWARE = (1 << 8) | (1 << 12) | (1 << 0);

export interface Arguments {
  readonly argv: readonly Uint8Array[];
  readonly environment: readonly Uint8Array[];
}

/**
 *         top ┬ the strings, and 16 random bytes
 *             │ the auxiliary vector: pairs of words, and then 0, 0
 *             │ envp[0] …, 0
 *             │ argv[0] …, 0
 *        sp ─▶┴ argc
 *
 * A program with no C library gets only AT_PAGESZ, which keeps its stack short enough to read.
 */
export function initialStack(
  top: number,
  executable: Executable,
  { argv, environment }: Arguments,
  random: Uint8Array,
): InitialStack {
  const { usesLibrary, headers, entry } = executable;
  const strings = [...argv, ...environment, ...(usesLibrary ? [random] : [])];
  const firstString = top - strings.reduce((size, text) => size + text.length + 1, 0);
  let next = firstString;
  const addresses = strings.map((text) => {
    next += text.length + 1;
    return next - text.length - 1;
  });
  const forLibrary = [
    [
      AT.PHDR,
      headers.address,
      AT.PHENT,
      Size.segment,
      AT.PHNUM,
      headers.address && headers.count,
      AT.ENTRY,
      entry,
    ],
    [AT.UID, AT.EUID, AT.GID, AT.EGID, AT.SECURE].flatMap((key) => [key, 0]),
    [AT.HWCAP, HARDWARE, AT.CLKTCK, 100, AT.RANDOM, addresses.at(-1) ?? 0, AT.EXECFN, firstString],
  ];
  const pointers = addresses.slice(0, argv.length + environment.length).toSpliced(argv.length, 0, 0);
  const words = [
    argv.length,
    ...pointers,
    0,
    AT.PAGESZ,
    PAGE_SIZE,
    ...(usesLibrary ? forLibrary.flat() : []),
    0,
    0,
  ];
  const pointer = top - alignUp(top - firstString + 4 * words.length, 16);
  const base = pageOf(pointer) * PAGE_SIZE;

  const bytes = new Uint8Array(top - base);
  const view = new DataView(bytes.buffer);
  for (const [index, word] of words.entries()) view.setUint32(pointer - base + 4 * index, word, true);
  for (const [index, text] of strings.entries()) bytes.set(text, (addresses[index] ?? 0) - base);
  return Object.freeze({ pointer, bytes });
}
