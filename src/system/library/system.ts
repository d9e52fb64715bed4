import { InputError } from "../../base/input-error.js";
import { utf8 } from "../../base/text.js";
import type { Timing } from "../../hardware/timing.js";
import type { EventType, MachineEvent } from "../../kernel/records/events.js";
import { changedFiles } from "../inspection/guest-files.js";
import { Inspector } from "../inspection/inspect.js";
import { History } from "../rewind/history.js";
import { Transcript } from "../rewind/transcript.js";
import { resolveSettings } from "../settings/settings.js";
import { named, wholeNumber } from "../settings/values.js";
import { type Statistics, statisticsOf } from "../statistics.js";
import { System as Core } from "../system.js";
import { entriesOf, type Files, warnOfUnknown } from "./options.js";
import type { CustomPolicy } from "./policy.js";
import { type Program, resolveProgram } from "./program.js";

/** The flags of `pagewalk run`, in camel case. Each takes what its flag takes. */
export interface Settings {
  readonly frames?: number;
  readonly policy?: string | CustomPolicy;
  readonly swapPages?: number;
  readonly storePages?: number;
  readonly maxProcesses?: number;
  readonly zeroPage?: boolean;
  readonly aslr?: boolean;
  readonly table?: "two-level" | "flat" | "inverted" | "pae" | "sv32" | "sv39" | "x86-64";
  readonly hugePages?: number;
  readonly cpu?: "none" | "i386" | "i486" | "pentium" | "skylake" | "i7-6700";
  readonly walker?: "hardware" | "software";
  readonly tlb?: `${number}x${number}` | "off";
  readonly itlb?: `${number}x${number}` | "off";
  readonly tlb2?: `${number}x${number}` | "off";
  readonly walkCache?: number;
  readonly cache?: `${number}x${number}x${number}` | "off";
  readonly icache?: `${number}x${number}x${number}` | "off";
  readonly cache2?: `${number}x${number}x${number}` | "off";
  readonly cache3?: `${number}x${number}x${number}` | "off";
  readonly nested?: number | "off";
  readonly kpti?: boolean;
  readonly tlbPolicy?: "lru" | "fifo" | "random";
  readonly asid?: boolean;
  readonly asidTags?: number;
  readonly anchors?: number | "auto";
  readonly tableFrames?: number | "off";
  readonly classifyMisses?: boolean;
  readonly timing?: string | Partial<Timing>;
  readonly quantum?: number;
  readonly seed?: number;
  readonly daemon?: `${number}:${number}` | "off";
  readonly prepage?: number;
  readonly replacement?: "auto" | "global" | "local";
  readonly allocation?: "none" | "equal" | "proportional" | "priority";
  readonly minFrames?: number;
  readonly loadControl?: boolean;
  readonly workingSet?: number;
}

export interface SystemOptions {
  /** A string is a shipped program's name. Several programs run side by side. */
  readonly program: Program | string | readonly (Program | string)[];
  readonly args?: readonly string[];
  /** They win over the first program's header. */
  readonly settings?: Settings;
  readonly files?: Files;
  /** The whole of stdin. If it is left out, `run` returns "input" when the program wants some. */
  readonly input?: string | Uint8Array;
}

/** Why `run` or `tick` returned. */
type Outcome = "finished" | "limit" | "stopped" | "input";

export interface System {
  readonly cycle: number;
  readonly finished: boolean;
  /** What the programs have written to stdout, and to stderr, up to the present. */
  readonly output: string;
  readonly errorOutput: string;
  /** Looking changes nothing. */
  readonly inspect: Pick<
    Inspector,
    | "cpu"
    | "processes"
    | "regions"
    | "pages"
    | "entry"
    | "walk"
    | "tlb"
    | "frames"
    | "swap"
    | "read"
    | "readPhysical"
  >;
  /** Runs to the end, or for at most that many more cycles or instructions. */
  run(limits?: { readonly cycles?: number; readonly instructions?: number }): Outcome;
  tick(): Outcome;
  /** For a listener: makes `run` return. */
  stop(): void;
  /** Goes back to a moment that has passed. Faults count from 1, and it stops in front of the trap. */
  rewind(
    to: { readonly cycle: number } | { readonly instruction: number } | { readonly fault: number },
  ): void;
  /** Returns the way to stop listening. "*" is every type but "walk". */
  on<Type extends EventType>(type: Type, listener: (event: MachineEvent<Type>) => void): () => void;
  on(type: "*", listener: (event: MachineEvent) => void): () => void;
  sendInput(data: string | Uint8Array): void;
  endInput(): void;
  statistics(): Statistics;
  /** The files that the run has created or changed. */
  files(): Map<string, Uint8Array>;
}

const asCount = (name: string, most = Number.MAX_SAFE_INTEGER) => named(name, wholeNumber(0, most));
const asBytes = (data: string | Uint8Array): Uint8Array => (typeof data === "string" ? utf8(data) : data);

export function createSystem(options: SystemOptions): System {
  warnOfUnknown("createSystem", options, ["program", "args", "settings", "files", "input"]);
  const { program, args = [], settings = {}, files = {}, input } = options;
  const programs = [program].flat().map((each) => ({ program: resolveProgram(each), args }));
  const core = new Core({
    programs,
    settings: resolveSettings(programs[0]?.program.settings ?? {}, settings),
    files: new Map(entriesOf("files", files).map(([name, data]) => [name, asBytes(data)])),
  });
  const { machine, kernel, terminal } = core;
  const history = new History(core);
  const transcript = new Transcript(core);
  if (input !== undefined) {
    terminal.type(asBytes(input));
    terminal.inputEnded = true;
  }

  let isRunning = false;
  /** A listener is called from the middle of the kernel, where the machine cannot be moved. */
  function moving<T>(move: () => T): T {
    if (isRunning)
      throw new InputError(
        "a listener cannot run or rewind the system; call stop(), and do that once run() has returned",
      );
    isRunning = true;
    try {
      return move();
    } finally {
      isRunning = false;
    }
  }

  const run: System["run"] = (wanted = {}) => {
    warnOfUnknown("run", wanted, ["cycles", "instructions"]);
    const { cycles = Infinity, instructions = Infinity } = wanted;
    const after = (now: number, name: string, more: number): number =>
      now + (more === Infinity ? more : asCount(name)(more));
    const limits = {
      cycle: after(core.cycle, "cycles", cycles),
      instruction: after(machine.cpu.retired, "instructions", instructions),
    };
    return moving(() => {
      for (;;) {
        const outcome = history.runBriefly(limits);
        if (outcome !== "pause") return outcome === "requested" ? "stopped" : outcome;
      }
    });
  };

  return {
    get cycle() {
      return core.cycle;
    },
    get finished() {
      return machine.finished;
    },
    get output() {
      return transcript.text("stdout");
    },
    get errorOutput() {
      return transcript.text("stderr");
    },
    inspect: new Inspector(core),
    run,
    tick: () => run({ cycles: 1 }),
    stop() {
      machine.probes.stopRequested = isRunning;
    },
    rewind: (to) =>
      moving(() => {
        if ("cycle" in to) history.goToCycle(asCount("cycle", core.cycle)(to.cycle));
        else if ("instruction" in to)
          history.goToInstruction(asCount("instruction", machine.cpu.retired)(to.instruction));
        else history.goToFault(named("fault", wholeNumber(1, history.faults))(to.fault));
      }),
    on: (type: EventType | "*", listener: (event: never) => void) =>
      kernel.log.listeners.subscribe(
        listener as (event: MachineEvent) => void,
        type === "*" ? undefined : [type],
      ),
    sendInput(data) {
      if (terminal.inputEnded) throw new InputError("the input has ended");
      terminal.type(asBytes(data));
    },
    endInput() {
      terminal.inputEnded = true;
    },
    statistics: () => statisticsOf(core),
    files: () => changedFiles(core),
  };
}
