/** The commands that change the machine, or feed it. */
import { InputError } from "../../../base/input-error.js";
import { hex } from "../../../base/numbers.js";
import { pageOf } from "../../../base/page.js";
import { utf8 } from "../../../base/text.js";
import { sentencesOf } from "../../../explain/sentences.js";
import { entryInWords } from "../../../explain/walk-words.js";
import { NO_EXECUTE, wholeEntry } from "../../../hardware/mmu/entry.js";
import {
  EDITABLE_BITS,
  evictPage,
  flushTlb,
  invalidatePage,
  setEntryBit,
} from "../../../system/experiments.js";
import { findSpace, pageView } from "../../../system/inspect.js";
import type { Context, DebugCommand } from "./context.js";

const BIT = /^([wuadg]|pwt|pcd|xd)(?:=([01]))?$/i;

/** The bit and the address may come in either order. */
function changeBit(context: Context, words: readonly string[], usual: boolean): void {
  const bitAt = words.findLastIndex((word) => BIT.test(word));
  const [, name, value] = BIT.exec(words[bitAt] ?? "") ?? [];
  if (name === undefined)
    throw new InputError(
      "name a bit, W, U, A, D, G, PWT, PCD or XD, and an address, as in: clear W 0x10010000",
    );
  const { system, history } = context.debug;
  const [address, { pid }] = [
    context.address(words.find((word, index) => index !== bitAt && word !== "pte")),
    context,
  ];
  const bit = EDITABLE_BITS[name.toUpperCase() as keyof typeof EDITABLE_BITS];
  history.edit(() => setEntryBit(system, pid, address, bit, value === undefined ? usual : value === "1"));
  const space = findSpace(system, pid);
  const [{ entry, high }, tag] = [
    pageView(system, space, pageOf(address)),
    system.kernel.memory.tlb.tagOf(space),
  ];
  context.say(`page ${hex(pageOf(address), 5)} of pid ${pid}: ${entryInWords(wholeEntry(entry, high))}`);
  const isSetIn = (words: { entry: number; high?: number | undefined }): boolean =>
    (((bit === NO_EXECUTE ? words.high : words.entry) ?? 0) & bit) !== 0;
  const cached =
    tag === undefined
      ? []
      : system.machine.mmu.tlbs.flatMap((tlb) => tlb.describe(tlb.find(tag, pageOf(address))) ?? []);
  const stale = cached.find((each) => isSetIn(each) !== isSetIn({ entry, high }));
  if (stale) {
    context.say(
      context.style.yellow(
        `the TLB still has ${name.toUpperCase()}=${Number(isSetIn(stale))}, and will until invlpg`,
      ),
    );
  }
}

function invalidate(context: Context, place: string | undefined): void {
  const { system, history, inspect } = context.debug;
  const [address, { pid }] = [context.address(place), context];
  const wasThere = inspect.walk(address, pid).tlbEntry !== null;
  history.edit(() => invalidatePage(system, pid, address));
  context.say(`page ${hex(pageOf(address), 5)} ${wasThere ? "is dropped from" : "was not in"} the TLB`);
}

function evict(context: Context, place: string | undefined): void {
  const { system, history, journal } = context.debug;
  const [address, { pid }, before] = [context.address(place), context, journal.count];
  history.edit(() => evictPage(system, pid, address));
  for (const { label, text } of journal.since(before).flatMap(sentencesOf)) context.say(`${label} ${text}`);
  if (context.told === before) context.told = journal.count;
}

export const CHANGING: readonly DebugCommand[] = [
  {
    names: ["set"],
    operands: "BIT ADDRESS",
    help: "set W, U, A, D, G, PWT, PCD or XD in the page's entry, with no invlpg",
    run: (context, ...words) => changeBit(context, words, true),
  },
  {
    names: ["clear"],
    operands: "BIT ADDRESS",
    help: "clear one",
    run: (context, ...words) => changeBit(context, words, false),
  },
  { names: ["invlpg"], operands: "ADDRESS", help: "drop the page from the TLB", run: invalidate },
  {
    names: ["flush"],
    operands: "",
    help: "empty the TLB",
    run(context) {
      context.debug.history.edit(() => flushTlb(context.debug.system));
      context.say("the TLB is empty");
    },
  },
  { names: ["evict"], operands: "ADDRESS", help: "evict the page now", run: evict },
  {
    names: ["input"],
    operands: "TEXT",
    help: "type a line for the program to read",
    run({ debug: { system } }, ...words) {
      if (system.terminal.inputEnded) throw new InputError("the program's input has ended");
      system.terminal.type(utf8(`${words.join(" ")}\n`));
    },
  },
  {
    names: ["eof"],
    operands: "",
    help: "end the program's input",
    run({ debug: { system } }) {
      system.terminal.inputEnded = true;
    },
  },
];
