/** Entries of one word, and of two, in memory. The low word comes first. */
import type { EntryFormat } from "./mode.js";

type Storage = Pick<EntryFormat, "bytes" | "empty" | "load" | "store">;

export const ONE_WORD: Storage = {
  bytes: 4,
  empty: Object.freeze({ value: 0 }),
  load: (memory, address) => ({ value: memory.readWord(address) }),
  store: (memory, address, { value }) => memory.writeWord(address, value),
};

export const TWO_WORDS: Storage = {
  bytes: 8,
  empty: Object.freeze({ value: 0, high: 0 }),
  load: (memory, address) => ({ value: memory.readWord(address), high: memory.readWord(address + 4) }),
  store(memory, address, { value, high = 0 }) {
    memory.writeWord(address, value);
    memory.writeWord(address + 4, high);
  },
};
