import { Unsaved } from "../../base/snapshot.js";
import type { Machine } from "../../hardware/machine.js";
import type { Activity } from "../../hardware/timing.js";

export interface Instrument {
  /** Whether it has to see every instruction, which is many times slower. */
  readonly everyStep?: boolean;
  /** Or else, the virtual pages whose every access it has to see. */
  readonly pages?: Iterable<number>;
  /** And the frames. If they change, call `reconnect`. */
  frames?(): Iterable<number>;
  onActivity?(activity: Activity): void;
  onTranslation?(): void;
  onShortcut?(page: number): void;
  seesWalks?(): boolean;
  breaksHere?(): boolean;
}

/** Lets any number of instruments share the machine's probes. */
export class Instruments extends Unsaved {
  private attached: readonly Instrument[] = [];

  constructor(
    private readonly machine: Machine,
    /** Part of how the system works, so it is never detached. */
    private readonly builtIn: Instrument,
  ) {
    super();
    this.connect([]);
  }

  /** Returns the way to detach it. */
  attach(instrument: Instrument): () => void {
    this.connect([...this.attached, instrument]);
    return () => this.connect(this.attached.filter((each) => each !== instrument));
  }

  reconnect(): void {
    this.connect(this.attached);
  }

  detaching<T>(action: () => T): T {
    const { attached } = this;
    this.connect([]);
    try {
      return action();
    } finally {
      this.connect(attached);
    }
  }

  private connect(attached: readonly Instrument[]): void {
    const { probes, fastPath } = this.machine;
    const all = [this.builtIn, ...attached];
    this.attached = attached;
    probes.everyStep = all.some(({ everyStep }) => everyStep);
    probes.watchedPages = new Set(all.flatMap(({ pages = [] }) => [...pages]));
    probes.watchedFrames = new Set(all.flatMap(({ frames }) => [...(frames?.() ?? [])]));
    probes.onActivity = together(all.flatMap(({ onActivity }) => onActivity ?? []));
    probes.onTranslation = together(all.flatMap(({ onTranslation }) => onTranslation ?? []));
    probes.onShortcut = together(all.flatMap(({ onShortcut }) => onShortcut ?? []));
    probes.seesWalks = () => all.some(({ onActivity, seesWalks }) => onActivity || seesWalks?.());
    const breaks = all.flatMap(({ breaksHere }) => breaksHere ?? []);
    probes.breaksHere = breaks.length > 0 ? () => breaks.some((test) => test()) : undefined;
    fastPath.forgetShortcuts();
  }
}

function together<Args extends unknown[]>(
  hooks: ((...args: Args) => void)[],
): ((...args: Args) => void) | undefined {
  if (hooks.length <= 1) return hooks[0];
  return (...args) => {
    for (const hook of hooks) hook(...args);
  };
}
