/**
 * All the state of a run. It is found by walking the objects, so a field that is added later is seen too.
 * Only what the two tables below name is left out.
 */
import { createHash } from "node:crypto";
import { Inspector } from "../../src/system/inspection/inspect.js";
import { statisticsOf } from "../../src/system/statistics.js";

const WHOLE = "the whole object";

/** By class: what cannot change the course of a run. */
const NOT_STATE = {
  // Listeners, and the world outside the machine.
  Probes: WHOLE,
  Listeners: WHOLE,
  Instruments: WHOLE,
  Terminal: WHOLE,
  Console: ["inputWaits"],
  // What a run is given.
  LoadedProgram: WHOLE,
  // Only for speed.
  FastPath: WHOLE,
  Shortcuts: WHOLE,
  RememberingTables: ["place", "root", "page", "poolWrites"],
  // `view` is `bytes` again. The last four, and the disk's era, let snapshots share pages.
  Ram: ["view", "watcher", "poolWrites", "changed", "isChanged", "lastSaved", "framesSaved"],
  Era: WHOLE,
};

/** By class: fields of which only a part matters. */
const PART_THAT_MATTERS = {
  // Nothing reads the 33rd register, so compiled code does not write it.
  Cpu: { registers: (cpu) => cpu.registers.subarray(0, 32) },
  // The fast path's stamps are in the same order as the MMU's, but are not the same numbers.
  Tlb: {
    time: (tlb) => tlb.lastUsed.every((stamp) => stamp <= tlb.time),
    lastUsed: (tlb) => slotsInOrderOf(tlb, tlb.lastUsed),
    filledAt: (tlb) => slotsInOrderOf(tlb, tlb.filledAt),
  },
  // Each wait for input adds a trap, and how many there are depends on when the input was typed.
  Machine: { traps: (machine) => machine.traps - machine.kernel.console.inputWaits },
  // The keys decide which item is the least. Where each lies in the heap depends on the order of the changes.
  Heap: { items: (heap) => heap.members().sort(), positions: (heap) => heap.positions.map((at) => at >= 0) },
  Disk: { blocks: (disk) => new Map([...disk.blocks].map(([block, { bytes }]) => [block, bytes])) },
  // A frame of the pool that was never written may be past the end of the array, or a gap in it.
  Ram: { pool: (ram) => Object.entries(ram.pool).filter(([, words]) => words) },
};

/** The slots in use, set by set, each set's oldest first. */
function slotsInOrderOf(tlb, stamps) {
  const setOf = (slot) => Math.floor(slot / tlb.shape.ways);
  const inUse = [...stamps.keys()].filter((slot) => tlb.describe(slot));
  return inUse.sort((a, b) => setOf(a) - setOf(b) || stamps[a] - stamps[b]);
}

/** `statistics` and `cpu` follow from `fields`. They are for a test that needs a count. */
export function stateOf(system) {
  const { machine, kernel } = system;
  return {
    statistics: statisticsOf(system),
    cpu: new Inspector(system).cpu(),
    fields: fieldsFrom({ machine, kernel }),
  };
}

/**
 * Each field of each instance that the roots lead to, as text, under a path such as "machine.mmu.tlb.hits".
 * Unlike a snapshot, this enters frozen objects, and those that save themselves. It enters a function only
 * if `insideOf` gives an object of its variables.
 */
export function fieldsFrom(roots, insideOf = () => undefined) {
  const fields = {};
  /** An instance has the path by which it was first reached. A Map visits what is added while it is being walked. */
  const paths = new Map([[roots, ""]]);
  const enclosing = [];

  function textOf(value, path) {
    if (typeof value === "string") return JSON.stringify(value);
    if (Object(value) !== value) return String(value);
    if (ArrayBuffer.isView(value)) return textOfBytes(value);
    if (isInstance(value)) {
      if (!paths.has(value)) paths.set(value, `${path}.`);
      return `<${paths.get(value)}>`;
    }
    // Plain data is compared by value: the fast path reuses a leaf where the MMU would make an equal one.
    if (enclosing.includes(value)) return `<${enclosing.length - enclosing.indexOf(value)} levels up>`;
    enclosing.push(value);
    const parts = entriesOf(value).map(([key, part]) => `${key}: ${textOf(part, `${path}.${key}`)}`);
    enclosing.pop();
    return `{${parts.join(", ")}}`;
  }

  for (const [instance, path] of paths) {
    const isFunction = typeof instance === "function";
    const entries = isFunction ? Object.entries(insideOf(instance) ?? {}) : stateIn(instance);
    for (const [name, value] of entries) fields[path + name] = textOf(value, path + name);
  }
  return fields;
}

function isInstance(value) {
  const isData = [Object, Array, Map, Set, undefined].includes(Object.getPrototypeOf(value)?.constructor);
  return !isData;
}

/** The order of a Map or a Set is state. That of an object's keys is not. */
function entriesOf(data) {
  if (Array.isArray(data) || data instanceof Map || data instanceof Set) return [...[...data].entries()];
  return Object.entries(data).sort(([a], [b]) => (a < b ? -1 : 1));
}

function stateIn(instance) {
  const { name } = instance.constructor;
  const leftOut = NOT_STATE[name] ?? [];
  if (leftOut === WHOLE) return [];
  if (instance instanceof WeakMap || instance instanceof WeakSet || instance instanceof ArrayBuffer)
    throw new Error(`a snapshot cannot see into a ${name}`);
  const parts = PART_THAT_MATTERS[name] ?? {};
  return Object.entries(instance)
    .filter(([field]) => !leftOut.includes(field))
    .map(([field, value]) => [field, Object.hasOwn(parts, field) ? parts[field](instance) : value]);
}

const ZEROS = Buffer.alloc(2 ** 15);

/** A long array is hashed. Most of RAM is zeros, which are much quicker to compare than to hash. */
function textOfBytes(array) {
  if (array.length <= 64) return `[${array.join(", ")}]`;
  const bytes = Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  const hash = createHash("sha1");
  for (let start = 0; start < bytes.length; start += ZEROS.length) {
    const piece = bytes.subarray(start, start + ZEROS.length);
    hash.update(piece.equals(ZEROS) ? "zeros" : piece);
  }
  return hash.digest("hex");
}
