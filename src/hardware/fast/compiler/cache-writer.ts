/**
 * Compiled code's lookups in the caches. Most find their line at the front of its set, which takes one comparison
 * and changes nothing. The rest call the first level's function, which calls the next level's after a miss.
 */
import { PAGE_SIZE } from "../../../base/page.js";
import type { Cache } from "../../caches/cache.js";
import type { FastCaches } from "../fast-caches.js";
import { LOCAL } from "./layout.js";
// biome-ignore format: one import
import {
  apply, block, branchIf, type Code, callHelper, F64, f64, get, I32, i32, load, loop, set, store, TYPE,
  type WasmFunction, when,
} from "./wasm.js";

const BYTES_PER_WAY = Int32Array.BYTES_PER_ELEMENT;

/** The variables of a level's function. The first is its parameter. */
const LINE = 0;
const AT = 1;
const END = 2;
const CARRIED = 3;
const HERE = 4;

/** Writes the lookups of one block, in the order of its instructions. */
export class CacheWriter {
  private lookups = 0;
  /** The line of code that its cache saw last, if nothing else has come since. */
  private lastLine: number | undefined;

  constructor(
    private readonly fast: FastCaches,
    /** The frame that the block is in. */
    private readonly frame: number,
  ) {}

  fetch(index: number): Code {
    const { forFetches, lineBits } = this.fast.caches;
    const line = (this.frame * PAGE_SIZE + 4 * index) >>> lineBits;
    if (line === this.lastLine) return [];
    this.lastLine = line;
    const setOffset = forFetches.setOf(line) * forFetches.shape.ways * BYTES_PER_WAY;
    return this.lookUp(forFetches, i32(line), i32(setOffset));
  }

  loadOrStore(physical: Code): Code {
    const { forFetches, forData, lineBits } = this.fast.caches;
    if (!forData) return [];
    if (forData === forFetches) this.lastLine = undefined;
    const line = get(LOCAL.line);
    const setOffset = setOffsetOf(forData, line);
    return [set(LOCAL.line, apply(I32.shrU, physical, i32(lineBits))), this.lookUp(forData, line, setOffset)];
  }

  /** Whether the cycles that are set aside would run out, if all the lookups so far were to miss. */
  cannotPayForMisses(): Code {
    const { spare, worstMiss } = this.fast;
    return apply(F64.lt, load(F64.load, spare.byteOffset), f64(this.lookups * worstMiss));
  }

  private lookUp(cache: Cache, line: Code, setOffset: Code): Code {
    this.lookups++;
    const front = load(I32.load, cache.lines.byteOffset, setOffset);
    return when(apply(I32.ne, front, line), callHelper(this.fast.caches.levels.indexOf(cache), line));
  }
}

/** The place of the line's set in `cache.lines`, in bytes. */
function setOffsetOf({ shape }: Cache, line: Code): Code {
  const setNumber = apply(I32.and, line, i32(shape.sets - 1));
  return apply(I32.mul, setNumber, i32(shape.ways * BYTES_PER_WAY));
}

/** As `Cache.lookUp`, for one level. These functions are numbered as the levels are. */
export function writeLookUp(fast: FastCaches, cache: Cache): WasmFunction {
  const { lines, shape } = cache;
  const ways = loop(
    "ways",
    set(HERE, load(I32.load, lines.byteOffset, get(AT))),
    store(I32.store, lines.byteOffset, get(AT), get(CARRIED)),
    branchIf(apply(I32.eq, get(HERE), get(LINE)), "found"),
    set(CARRIED, get(HERE)),
    set(AT, apply(I32.add, get(AT), i32(BYTES_PER_WAY))),
    branchIf(apply(I32.ltU, get(AT), get(END)), "ways"),
  );
  const body = [
    set(AT, setOffsetOf(cache, get(LINE))),
    set(END, apply(I32.add, get(AT), i32(shape.ways * BYTES_PER_WAY))),
    set(CARRIED, get(LINE)),
    block("found", ways, writeMiss(fast, cache)),
  ];
  return { parameters: [TYPE.i32], results: [], locals: [TYPE.i32, TYPE.i32, TYPE.i32, TYPE.i32], body };
}

/** Counts the miss, pays for it, and asks the next level. */
function writeMiss({ caches, spare, compiledMisses }: FastCaches, cache: Cache): Code {
  const count = compiledMisses.byteOffset + compiledMisses.BYTES_PER_ELEMENT * caches.levels.indexOf(cache);
  const spareAfter = apply(F64.sub, load(F64.load, spare.byteOffset), f64(caches.cyclesBehind(cache, 1)));
  return [
    store(I32.store, count, i32(0), apply(I32.add, load(I32.load, count), i32(1))),
    store(F64.store, spare.byteOffset, i32(0), spareAfter),
    cache.next ? callHelper(caches.levels.indexOf(cache.next), get(LINE)) : [],
  ];
}
