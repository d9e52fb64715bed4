import { existsSync } from "node:fs";
import type { Command } from "commander";
import { namesItsBase } from "../../base/numbers.js";
import { decodeText } from "../../base/text.js";
import { solveTranslation, type TranslateFlags } from "../../homework/translate.js";
import { examples, warnOfIdleFlags } from "../flags/flags.js";
import { readWhole } from "../host/files.js";
import { printSolution } from "../host/solution.js";
import { STDOUT, styleFor } from "../host/terminal.js";

const MAX_FILE_BYTES = 16 * 2 ** 20;

export function define(command: Command): void {
  command
    .description(
      "Translates addresses on a machine of any size, and shows the working. With no address, it gives the sizes of the tables.",
    )
    .argument("[address...]", "in hex (0x…), binary (0b…) or decimal; with --segments, also SEGMENT:OFFSET")
    .option("--fields <WIDTHS>", "the bits of each index, and then of the offset (default: 10,10,12)")
    .option(
      "--table <ENTRIES>",
      "PAGE:FRAME,... or a file of them; a page may be given by its indexes, as 1.3",
    )
    .option("--tlb <SETSxWAYS>", "try a TLB first, and fill it by LRU; with no address, count its bits")
    .option("--tlb-entries <ENTRIES>", "what it starts with: SET:TAG:FRAME,... or a file, oldest first")
    .option("--cache <SETSxWAYSxLINE>", "split the physical address for this cache")
    .option("--cache-entries <FILE>", "what it holds: rows of set, tag, valid and the line's bytes")
    .option("--physical-bits <N>", "the width of a physical address, and so of a cache's tag")
    .option("--memory <FILE>", "walk the entries in this dump of memory")
    .option("--root <ADDRESS>", "where its first table is")
    .option("--root-frame <N>", "the same, as a frame")
    .option("--endian <ORDER>", "of the bytes in the dump's words: little or big (default: little)")
    .option(
      "--entry <FIELDS>",
      "of whole entries in --memory or --table: valid:7,frame:6-0, ia32, sv32, sv39, pae or x86-64",
    )
    .option("--entry-bytes <N>", "the size of one entry (default: 4, or what --entry needs)")
    .option("--segments <LIST>", "BASE:LIMIT[:down],... or a file of them")
    .option("--base <N>", "of numbers with no 0x or 0b: 2, 10 or 16")
    .option("--json", "print the answer as JSON")
    .addHelpText(
      "after",
      examples(
        "translate 0b010100111010011 --fields 3,12 --table 0:1,2:3,4:2",
        "translate 0x3d4 0x20 --fields 8,6 --tlb 4x4 --tlb-entries 3:3:13 --table 0:40 --cache 16x1x4",
        "translate 0x3d4 --fields 8,6 --table table.txt --physical-bits 12 --cache 16x1x4 --cache-entries cache.txt",
        "translate 0x611c --fields 5,5,5 --memory dump.txt --root-frame 108 --entry valid:7,frame:6-0",
        "translate 0:430 2:500 --segments 219:600,2300:14,90:100",
        "translate --fields 9,9,9,9,12 --entry-bytes 8",
      ),
    )
    .action((words: string[], flags: TranslateFlags & { json?: boolean }) => {
      const table = textOrFile(flags.table);
      const tlbEntries = textOrFile(flags.tlbEntries);
      const cacheEntries = textOrFile(flags.cacheEntries);
      const memory = textOrFile(flags.memory);
      const segments = textOrFile(flags.segments);
      const solution = solveTranslation(
        words,
        { ...flags, table, tlbEntries, cacheEntries, memory, segments },
        styleFor(STDOUT),
      );
      const needsAddress = words.length === 0 && "without an address to translate";
      const numbers =
        [...words, table, tlbEntries, cacheEntries, segments].join(" ").match(/\b\d\w*|\b[\da-f]{2,}\b/gi) ??
        [];
      // In hex, "0b10" is four digits.
      const ignoresBase = (number: string): boolean =>
        namesItsBase(number) && !(/^0b/i.test(number) && /16|hex/i.test(flags.base ?? ""));
      const needsPhysical =
        needsAddress ||
        ((table ?? tlbEntries ?? memory ?? segments) === undefined &&
          "with nothing to give a physical address");
      const countsCacheBits = words.length === 0 && flags.physicalBits !== undefined;
      warnOfIdleFlags(command, {
        table: needsAddress,
        tlbEntries: needsAddress || (/^off$/i.test(flags.tlb ?? "") && "with --tlb off"),
        memory: needsAddress,
        cache: !countsCacheBits && needsPhysical,
        cacheEntries: needsPhysical || (/^off$/i.test(flags.cache ?? "") && "with --cache off"),
        entryBytes: segments !== undefined && "with --segments",
        base: memory === undefined && numbers.every(ignoresBase) && "where every number names its base",
      });
      printSolution(solution, flags.json);
    });
}

function textOrFile(given: string | undefined): string | undefined {
  const isFile = given !== undefined && (existsSync(given) || !/[:=>→\s,]/.test(given));
  return isFile ? decodeText(readWhole(given === "-" ? "/dev/stdin" : given, MAX_FILE_BYTES)).text : given;
}
