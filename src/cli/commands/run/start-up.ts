import { counted } from "../../../base/numbers.js";
import { pageOf } from "../../../base/page.js";
import type { StoryLine } from "../../../explain/narrator.js";
import { hasLine } from "../../../explain/sentences.js";
import type { MachineEvent } from "../../../kernel/records/events.js";
import { livingPids, programOf, runningPid } from "../../../system/inspection/threads.js";
import type { System } from "../../../system/system.js";

/** Folds the faults that a C library takes before `main` into one line. */
export class StartUps {
  /** By pid, those that have not reached `main` yet. */
  private readonly starting = new Map<number, { faults: number; detach(): void }>();

  constructor(
    private readonly system: System,
    private readonly tell: (line: StoryLine) => void,
  ) {
    if (system.cycle === 0) for (const pid of livingPids(system)) this.begin(pid);
  }

  /** Hears every event. Says whether it is a fault that is folded. */
  folds(event: MachineEvent): boolean {
    if (event.type === "exit" || event.type === "exec") this.end(event.pid);
    if (event.type === "exec") this.begin(event.pid);
    const startUp = this.starting.get(event.pid);
    if (!startUp || event.type !== "fault" || event.kind === "fatal") return false;
    // A constructor is the program's own code, though it runs before `main`.
    if (hasLine(event)) return false;
    startUp.faults++;
    return true;
  }

  stop(): void {
    for (const pid of this.starting.keys()) this.end(pid);
  }

  private begin(pid: number): void {
    const { machine, instruments } = this.system;
    const { symbols, usesLibrary } = programOf(this.system, pid)?.executable ?? {};
    const main = usesLibrary ? symbols?.find(({ name }) => name === "main")?.address : undefined;
    if (main === undefined) return;
    const breaksHere = (): boolean => {
      if (runningPid(this.system) === pid && machine.cpu.pc === main) this.end(pid);
      return false;
    };
    this.starting.set(pid, { faults: 0, detach: instruments.attach({ pages: [pageOf(main)], breaksHere }) });
  }

  private end(pid: number): void {
    const startUp = this.starting.get(pid);
    if (!startUp) return;
    this.starting.delete(pid);
    startUp.detach();
    const text = `${counted(startUp.faults, "fault")} in the C library before main; --watch faults tells them`;
    if (startUp.faults > 0)
      this.tell({ cycle: this.system.cycle, pid, type: "fault", heading: true, label: "start-up", text });
  }
}
