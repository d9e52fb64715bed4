/** The files that `run` can write. All are opened before the run, so a bad path wastes no time. */
import { resolve } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { printable } from "../../../base/text.js";
import { PerfettoRecorder } from "../../../explain/perfetto.js";
import type { Recorder, Write } from "../../../explain/recorder.js";
import { VcdRecorder } from "../../../explain/vcd.js";
import { FAULT_WRITE } from "../../../hardware/mmu/entry.js";
import { listen } from "../../../system/inspection/progress.js";
import { runningPid } from "../../../system/inspection/threads.js";
import type { System } from "../../../system/system.js";
import { OutputFile, refuseToOverwrite } from "../../host/files.js";

export interface OutputFlags {
  readonly stats?: string;
  readonly events?: string;
  readonly traceOut?: string;
  readonly vcd?: string;
  readonly perfetto?: string;
}

export class RunOutputs {
  /** Those that keep to the window of cycles. */
  readonly recorders: Recorder[] = [];
  private readonly files = new Map<string, OutputFile>();
  private readonly writeStats: Write | undefined;

  constructor(
    system: System,
    flags: OutputFlags,
    lastCycle: number,
    private readonly inputs: readonly string[],
  ) {
    const events = this.open(flags.events);
    const trace = this.open(flags.traceOut);
    const vcd = this.open(flags.vcd);
    const perfetto = this.open(flags.perfetto);
    this.writeStats = this.open(flags.stats);
    if (events) listen(system, (event) => events(`${JSON.stringify({ ...event, version: 1 })}\n`));
    if (trace) recordReferences(system, trace);
    if (vcd) this.recorders.push(new VcdRecorder(system, vcd));
    if (perfetto) this.recorders.push(new PerfettoRecorder(system, perfetto, lastCycle));
  }

  finish(statistics: object): void {
    this.writeStats?.(`${JSON.stringify(statistics, null, 2)}\n`);
    for (const file of this.files.values()) file.finish();
  }

  private open(path: string | undefined): Write | undefined {
    if (path === undefined) return undefined;
    if (this.files.has(resolve(path)))
      throw new InputError(`two outputs would both be written to ${printable(path)}`);
    refuseToOverwrite(path, this.inputs);
    const file = new OutputFile(path);
    this.files.set(resolve(path), file);
    return (text) => file.write(text);
  }
}

function recordReferences(system: System, write: Write): void {
  const { mmu } = system.machine;
  write("# pagewalk trace, version 1: virtual address in hex, R or W, and the pid if it is not 1\n");
  system.instruments.attach({
    everyStep: true,
    onTranslation() {
      const pid = runningPid(system);
      const whose = pid === 1 ? "" : ` ${pid}`;
      write(`${mmu.virtual.toString(16).padStart(8, "0")} ${mmu.access & FAULT_WRITE ? "W" : "R"}${whose}\n`);
    },
  });
}
