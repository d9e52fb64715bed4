import { type DecodedInstruction, decodeWord } from "../cpu/decode.js";

const known = new Map<number, DecodedInstruction>();
const MAX_KNOWN = 2 ** 16;

/** `decodeWord`, but each word is decoded only once, however often it runs and wherever it lies. */
export function decodeWordOnce(word: number): DecodedInstruction {
  // A Map finds a signed 32-bit number sooner than an unsigned one.
  const key = word | 0;
  let instruction = known.get(key);
  if (instruction) return instruction;
  instruction = decodeWord(key);
  if (known.size === MAX_KNOWN) known.clear();
  known.set(key, instruction);
  return instruction;
}
