/** How the lab gets at a pager, whatever language it is written in. `loading/` makes these. */
import type { Machine, Pager } from "./machine.js";

export interface PagerLine {
  readonly file: string;
  readonly line: number;
}

export interface PagerSource {
  /** Its main file, without the folder. */
  readonly name: string;
  /** What its language calls a call or a callback: in C, "setPte" is "set_pte". */
  spell(name: keyof Machine | keyof Pager): string;
  /** Throws if it could not even be started: an `InputError`, or a `PagerFailure`. */
  checkLoads(link: PagerLink): void;
  /** From now on, the steps of all its runs together are limited too. It may be called for each stage. */
  beginStage(): void;
  /** A new pager, with none of the state of any before it. */
  start(machine: Machine, link: PagerLink): Pager;
  /** Runs some of the pager's code within its limits. Whatever goes wrong comes out as a `PagerFailure`. */
  guard(link: PagerLink, action: () => void): void;
}

/** What a running pager tells the lab, beside its calls. */
export interface PagerLink {
  /** The line of the call that it is making, or made last. */
  at: PagerLine | undefined;
  /** How much of the host's memory the simulated machine itself may be using. */
  machineBytes(): number;
  print(text: string, at: PagerLine | undefined): void;
}

export class PagerFailure {
  constructor(
    readonly code: "crash" | "timeout",
    /** What the pager did, to follow its name: "threw TypeError: …". */
    readonly deed: string,
    readonly at: PagerLine | undefined,
    readonly advice?: string,
  ) {}
}
