/** `shared`: the user frames that two roots or more map, and who may write them. */
import { InputError } from "../../base/input-error.js";
import { byteSize, counted } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import type { Style } from "../../explain/style.js";
import { frameAddress, pageAddress, physicalHex } from "../tables/addresses.js";
// biome-ignore format: one import
import {
  findShared, isWritable, pageOfFrame, readOnlyMapping, type SharedFrames, tooManyMappings, type UserMapping, userMappings, writersOf,
} from "../tables/sharing.js";
import { bitsInWords, type Space, spareBitsIn } from "../tables/space.js";
import { MAX_RUNS, readTrees, timesOf } from "../tables/tree.js";
import { checkUnfoldedSize, framesOf, visitUnfolded } from "../tables/visit.js";
import { type Answer, LongList, type Say, sayWrapped } from "./answer.js";
import { rightsInWords } from "./maps.js";

export async function shared(spaces: readonly Space[]): Promise<Answer> {
  if (spaces.length < 2)
    throw new InputError(
      "`shared` compares address spaces, so give two different roots or more: --root A --root B",
    );
  const trees = await readTrees(spaces);
  return {
    writeText: (say, style) => writeShared(findShared(userMappings(trees), spaces), say, style),
    json() {
      for (const tree of trees) checkUnfoldedSize(tree);
      const all = findShared(userMappings(trees, visitUnfolded), spaces);
      let total = 0;
      for (const { count, mappings } of all)
        for (const { place } of mappings) total += count * timesOf(place.run);
      if (total > MAX_RUNS) throw tooManyMappings(MAX_RUNS);
      return { frames: new LongList((add) => listFrames(all, add)) };
    },
  };
}

function listFrames(all: readonly SharedFrames[], add: (frame: object) => void): void {
  const pagesTo = (mapping: UserMapping, frame: number): object[] =>
    Array.from({ length: timesOf(mapping.place.run) }, (_, time) => ({
      root: physicalHex(mapping.space.root),
      virtual: pageAddress(mapping.space.mode, pageOfFrame(mapping, frame) + time * framesOf(mapping.place)),
      writable: isWritable(mapping),
    }));
  for (const { frame: first, count, mappings } of all) {
    for (let frame = first; frame < first + count; frame++)
      add({
        physical: frameAddress(frame),
        mappings: mappings.flatMap((mapping) => pagesTo(mapping, frame)),
      });
  }
}

const KINDS = {
  readOnly: {
    heading: "read-only under every root",
    meaning:
      "That is right for code, and for copy-on-write. If such a frame changes all the same, the kernel wrote it through its own mapping, where these entries do not count: xv6's copyout does so, and must copy the page first.",
  },
  halfDone: {
    heading: "writable under one root, and read-only under another",
    meaning: "That is how a half-done copy-on-write looks. `check` says more.",
  },
  writable: {
    heading: "writable under every root",
    meaning:
      "That is right for shared memory. After a fork it is not: each process would see the other's writes.",
  },
};

function kindOf(frames: SharedFrames): keyof typeof KINDS {
  if (writersOf(frames).size === 0) return "readOnly";
  return readOnlyMapping(frames) ? "halfDone" : "writable";
}

function writeShared(all: readonly SharedFrames[], say: Say, style: Style): void {
  if (all.length === 0) say("These roots share no user frame.");
  const totals = new Map<keyof typeof KINDS, number>();
  for (const frames of all) {
    const { frame, count, mappings } = frames;
    const kind = kindOf(frames);
    totals.set(kind, (totals.get(kind) ?? 0) + count);
    say(`${style.bold(frameAddress(frame))}, ${byteSize(count * PAGE_SIZE)}: ${KINDS[kind].heading}`);
    for (const mapping of mappings) say(`  ${mappingInWords(mapping, frame)}`);
  }
  for (const [kind, total] of totals) {
    say("");
    sayWrapped(
      say,
      `${counted(total, "frame is", "frames are")} ${KINDS[kind].heading}. ${KINDS[kind].meaning}`,
    );
  }
}

function mappingInWords(mapping: UserMapping, frame: number): string {
  const { space, place } = mapping;
  const spare = spareBitsIn(space, place.run.raw);
  const times = timesOf(place.run);
  return [
    `root ${physicalHex(space.root)}  ${pageAddress(space.mode, pageOfFrame(mapping, frame))}  ${rightsInWords(place.flags)}`,
    ...(spare.length > 0 ? [bitsInWords(spare)] : []),
    ...(times > 1 ? [`${counted(times, "time")} in a row`] : []),
  ].join(", ");
}
