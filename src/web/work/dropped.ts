/** What the files that are dropped on the machine's page turn out to be. */
import { decodeText } from "../../base/text.js";
import { isElf } from "../../elf/executable.js";
import { demoWork, toBase64, type Work } from "./work.js";

export const MAX_DROPPED_BYTES = 16 * 2 ** 20;

export interface Dropped {
  readonly name: string;
  readonly isTooLarge: boolean;
  readonly bytes: Uint8Array;
}

export function isProgram({ name, bytes }: Dropped): boolean {
  return isElf(bytes) || /\.(s|asm)$/i.test(name);
}

/** Programs come first, so that data dropped with one goes to it. */
export async function readDropped(files: readonly File[]): Promise<Dropped[]> {
  const reading = files.map(async (file) => ({
    name: file.name,
    isTooLarge: file.size > MAX_DROPPED_BYTES,
    bytes: new Uint8Array(await file.slice(0, MAX_DROPPED_BYTES).arrayBuffer()),
  }));
  const all = await Promise.all(reading);
  return [...all.filter(isProgram), ...all.filter((each) => !isProgram(each))];
}

export function programWork({ name, bytes }: Dropped): Work {
  const blank = { ...demoWork(""), name };
  if (isElf(bytes)) return { ...blank, elf: toBase64(bytes) };
  return { ...blank, source: decodeText(bytes).text.replace(/\r\n?/g, "\n") };
}

export function withFile(work: Work, { name, bytes }: Dropped): Work {
  const others = work.files.filter((file) => file.name !== name);
  return { ...work, files: [...others, { name, bytes: toBase64(bytes) }] };
}

/** An ELF has the names of its sources, each ended by a zero, in its line table. */
export function wasBuiltFrom(elf: Uint8Array, source: Dropped): boolean {
  return isElf(elf) && new TextDecoder().decode(elf).includes(`${source.name}\0`);
}
