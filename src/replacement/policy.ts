/** What a policy may see and do. Frames are numbered from 0. The kernel and trace replay each provide one. */
export interface Frames {
  readonly count: number;
  /** False for a frame that is free, locked, being read into, or out of this choice's reach. */
  canEvict(frame: number): boolean;
  /** The A bit. Live, it is set if it is set in any entry that maps the frame. */
  accessed(frame: number): boolean;
  clearAccessed(frame: number): void;
  /** Whether the page would have to be written before its frame is reused. */
  dirty(frame: number): boolean;
  /** Starts writing a dirty page to disk. It stays resident, and counts as clean from now on. */
  startWriteBack(frame: number): void;
  /** Rises with each load, so the page loaded earliest has the least. */
  loadOrder(frame: number): number;
  /** How long the page's owner has run: instructions when live, references in replay. */
  virtualTime(frame: number): number;
  /** When the page is next used, or Infinity. Known only to a policy that `needsFuture`. */
  nextUse(frame: number): number;
  /** A whole number from 0 to `limit - 1`, from the run's seed. */
  random(limit: number): number;
}

/**
 * A policy only chooses: its caller owns the miss sequence. Its state lives in its own fields,
 * where a `Snapshot` finds it, unless it has `save` and `restore`.
 */
export interface Policy {
  /** Called only when some frame can be evicted. `freed` follows for the frame returned. */
  victim(): number;
  /** The frame has been given a page. */
  loaded?(frame: number): void;
  /** The access that the page was loaded for is complete, and has set A. */
  restarted?(frame: number): void;
  /** Every access, the one that loaded the page included. A live run pays `track` cycles for each. */
  used?(frame: number): void;
  /** The frame's page is gone: evicted, unmapped or truncated away. */
  freed?(frame: number): void;
  tick?(): void;
  /** Why the last victim was chosen, such as "loaded earliest". Asked after `victim` and before `freed`. */
  reason?(): string;
  /** What the policy holds on this frame, such as "history 01100000". */
  describe?(frame: number): string;
  /** The frame that a clock's hand points at. */
  readonly hand?: number;
  save?(): unknown;
  restore?(saved: unknown): void;
}

/** What the built-in policies use beside, only for speed. It is not part of the library. */
export interface OwnFrames extends Frames {
  /** The frames that hold a page, and cannot be evicted. */
  unevictable(): readonly number[];
  /** Whether every page has the same `virtualTime`. */
  haveOneOwner(): boolean;
}

export interface OwnPolicy extends Policy {
  /**
   * When there are many uses in a row, `used` may hear only the order of each frame's last, or that and
   * their `times`.
   */
  readonly hears?: "order" | "totals";
  used?(frame: number, times?: number): void;
  /** The frame's A or D may have changed. */
  changed?(frame: number): void;
}

/** A policy with its parameters settled, ready to be made for a set of frames. */
export interface PolicyChoice {
  /** As the user would write it: "clock", "aging:bits=4". */
  readonly name: string;
  readonly needsFuture: boolean;
  /** The built-in `lru`, which replay has quicker ways to count. A user's policy may have the same name. */
  readonly isLru?: boolean;
  create(frames: OwnFrames): OwnPolicy;
}
