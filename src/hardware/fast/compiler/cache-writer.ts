/**
 * Compiled code's lookups in the first levels of cache. Most find their line at the front of its set, which
 * takes one comparison and changes nothing. The rest call a function, and only a miss leaves WebAssembly.
 */
import { PAGE_SIZE } from "../../../base/page.js";
import type { Cache } from "../../caches/cache.js";
import type { FastCaches } from "../fast-caches.js";
import { LOCAL } from "./layout.js";
// biome-ignore format: one import
import {
  apply, block, branchIf, type Code, callHelper, callHost, F64, f64, get, I32, i32, load, loop, set, store, TYPE,
  type WasmFunction, when,
} from "./wasm.js";

const BYTES_PER_WAY = Int32Array.BYTES_PER_ELEMENT;

/** The variables of a function that moves a line to the front. The first two are its parameters. */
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
    const { sets, ways } = forData.shape;
    const line = get(LOCAL.line);
    const setOffset = apply(I32.mul, apply(I32.and, line, i32(sets - 1)), i32(ways * BYTES_PER_WAY));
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
    const moveToFront = callHelper(this.fast.firstLevels.indexOf(cache), line, setOffset);
    return when(apply(I32.ne, front, line), moveToFront);
  }
}

/** As `Cache.moveToFront`. `which` is the cache's place among the first levels, by which a miss is told to the host. */
export function writeMoveToFront({ lines, shape }: Cache, which: number): WasmFunction {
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
    set(END, apply(I32.add, get(AT), i32(shape.ways * BYTES_PER_WAY))),
    set(CARRIED, get(LINE)),
    block("found", ways, callHost("miss", i32(which), get(LINE))),
  ];
  return { parameters: [TYPE.i32, TYPE.i32], results: [], locals: [TYPE.i32, TYPE.i32, TYPE.i32], body };
}
