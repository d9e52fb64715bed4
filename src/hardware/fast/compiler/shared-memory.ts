/**
 * WebAssembly can reach only its own memory. So RAM, and the few arrays that compiled code uses, are
 * put there as the machine is built. Each is still the same kind of array to the code that owns it.
 */
import { alignUp } from "../../../base/page.js";
import type { Cpu } from "../../cpu/cpu.js";
import type { Ram } from "../../ram.js";
import type { FastCaches } from "../fast-caches.js";
import type { Shortcuts } from "../shortcuts.js";

const WASM_PAGE_SIZE = 2 ** 16;

/** The places in `report`, where compiled code says how it has ended. */
export const NEXT_PC = 0;
/** The fuel of what it left undone in its last block. */
export const REFUND = 1;
export const ENDING = 2;

export interface WasmMemory {
  readonly memory: WebAssembly.Memory;
  readonly report: Int32Array;
}

type Shareable = Uint8Array | Int32Array | Float64Array;
type Maker = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => Shareable;

/** Every array must still be empty. Undefined if the host has no WebAssembly, or refuses the memory. */
export function shareMemory(
  cpu: Cpu,
  ram: Ram,
  allShortcuts: readonly Shortcuts[],
  fastCaches: FastCaches | undefined,
): WasmMemory | undefined {
  const own = { report: new Int32Array(3) };
  const caches = fastCaches?.caches.levels ?? [];
  // RAM is first, so that a physical address is an address in this memory too.
  const fields = [
    field(ram, "bytes"),
    field(cpu, "registers"),
    field(own, "report"),
    ...(fastCaches ? [field(fastCaches, "spare"), field(fastCaches, "compiledMisses")] : []),
    ...caches.map((cache) => field(cache, "lines")),
    ...allShortcuts.flatMap((shortcuts) => [
      field(shortcuts, "byPage"),
      field(shortcuts, "mayFetch"),
      field(shortcuts, "timesUsed"),
      field(shortcuts.tlb, "lastUsed"),
    ]),
  ];
  const memory = tryToAllocate(fields.reduce((sum, { array }) => sum + roomFor(array), 0));
  if (!memory) return undefined;

  let address = 0;
  for (const { owner, name, array } of fields) {
    Object.assign(owner, { [name]: new (array.constructor as Maker)(memory.buffer, address, array.length) });
    address += roomFor(array);
  }
  for (const cache of caches) cache.clear();
  Object.assign(ram, { view: new DataView(memory.buffer, 0, ram.bytes.length) });
  return { memory, ...own };
}

function field<Name extends string>(owner: Readonly<Record<Name, Shareable>>, name: Name) {
  return { owner, name, array: owner[name] };
}

function roomFor(array: Shareable): number {
  return alignUp(array.byteLength, Float64Array.BYTES_PER_ELEMENT);
}

function tryToAllocate(bytes: number): WebAssembly.Memory | undefined {
  if (typeof WebAssembly === "undefined") return undefined;
  const pages = Math.ceil(bytes / WASM_PAGE_SIZE);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    // A host sets aside gigabytes of addresses for each memory, which a limit such as `ulimit -v` may forbid.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
