import type { MachineEvent } from "../../kernel/records/events.js";
import { withTotal } from "../statistics.js";
import type { Limits, Outcome, System } from "../system.js";
import { type Checkpoint, Checkpoints } from "./checkpoints.js";
import type { Journal } from "./journal.js";

/** Replaying this much takes a hundredth of a second or so, which bounds the cost of a step back. */
const EFFORT_BETWEEN_CHECKPOINTS = 50_000;

/** Saving this many bytes of state costs about one step of effort. A large machine is saved less often. */
const BYTES_PER_EFFORT = 20;

/** A change made by hand, and its moment. Traps and instructions can take no time, so they are counted too. */
interface Edit {
  readonly cycle: number;
  readonly traps: number;
  readonly instruction: number;
  readonly change: () => void;
}

/**
 * Rewind. A run is a pure function of its setup and input, so any earlier moment is reached by
 * restoring a checkpoint and running forward from it, without calling the listeners.
 */
export class History {
  readonly checkpoints: Checkpoints;
  /** The furthest cycle that the run has reached. */
  frontier = 0;
  private nextCheckpointAt = 0;
  private readonly edits: Edit[] = [];
  /** How many of them lie behind the present. It is saved with the machine. */
  private readonly past = { edits: 0 };

  constructor(
    private readonly system: System,
    private readonly journal?: Journal,
  ) {
    this.checkpoints = new Checkpoints(system, journal ? [this.past, journal] : [this.past]);
    if (journal) system.kernel.log.listeners.subscribe(journal.hear);
  }

  get faults(): number {
    return withTotal(this.system.kernel.log.counters.faults).total;
  }

  /** `System.runBriefly`, remembering the way. An edit that lies ahead happens again when its cycle comes. */
  runBriefly(limits: Limits = {}): Outcome {
    const { system, checkpoints } = this;
    const { probes } = system.machine;
    if (system.isRehearsing) return system.runBriefly(limits);
    if (checkpoints.all.length === 0) this.noteCheckpoint(checkpoints.take());
    const edit = this.edits[this.past.edits];
    const cycle = Math.min(limits.cycle ?? Infinity, edit?.cycle ?? Infinity);
    const outcome = system.runBriefly(
      { ...limits, cycle },
      Math.max(1, this.nextCheckpointAt - probes.effort),
    );
    this.frontier = Math.max(this.frontier, system.cycle);
    if (edit?.cycle === system.cycle) {
      this.repeat(edit);
      return outcome === "requested" ? outcome : "pause";
    }
    // Once the input has been typed, a replay never waits for it, so that wait is no state to go back to.
    if (probes.effort >= this.nextCheckpointAt && outcome !== "input")
      this.noteCheckpoint(checkpoints.take());
    return outcome;
  }

  goToCycle(cycle: number): void {
    this.rewindTo((each) => each.cycle < cycle, this.system.cycle < cycle);
    this.replay({ cycle });
  }

  /** To the moment when that many had retired and the next was first about to be fetched. */
  goToInstruction(instruction: number): void {
    this.rewindTo((each) => each.instructions < instruction, this.system.machine.cpu.retired < instruction);
    this.replay({ instruction });
  }

  /** To just before the trap in which the kernel meets that fault, counting from 1. Returns the fault. */
  goToFault(number: number): MachineEvent<"fault"> | undefined {
    const { machine } = this.system;
    this.rewindTo((each) => each.faults < number, this.faults < number);
    let found: { fault: MachineEvent<"fault">; cycle: number } | undefined;
    this.replay({}, (event) => {
      if (event.type !== "fault" || this.faults !== number) return;
      found = { fault: event, cycle: machine.clock.now };
      machine.probes.stopRequested = true;
    });
    if (found) this.goToCycle(found.cycle);
    return found?.fault;
  }

  /** Runs on from the present, unheard by all but the journal and this listener. */
  replay(limits: Limits, listener?: (event: MachineEvent) => void): Outcome {
    const { journal } = this;
    const hear = (event: MachineEvent): void => {
      journal?.hear(event);
      listener?.(event);
    };
    let outcome: Outcome = "pause";
    this.system.kernel.log.listeners.diverting((journal ?? listener) && hear, () =>
      this.system.instruments.detaching(() => {
        while (outcome === "pause") outcome = this.runBriefly(limits);
      }),
    );
    return outcome;
  }

  /** Changes the machine by hand. What came after this moment is forgotten. */
  edit(change: () => void): void {
    const { system } = this;
    while (this.checkpoints.all.length === 0 && this.runBriefly({ cycle: 0 }) === "pause");
    change();
    system.terminal.printed = system.kernel.console.written;
    this.frontier = system.cycle;
    this.checkpoints.forgetFrom(system.cycle);
    this.edits.length = this.past.edits++;
    this.edits.push({
      cycle: system.cycle,
      traps: this.traps,
      instruction: system.machine.cpu.retired,
      change,
    });
  }

  /** Less those that found no input yet, which a replay does not take. */
  private get traps(): number {
    return this.system.machine.traps - this.system.kernel.console.inputWaits;
  }

  /** The edit's cycle has come. This takes the steps that preceded it in that cycle, and makes it again. */
  private repeat({ cycle, traps, instruction, change }: Edit): void {
    const { machine } = this.system;
    if (this.traps < traps) {
      machine.probes.trapLimit = machine.traps + traps - this.traps;
      this.system.run({ cycle: cycle + 1 });
      machine.probes.trapLimit = Infinity;
    }
    if (machine.cpu.retired < instruction) this.system.run({ cycle: cycle + 1, instruction });
    change();
    this.past.edits++;
  }

  private rewindTo(isEarlyEnough: (checkpoint: Checkpoint) => boolean, presentIsEarlyEnough: boolean): void {
    if (this.checkpoints.all.length === 0) return;
    const checkpoint = this.checkpoints.latest(isEarlyEnough);
    if (!presentIsEarlyEnough || checkpoint.cycle > this.system.cycle) this.restore(checkpoint);
  }

  private restore(checkpoint: Checkpoint): void {
    this.checkpoints.restore(checkpoint);
    this.noteCheckpoint(checkpoint);
  }

  private noteCheckpoint({ snapshot }: Checkpoint): void {
    const interval = Math.max(EFFORT_BETWEEN_CHECKPOINTS, snapshot.bytes / BYTES_PER_EFFORT);
    this.nextCheckpointAt = this.system.machine.probes.effort + interval;
  }
}
