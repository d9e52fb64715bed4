import { alignUp, PAGE_SIZE, pageOf } from "../base/page.js";

/** What the top of the stack holds when a program starts, as the ELF ABI lays it out. It is frozen. */
export interface InitialStack {
  readonly pointer: number;
  /** From the start of the page that `pointer` is in. */
  readonly bytes: Uint8Array;
}

const AT_PAGESZ = 6;

//         top ┬ the strings
//             │ AT_PAGESZ, 4096, AT_NULL, 0
//             │ envp[0] …, 0
//             │ argv[0] …, 0
//        sp ─▶┴ argc
export function initialStack(
  top: number,
  argv: readonly Uint8Array[],
  environment: readonly Uint8Array[],
): InitialStack {
  const strings = [...argv, ...environment];
  const firstString = top - strings.reduce((size, text) => size + text.length + 1, 0);
  let next = firstString;
  const addresses = strings.map((text) => {
    next += text.length + 1;
    return next - text.length - 1;
  });
  const words = [argv.length, ...addresses.toSpliced(argv.length, 0, 0), 0, AT_PAGESZ, PAGE_SIZE, 0, 0];
  const pointer = top - alignUp(top - firstString + 4 * words.length, 16);
  const base = pageOf(pointer) * PAGE_SIZE;

  const bytes = new Uint8Array(top - base);
  const view = new DataView(bytes.buffer);
  for (const [index, word] of words.entries()) view.setUint32(pointer - base + 4 * index, word, true);
  for (const [index, text] of strings.entries()) bytes.set(text, (addresses[index] ?? 0) - base);
  return Object.freeze({ pointer, bytes });
}
