import { InputError } from "../base/input-error.js";
import { byteSize, grouped } from "../base/numbers.js";
import { pageOf } from "../base/page.js";
import { quote, utf8 } from "../base/text.js";
import { Machine, type StopReason } from "../hardware/machine.js";
import type { PagingMode } from "../hardware/modes/mode.js";
import { modeFor } from "../hardware/modes/modes.js";
import { Console, Terminal } from "../hardware/terminal.js";
import { BuiltInMemory } from "../kernel/built-in-memory.js";
import { Kernel } from "../kernel/kernel.js";
import { MAX_ARGUMENT_BYTES } from "../kernel/lifecycle/exec.js";
import type { MemoryParts } from "../kernel/memory/parts.js";
import { CallFailure } from "../kernel/records/abi.js";
import type { KernelOptions } from "../kernel/records/options.js";
import { normalName } from "../kernel/spaces/file-store.js";
import { File } from "../kernel/spaces/page-source.js";
import { mostTableFrames } from "../kernel/tables/tree.js";
import { parsePolicy } from "../replacement/policies.js";
import type { ForeignMemory } from "./foreign-memory.js";
import { Future } from "./future.js";
import { Instruments } from "./inspection/instruments.js";
import { MissKinds } from "./inspection/miss-kinds.js";
import { type LoadedProgram, programFromFile, shippedProgram } from "./programs/program.js";
import { framesInRam, type Settings } from "./settings/settings.js";

/** All that a run depends on, but its input. */
export interface Setup {
  /** They start side by side, as pids 1, 2 and so on. */
  readonly programs: readonly { readonly program: LoadedProgram; readonly args: readonly string[] }[];
  readonly settings: Settings;
  readonly files?: ReadonlyMap<string, Uint8Array>;
  /** Takes the place of the kernel's own memory, as a student's pager does. */
  readonly foreignMemory?: ForeignMemory | undefined;
  /** For a warning, when a program looks for a file that the host has and the machine has not. */
  readonly findOnHost?: KernelOptions["findOnHost"];
  /** No later instruction will be run, so `opt` need not look further. */
  readonly lastInstruction?: number;
}

/** Each counts from the start of the run. */
export interface Limits {
  readonly cycle?: number;
  readonly instruction?: number;
}

/** Beside the machine's own reasons to stop: it has to have more input. */
export type Outcome = StopReason | "input";

/** About a fiftieth of a second of the host's time. */
const EFFORT_BETWEEN_PAUSES = 400_000;

const MAX_REHEARSAL = 10_000_000;

/** A machine and its kernel, wired together and ready to run. */
export class System {
  readonly settings: Settings;
  readonly machine: Machine;
  readonly kernel: Kernel;
  readonly instruments: Instruments;
  readonly missKinds: MissKinds | undefined;
  private readonly future = new Future();
  /** The first of `opt`'s two passes, until it is over. */
  private rehearsal: System | undefined;

  constructor(
    readonly setup: Setup,
    readonly terminal = new Terminal(),
  ) {
    const { settings, foreignMemory } = setup;
    this.settings = settings;
    this.machine = buildMachine(settings, foreignMemory?.mode ?? modeFor(settings));
    this.kernel = new Kernel(
      this.machine,
      kernelOptions(setup, this.future),
      new Console(terminal, this.machine.probes),
      (parts) => foreignMemory?.build(parts) ?? new BuiltInMemory(parts),
    );
    const { kernel, machine } = this;
    if (machine.cpu.counter && !settings.policy.needsFuture) machine.chargeForTracking(settings.timing.track);
    if (settings.classifyMisses) {
      this.missKinds = new MissKinds(kernel, settings.tlb.sets * settings.tlb.ways);
      machine.mmu.tlb.watchers.push(this.missKinds);
    }
    this.instruments = new Instruments(machine, {
      everyStep: settings.classifyMisses,
      seesWalks: () => kernel.log.listeners.wants("walk"),
      onTranslation() {
        if (machine.mmu.walk && kernel.scheduler.current)
          kernel.translations.logWalk(kernel.scheduler.current);
      },
    });
    for (const [name, bytes] of setup.files ?? []) this.addFile(name, bytes);
    for (const [name, bytes] of setup.programs.flatMap(({ program }) => [...program.requests.files]))
      if (!kernel.files.byName.has(normalName(name))) this.addFile(name, bytes);
    this.startPrograms();
    if (settings.policy.needsFuture) this.rehearsal = this.buildRehearsal();
  }

  get cycle(): number {
    return this.machine.clock.now;
  }

  get mode(): PagingMode {
    return this.machine.mmu.mode;
  }

  /** The inside of the kernel's own memory, for the few views and experiments that need it. */
  get builtInMemory(): MemoryParts {
    const { memory } = this.kernel;
    if (memory instanceof BuiltInMemory) return memory.parts;
    throw new InputError(
      "under --pager the frames and entries are the pager's, so they cannot be changed by hand",
    );
  }

  /** Like `run`, but it also returns now and then with "pause", so that the host can attend to other things. */
  runBriefly(
    { cycle = Infinity, instruction = Infinity }: Limits = {},
    effort = EFFORT_BETWEEN_PAUSES,
  ): Outcome {
    const { probes } = this.machine;
    if (this.rehearsal) return this.rehearse(this.rehearsal);
    probes.effortLimit = probes.effort + effort;
    this.kernel.console.needsInput = false;
    const stop = this.machine.run(cycle, instruction);
    return this.kernel.console.needsInput ? "input" : stop;
  }

  run(limits: Limits = {}): Exclude<Outcome, "pause"> {
    for (;;) {
      const outcome = this.runBriefly(limits);
      if (outcome !== "pause") return outcome;
    }
  }

  tick(): Exclude<Outcome, "pause"> {
    return this.run({ cycle: this.cycle + 1 });
  }

  private addFile(path: string, bytes: Uint8Array): void {
    const { files } = this.kernel;
    const name = normalName(path);
    if (files.byName.has(name)) throw new InputError(`two files are both named ${quote(name)}`);
    try {
      const file = files.link(name, new File(name));
      files.resize(file, bytes.length);
      files.preload(file, bytes);
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      const why =
        error.error === "ENOSPC"
          ? "does not fit in the file store; raise --store-pages"
          : `cannot be a file's name (${error.error})`;
      throw new InputError(`${quote(path)} ${why}`);
    }
  }

  private startPrograms(): void {
    const { kernel, settings } = this;
    const { programs } = this.setup;
    if (programs.length === 0) throw new InputError("there is no program to run");
    if (programs.length > settings.maxProcesses)
      throw new InputError(`${programs.length} programs are more than --max-processes allows`);
    if (programs.length > 1 && settings.policy.needsFuture)
      throw new InputError("the opt policy can follow only one process");
    for (const { program, args } of programs) {
      const argv = [program.name, ...args].map(utf8);
      if (argv.reduce((size, text) => size + text.length + 5, 0) > MAX_ARGUMENT_BYTES) {
        throw new InputError(
          `the program's arguments are larger than the limit of ${byteSize(MAX_ARGUMENT_BYTES)}`,
        );
      }
      kernel.spawn({ program, file: kernel.files.fileOf(program), argv, environment: [] });
    }
    kernel.leave();
  }

  private buildRehearsal(): System {
    // The references are the same under any policy.
    const settings = { ...this.settings, policy: parsePolicy("fifo") };
    const rehearsal = new System({ ...this.setup, settings });
    const { mmu, cpu } = rehearsal.machine;
    rehearsal.instruments.attach({
      everyStep: true,
      onTranslation: () => this.future.record(pageOf(mmu.virtual), cpu.retired),
    });
    rehearsal.kernel.log.listeners.subscribe(() => {
      throw new InputError("the opt policy can follow only one process, and this program forks");
    }, ["fork"]);
    rehearsal.kernel.log.listeners.subscribe(() => {
      throw new InputError("the opt policy can follow only one thread, and this program starts another");
    }, ["thread"]);
    return rehearsal;
  }

  private rehearse(rehearsal: System): Outcome {
    const { input, inputEnded, interactive, isScreen } = this.terminal;
    Object.assign(rehearsal.terminal, { input, inputEnded, interactive, isScreen });
    const last = this.setup.lastInstruction ?? Infinity;
    const outcome = rehearsal.runBriefly({ instruction: Math.min(last, MAX_REHEARSAL) });
    if (outcome === "input" || outcome === "pause") return outcome;
    if (outcome === "limit" && last > MAX_REHEARSAL) {
      throw new InputError(
        `the opt policy can look at most ${grouped(MAX_REHEARSAL)} instructions ahead, and this program runs for longer; give --max-instructions`,
      );
    }
    this.rehearsal = undefined;
    return "pause";
  }

  /** A snapshot taken before this would take the rehearsal with it. */
  get isRehearsing(): boolean {
    return this.rehearsal !== undefined;
  }
}

function buildMachine(settings: Settings, mode: PagingMode): Machine {
  const { walker, asid, walkCache } = settings;
  const softwareWalker = walker === "software";
  const usesWalkCache = mode.directory !== undefined && !softwareWalker;
  return new Machine({
    ...settings,
    mode,
    frames: framesInRam(settings),
    guestFrames: framesInRam(settings) + mostTableFrames(mode, settings.maxProcesses),
    softwareWalker,
    tagged: asid,
    walkCache: usesWalkCache ? walkCache : 0,
  });
}

function kernelOptions({ settings, findOnHost = () => undefined }: Setup, future: Future): KernelOptions {
  const { replacement, allocation } = settings;
  return Object.freeze({
    ...settings,
    processLimit: settings.maxProcesses,
    workingSetWindow: settings.workingSet,
    localReplacement: replacement === "auto" ? allocation !== "none" : replacement === "local",
    allocation: replacement === "local" && allocation === "none" ? "equal" : allocation,
    nextUse: (page: number, instruction: number) => future.nextUse(page, instruction),
    readProgram: programFromFile,
    shippedProgram,
    findOnHost,
  });
}
