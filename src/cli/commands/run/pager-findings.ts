import { formatFinding, howToSee } from "../../../lab/finding-words.js";
import type { Finding } from "../../../system/foreign-memory.js";
import { haltReasonOf, listen } from "../../../system/inspection/progress.js";
import type { System } from "../../../system/system.js";
import type { Screen } from "../../host/screen.js";
import { shellWords } from "../../host/shell-words.js";

/** The flags that `run` has and `debug` lacks: those that take a value, and those that do not. */
const RUNS_OPTIONS = /^--(out-dir|watch|window|stats|events|trace-out|vcd|perfetto|vmstat)(=|$)/;
const RUNS_SWITCHES = ["-q", "--quiet", "--by-line"];

/** Gathers what the checker finds, to be told when the run is over, even with --quiet. */
export class PagerFindings {
  private readonly findings: Finding[] = [];

  constructor(private readonly system: System) {
    listen(system, ({ finding }) => this.findings.push(finding), ["finding"]);
  }

  tell(screen: Screen): void {
    const haltReason = haltReasonOf(this.system);
    for (const finding of this.findings) {
      const heading = haltReason === undefined ? "warning" : "stopped";
      screen.say(formatFinding(heading, finding, [howToSee(finding, operandsForDebug())], screen.style));
    }
    if (haltReason !== undefined && this.findings.length === 0) screen.say(`stopped: ${haltReason}`);
  }
}

/** This command's own, less what `debug` would refuse. */
function operandsForDebug(): string {
  const words = process.argv.slice(process.argv.indexOf("run", 2) + 1);
  const kept: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === "--") return shellWords([...kept, word, ...words]);
    if (RUNS_SWITCHES.includes(word)) continue;
    if (!RUNS_OPTIONS.test(word)) kept.push(word);
    else if (!word.includes("=")) words.shift();
  }
  return shellWords(kept);
}
