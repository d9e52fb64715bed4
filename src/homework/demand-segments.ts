/** Demand segmentation: as demand paging, but with pieces of different sizes, which leave holes. */
import { InputError } from "../base/input-error.js";
import { grouped, parseBigInt } from "../base/numbers.js";
import { printable, quote } from "../base/text.js";
import type { Style } from "../explain/style.js";
import type { PolicyChoice } from "../replacement/policy.js";
import { isWrite, pageIdOf } from "../traces/pages.js";
import { nextUses } from "../traces/recording.js";
import { NO_PAGE, Replayer, type ReplayOptions } from "../traces/replayer.js";
import { parseSize } from "./reading/tables/cells.js";
import { linesOf } from "./reading/tables/lines.js";

export const FITS = ["first", "best", "worst"] as const;
export type Fit = (typeof FITS)[number];
const MAX_SEGMENTS = 1000;

/** A segment in memory, or with NO_PAGE a hole. */
type Piece = { id: number; size: number };

export interface SegmentedMemory {
  /** By id. */
  readonly segments: readonly { readonly name: string; readonly size: number }[];
  readonly room: number;
  readonly fit: Fit;
}

/** "4096" or "4K". Complaints go on from the name of the flag. */
export function parseAmount(text: string): number {
  const amount = Number(parseSize(text.trim()) ?? parseBigInt(text));
  if (amount >= 1 && amount <= 2 ** 50) return amount;
  throw new InputError(`must be a size above 0, such as 100 or 64K, not ${quote(text)}`);
}

/** "A=40,B=12" */
export function parseSegmentSizes(text: string): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const item of linesOf(text).flatMap(
    (line) => line.text.replace(/\s*[=:]\s*/g, "=").match(/[^\s,;]+/g) ?? [],
  )) {
    const [name = "", size, extra] = item.split("=");
    if (!name || !size || extra !== undefined)
      throw new InputError(`has ${quote(item)}, which is not NAME=SIZE`);
    if (sizes.has(name)) throw new InputError(`has ${quote(name)} twice`);
    if (sizes.size === MAX_SEGMENTS)
      throw new InputError(`may have at most ${grouped(MAX_SEGMENTS)} segments`);
    sizes.set(name, parseAmount(size));
  }
  return sizes;
}

/** The policy sees a frame for each segment that could be in memory. */
class SegmentReplayer extends Replayer {
  compactions = 0;
  /** In order of address, with no two holes side by side. */
  pieces: Piece[];

  constructor(
    private readonly memory: SegmentedMemory,
    choice: PolicyChoice,
    options: ReplayOptions,
    future: Int32Array | undefined,
  ) {
    super(choice, memory.segments.length, options, future);
    this.pieces = [{ id: NO_PAGE, size: memory.room }];
  }

  protected override frameFor(id: number): number {
    const size = this.memory.segments[id]?.size ?? 0;
    const holes = (): Piece[] => this.pieces.filter((piece) => piece.id === NO_PAGE);
    const free = (): number => holes().reduce((sum, hole) => sum + hole.size, 0);
    while (free() < size) {
      const resident = Array.from(this.pages);
      this.release(resident[this.evict()] ?? NO_PAGE);
    }
    if (!holes().some((hole) => hole.size >= size)) {
      this.pieces = [...this.pieces.filter((piece) => piece.id !== NO_PAGE), { id: NO_PAGE, size: free() }];
      this.compactions++;
    }
    // The sort is stable, so a tie goes to the lowest hole.
    const direction = { first: 0, best: 1, worst: -1 }[this.memory.fit];
    const [hole] = holes()
      .filter((each) => each.size >= size)
      .sort((a, b) => direction * (a.size - b.size)) as [Piece];
    this.pieces.splice(
      this.pieces.indexOf(hole),
      1,
      { id, size },
      ...(hole.size > size ? [{ id: NO_PAGE, size: hole.size - size }] : []),
    );
    return this.pages.indexOf(NO_PAGE);
  }

  private release(id: number): void {
    const merged: Piece[] = [];
    for (const piece of this.pieces) {
      const last = merged.at(-1);
      const isHole = piece.id === id || piece.id === NO_PAGE;
      if (isHole && last?.id === NO_PAGE) last.size += piece.size;
      else merged.push(isHole ? { id: NO_PAGE, size: piece.size } : piece);
    }
    this.pieces = merged;
  }
}

/** With a `style`, it also draws memory after each reference. */
export function replaySegments(
  references: Int32Array,
  memory: SegmentedMemory,
  choice: PolicyChoice,
  options: ReplayOptions,
  style: Style | undefined,
) {
  const { segments, room, fit } = memory;
  const start = options.start ?? 0;
  const startSize = references
    .subarray(0, start)
    .reduce((sum, each) => sum + (segments[pageIdOf(each)]?.size ?? 0), 0);
  if (startSize > room)
    throw new InputError(`the segments of --start do not fit in a --room of ${grouped(room)}`);
  const replayer = new SegmentReplayer(
    memory,
    choice,
    options,
    choice.needsFuture ? nextUses(references, segments.length) : undefined,
  );
  const nameOf = (id = 0): string => printable(segments[id]?.name ?? "");
  const picture: string[] = [];
  for (const [time, reference] of style ? references.entries() : []) {
    const id = pageIdOf(reference);
    const compactionsBefore = replayer.compactions;
    const steps = [] as string[];
    const isHit = replayer.frameOf(id) >= 0;
    replayer.onEviction = (frame) =>
      steps.push(
        `evicts ${nameOf(replayer.pages[frame])} (${replayer.policy.reason?.() ?? ""})${replayer.dirty(frame) ? ", which is written back" : ""}`,
      );
    replayer.play(references.subarray(time, time + 1));
    if (replayer.compactions > compactionsBefore) steps.push("compacts");
    const index = replayer.pieces.findIndex((piece) => piece.id === id);
    const address = replayer.pieces.slice(0, index).reduce((sum, { size }) => sum + size, 0);
    let what = "";
    if (time >= start)
      what = isHit
        ? "hit"
        : `${style?.red("fault")}: ${[...steps, `loads it at ${grouped(address)}`].join(", ")}`;
    const label = time < start ? "start" : nameOf(id) + (isWrite(reference) ? "w" : "");
    if (time >= start - 1)
      picture.push(`${label.padEnd(6)}${drawMemory(replayer.pieces, room, nameOf)}  ${what}`.trimEnd());
  }
  if (!style) replayer.play(references);
  const { policy, frames: _, ...counts } = replayer.result;
  return { result: { policy, room, fit, ...counts, compactions: replayer.compactions }, picture };
}

const PICTURE_WIDTH = 60;

/** "|A 40━━━━━━━━|·12··|", roughly to scale. A hole is dots. */
function drawMemory(pieces: readonly Piece[], room: number, nameOf: (id: number) => string): string {
  let end = 0;
  let drawn = "|";
  for (const { id, size } of pieces) {
    end += size;
    const width = Math.round((end / room) * PICTURE_WIDTH) - drawn.length;
    drawn += `${id === NO_PAGE ? `·${size}`.padEnd(width, "·") : `${nameOf(id)} ${size}`.padEnd(width, "━")}|`;
  }
  return drawn;
}
