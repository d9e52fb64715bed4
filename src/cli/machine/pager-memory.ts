/** The memory of a `run`, `debug` or `compare` with --pager, where the pager runs in the command's own process. */
import { formatFinding } from "../../lab/finding-words.js";
import type { PagerHost } from "../../lab/loading/host.js";
import { loadPager, nameOfPager, type PagerCode } from "../../lab/loading/pager-code.js";
import { memoryOfPager } from "../../lab/memory/pager-memory.js";
import { findingOfDeath } from "../../lab/stages/stopped.js";
import type { ForeignMemory } from "../../system/foreign-memory.js";
import { guardedHost } from "../host/guarded-host.js";
import { printError, STDERR, styleFor } from "../host/terminal.js";

/** A command has only one pager, though `compare` loads it for each run. */
let host: PagerHost | undefined;

export function guardedMemoryOf(code: PagerCode): ForeignMemory {
  host ??= guardedHost({
    canSleep: code.language === "script",
    isChild: false,
    report(failure) {
      printError(formatFinding("stopped", findingOfDeath(nameOfPager(code), failure), [], styleFor(STDERR)));
    },
  });
  return memoryOfPager(loadPager(code, host));
}
