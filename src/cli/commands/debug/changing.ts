/** The commands that change the machine, or feed it. */
import { InputError } from "../../../base/input-error.js";
import { hex } from "../../../base/numbers.js";
import { pageOf } from "../../../base/page.js";
import { utf8 } from "../../../base/text.js";
import { sentencesOf } from "../../../explain/sentences.js";
import { shown } from "../../../explain/shown-entry.js";
import { entryInWords } from "../../../explain/walk-words.js";
import { hasBit, type NamedBit } from "../../../hardware/modes/mode.js";
import { pageView, rawEntryOf } from "../../../system/inspection/entries.js";
import { tlbEntriesFor } from "../../../system/inspection/tlbs.js";
import {
  editableBits,
  evictPage,
  flushTlb,
  invalidatePage,
  setEntryBit,
  tablesWithBit,
} from "../../../system/rewind/experiments.js";
import type { System } from "../../../system/system.js";
import type { Context, DebugCommand } from "./context.js";

const BIT = /^([wuadgx]|pwt|pcd|xd)(?:=([01]))?$/i;

function bitNamed(system: System, name: string): NamedBit {
  const bits = editableBits(system);
  const bit = bits.find((each) => each.name === name);
  if (bit) return bit;
  const tables = tablesWithBit(system, name);
  if (tables.length > 0) throw new InputError(`only --table ${tables.join(" or ")} has ${name}`);
  const names = bits.map((each) => each.name);
  throw new InputError(
    `name a bit, ${names.slice(0, -1).join(", ")} or ${names.at(-1)}, and an address, as in: clear W 0x10010000`,
  );
}

/** The bit and the address may come in either order. */
function changeBit(context: Context, words: readonly string[], usual: boolean): void {
  const { system, history } = context.debug;
  const bitAt = words.findLastIndex((word) => BIT.test(word));
  const [, written = "", value] = BIT.exec(words[bitAt] ?? "") ?? [];
  const { name, bit } = bitNamed(system, written.toUpperCase());
  const address = context.address(words.find((word, index) => index !== bitAt && word !== "pte"));
  const { pid } = context;
  const isSet = value === undefined ? usual : value === "1";
  history.edit(() => setEntryBit(system, pid, address, name, isSet));

  const page = pageOf(address);
  const entry = shown(system.mode, rawEntryOf(pageView(system, pid, page)));
  context.say(`page ${hex(page, 5)} of pid ${pid}: ${entryInWords(entry)}`);
  const isStale = tlbEntriesFor(system, pid, page).some(
    (cached) => hasBit(rawEntryOf(cached), bit) !== isSet,
  );
  if (isStale)
    context.say(
      context.style.yellow(
        `the TLB still has ${name}=${isSet ? 0 : 1}, and will until ${system.mode.format.words.invalidate}`,
      ),
    );
}

function wordsOfChangeBit(words: readonly string[]): number {
  return words.includes("pte") ? 3 : 2;
}

function invalidate(context: Context, place: string | undefined): void {
  const { system, history, inspect } = context.debug;
  const address = context.address(place);
  const { pid } = context;
  const wasThere = inspect.walk(address, pid).tlbEntry !== null;
  history.edit(() => invalidatePage(system, pid, address));
  context.say(`page ${hex(pageOf(address), 5)} ${wasThere ? "is dropped from" : "was not in"} the TLB`);
}

function evict(context: Context, place: string | undefined): void {
  const { system, history, journal } = context.debug;
  const address = context.address(place);
  const { pid } = context;
  const before = journal.count;
  history.edit(() => evictPage(system, pid, address));
  const sentences = journal.since(before).flatMap((event) => sentencesOf(system.mode, event));
  for (const { label, text } of sentences) context.say(`${label} ${text}`);
  if (context.told === before) context.told = journal.count;
}

export const CHANGING: readonly DebugCommand[] = [
  {
    names: ["set"],
    operands: "BIT ADDRESS",
    help: "set W, U, A, D, G, X, PWT, PCD or XD in the page's entry, with no invlpg",
    wordsRead: wordsOfChangeBit,
    run: (context, ...words) => changeBit(context, words, true),
  },
  {
    names: ["clear"],
    operands: "BIT ADDRESS",
    help: "clear one",
    wordsRead: wordsOfChangeBit,
    run: (context, ...words) => changeBit(context, words, false),
  },
  {
    names: ["invlpg", "sfence.vma"],
    operands: "ADDRESS",
    help: "drop the page from the TLB",
    run: invalidate,
  },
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
    wordsRead: (words) => words.length,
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
