import type { Command } from "commander";
import { counted } from "../../../base/numbers.js";
import type { Recorder } from "../../../explain/recorder.js";
import { formatSummary } from "../../../explain/summary.js";
import { changedFiles } from "../../../system/inspection/guest-files.js";
import { countersOf, haltReasonOf } from "../../../system/inspection/progress.js";
import { statisticsOf } from "../../../system/statistics.js";
import { System } from "../../../system/system.js";
import { collect, examples, warnOfIdleFlags } from "../../flags/flags.js";
import { INTERRUPTED, Interrupt } from "../../host/interrupt.js";
import { prepareFolder, saveGuestFiles } from "../../host/out-dir.js";
import { Screen } from "../../host/screen.js";
import { isTerminal, STDERR } from "../../host/terminal.js";
import {
  defineSettingFlags,
  defineWorkloadFlags,
  loadWorkload,
  type MachineFlags,
  setupFor,
  warnOfIdleSettings,
} from "../../machine/machine-flags.js";
import { LineCounts } from "./by-line.js";
import { Narration } from "./narration.js";
import { PagerFindings } from "./pager-findings.js";
import { type OutputFlags, RunOutputs } from "./run-outputs.js";
import { parseInterval, Vmstat } from "./vmstat.js";
import { parseWatch, parseWindow } from "./watch-flag.js";

interface RunFlags extends MachineFlags, OutputFlags {
  readonly quiet?: boolean;
  readonly watch?: string[];
  readonly byLine?: boolean;
  readonly window?: string;
  readonly vmstat?: string;
  readonly outDir?: string;
}

const STATUS_OF = { halted: 1, limit: 124, interrupted: INTERRUPTED } as const;

export function define(command: Command): void {
  defineWorkloadFlags(command)
    .description(
      "Runs a program and narrates its page faults. The program has stdin and stdout; narration goes to stderr.",
    )
    .option("--out-dir <DIR>", "save the files that the run created or changed")
    .option("-q, --quiet", "no narration and no summary; only warnings, and a line if the program is killed")
    .option(
      "--watch <LIST>",
      "narrate: faults (all of them), walks, kernel, cycles or none; only: pid=N, address=A[-B]",
      collect,
    )
    .option("--by-line", "end with a table of the source's lines: their faults and their TLB misses")
    .option("--vmstat <CYCLES>", "print a row of vmstat's columns for each interval of that length")
    .option("--window <FROM-TO>", "the cycles that narration, --vcd and --perfetto cover")
    .option("--stats <FILE>", "write the statistics as JSON")
    .option("--events <FILE>", "write every event as JSON Lines")
    .option("--trace-out <FILE>", "write every reference, for `replay`")
    .option("--vcd <FILE>", "write the MMU's signals as a waveform")
    .option("--perfetto <FILE>", "write a timeline of the processes, kernel and disk")
    .addHelpText(
      "after",
      examples(
        "run cow",
        "run swap --policy lru --watch faults",
        "run mine.s --frames 8 --stats stats.json -- one two",
      ),
    )
    .action(run);
  defineSettingFlags(command);
}

async function run(words: string[], flags: RunFlags, command: Command): Promise<void> {
  const workload = await loadWorkload(words, flags);
  const system = new System(await setupFor(workload, flags));
  const watch = parseWatch(flags.watch, workload.programs[0]?.program);
  const window = parseWindow(flags.window);
  const interval = flags.vmstat === undefined ? undefined : parseInterval(flags.vmstat);
  const outputs = new RunOutputs(system, flags, window.last, workload.inputs);
  if (flags.outDir !== undefined) prepareFolder(flags.outDir);
  warnOfIdleSettings(flags, [system.setup]);
  warnOfIdleFlags(command, {
    watch: flags.quiet === true && "with --quiet",
    window:
      flags.quiet === true &&
      outputs.recorders.length === 0 &&
      "with --quiet, unless there is a --vcd or a --perfetto",
  });

  const screen = new Screen(STDERR);
  const narration = new Narration(system, screen, watch, flags.quiet === true);
  const recorders = flags.quiet ? outputs.recorders : [...outputs.recorders, narration];
  const lineCounts = flags.byLine ? new LineCounts(system) : undefined;
  const findings = new PagerFindings(system);
  const vmstat = interval === undefined ? undefined : new Vmstat(system, screen, interval);
  const ended = await new Driver(system, screen, vmstat).runRecording(recorders, window);
  vmstat?.endInterval();

  const statistics = statisticsOf(system);
  const exitStatus = ended === "finished" ? (statistics.exitStatus ?? 0) : STATUS_OF[ended];
  screen.flush();
  if (!flags.quiet) {
    if (ended === "limit")
      screen.say(`stopped by --max-instructions after ${counted(statistics.instructions, "instruction")}`);
    if (ended === "interrupted")
      screen.say(
        `\ninterrupted${flags.outDir === undefined ? "" : "; the program's files are unfinished, and are not saved"}`,
      );
    screen.say(`\n${formatSummary(statistics, system.setup, screen.style, countersOf(system).clockReads)}`);
  }
  if (lineCounts) screen.say(`\n${lineCounts.table(screen.style)}`);
  findings.tell(screen);
  outputs.finish({ ...statistics, exitStatus, ended });
  if (flags.outDir !== undefined && ended !== "interrupted")
    saveGuestFiles(flags.outDir, changedFiles(system), workload.inputs);
  process.exit(exitStatus);
}

type Ending = "finished" | keyof typeof STATUS_OF;

/** Keeps the machine going, feeds it stdin when it asks, and watches for Ctrl-C. */
class Driver {
  private readonly interrupt = new Interrupt();
  private stdin: AsyncIterator<Uint8Array> | undefined;

  constructor(
    private readonly system: System,
    private readonly screen: Screen,
    private readonly vmstat: Vmstat | undefined,
  ) {
    Object.assign(system.terminal, { interactive: isTerminal(0), isScreen: isTerminal(1) });
  }

  async runRecording(
    recorders: readonly Recorder[],
    window: { first: number; last: number },
  ): Promise<Ending> {
    let ending = window.first > 0 ? await this.runTo(window.first) : undefined;
    for (const recorder of recorders) recorder.start();
    ending ??= await this.runTo(window.last);
    for (const recorder of recorders) recorder.stop();
    return ending ?? (await this.runTo(Infinity)) ?? "finished";
  }

  /** Gives undefined if it gets to that cycle. */
  private async runTo(cycle: number): Promise<Ending | undefined> {
    const { system, vmstat } = this;
    const instruction = system.setup.lastInstruction ?? Infinity;
    for (;;) {
      const stop = Math.min(cycle, vmstat?.due ?? Infinity);
      const outcome = system.runBriefly({ cycle: stop, instruction });
      if (outcome === "finished") return haltReasonOf(system) === undefined ? outcome : "halted";
      if (outcome === "limit" && system.cycle < stop) return outcome;
      if (system.cycle === vmstat?.due) vmstat.endInterval();
      if (outcome === "limit" && system.cycle >= cycle) return undefined;
      if (outcome !== "limit") this.screen.flush();
      if (outcome === "input") await this.readInput();
      if (await this.interrupt.check()) return "interrupted";
    }
  }

  private async readInput(): Promise<void> {
    const { terminal } = this.system;
    this.stdin ??= process.stdin[Symbol.asyncIterator]();
    const chunk = await this.interrupt.race(this.stdin.next());
    if (chunk?.done) terminal.inputEnded = true;
    else if (chunk) terminal.type(chunk.value);
    if (terminal.interactive) this.screen.noteNewline();
  }
}
