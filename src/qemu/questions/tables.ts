/** `tables`: the tree itself, with a line for each run of entries. */
import { byteSize, counted } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import type { Style } from "../../explain/style.js";
import { flawInWords } from "../faults/advice.js";
import { frameAddress, pageAddress, physicalHex } from "../tables/addresses.js";
import { type Space, setBitsInWords, valueHex } from "../tables/space.js";
import { entryIn, readTree, type Table, type Tree } from "../tables/tree.js";
import { framesOf, type Place, visitFolded } from "../tables/visit.js";
import { type Answer, LongList, type Say } from "./answer.js";

export async function tables(space: Space): Promise<Answer> {
  const tree = await readTree(space);
  return {
    writeText: (say, style) => writeTree(tree, say, style),
    json: () => ({
      tables: new LongList((add) => {
        for (const table of tree.tables) add(tableInJson(space, table));
      }),
    }),
  };
}

function tableInJson(space: Space, { address, level, isInMemory, runs }: Table): object {
  return {
    address: physicalHex(address),
    level: level.name,
    inMemory: isInMemory,
    runs: runs.map(({ kind, index, count, isRepeat, raw, frame }) => ({
      kind,
      index,
      count,
      repeats: isRepeat,
      value: valueHex(space, raw),
      physical: frameAddress(frame),
    })),
  };
}

function writeTree(tree: Tree, say: Say, style: Style): void {
  const { space, top } = tree;
  const { levels } = space.mode;
  const labelWidth = 2 * levels.length + "PDPTE[100-511]".length;
  const indentOf = ({ level }: Table): string => "  ".repeat(levels.indexOf(level));
  const valueWidth = valueHex(space, space.mode.format.empty).length;
  const virtualWidth = pageAddress(space.mode, 0).length;
  say(
    style.bold(
      `${"entries".padEnd(labelWidth)}${"virtual".padEnd(virtualWidth)}  ${"value".padEnd(valueWidth)}  leads to`,
    ),
  );
  if (top.runs.length === 0) say("No entry of the top table is present.");
  visitFolded(
    tree,
    (place) => {
      const { table, run, page } = place;
      const indexes = run.count === 1 ? run.index : `${run.index}-${run.index + run.count - 1}`;
      const label = `${indentOf(table)}${table.level.label}[${indexes}]`.padEnd(labelWidth);
      say(
        `${label}${pageAddress(space.mode, page)}  ${valueHex(space, run.raw)}  ${targetInWords(space, place, style)}`,
      );
    },
    ({ table, times, firstSeenAt }) => {
      const again = `again${times > 1 ? `, ${counted(times, "time")}` : ""}`;
      say(
        style.dim(
          `${indentOf(table)}the table that is shown for ${pageAddress(space.mode, firstSeenAt)} ${again}`,
        ),
      );
    },
  );
  say(`\n${counted(new Set(tree.tables.map(({ address }) => address)).size, "table")}.`);
}

function targetInWords(space: Space, place: Place, style: Style): string {
  const { table, run } = place;
  const { format } = space.mode;
  if (run.kind === "malformed") {
    const flaw = format.flawIn(run.raw, table.level, space.controls) ?? "";
    return style.red(`a fault: ${flawInWords(space, entryIn(space, table, run), flaw)}`);
  }
  const target = `${run.isRepeat ? "each the same " : ""}${run.below ? "table" : byteSize(framesOf(place) * PAGE_SIZE)}`;
  const words = `${target} at ${frameAddress(run.frame)}  ${setBitsInWords(space, run.raw)}`;
  if (run.below && !run.below.isInMemory) return `${words}  ${style.red(`not in ${space.guest.memoryName}`)}`;
  return run.below?.isAlsoHigher ? `${words}  (a higher table, read again at this level)` : words;
}
