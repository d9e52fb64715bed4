import { InputError } from "../../base/input-error.js";
import type { Choices } from "./choices.js";

/** One way to read a trace: the flag as a message offers it, and what that flag would choose. */
export interface Guess {
  readonly words: string;
  readonly choices: Choices;
}

/** The reader cannot tell what the text means. `advice.ts` adds the ways to tell it. */
export class Unsure extends InputError {
  constructor(
    problem: string,
    readonly details: {
      /** The line that shows the problem, if that is not the one being read. */
      readonly row?: string | undefined;
      /** Whether to offer --skip, which would pass over that line and all before it. */
      readonly canBeSkipped?: boolean;
      /** Each is offered only if it reads the first lines whole. */
      readonly guesses?: readonly Guess[];
    } = {},
  ) {
    super(problem);
  }
}
