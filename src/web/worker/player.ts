/** Play: how fast the run goes by, and where it slows down. */

import type { Mover, Task } from "./mover.js";
import type { Direction } from "./moves.js";

type Pace = { readonly stepMs: number; readonly hurries: boolean } | { readonly instructions: number };

/** For each speed: how long a step is shown, or else how many instructions go by in a frame. */
const PACES: readonly Pace[] = [
  { stepMs: 1600, hurries: false },
  { stepMs: 800, hurries: true },
  { stepMs: 400, hurries: true },
  { stepMs: 120, hurries: true },
  { instructions: 4 },
  { instructions: 400 },
  { instructions: Infinity },
];
const FRAME_MS = 40;
const MAX_INSTRUCTIONS_IN_A_FRAME = 2_000_000;
/** Enough to see the instruction that faulted run again. */
const STEPS_BEFORE_HURRYING = 12;
/** In a hurry, each frame has this many times the instructions of the one before. */
const ACCELERATION = 1.3;

/** `speed` is asked at every move, since it may be changed during play. It stops by itself at the cycle `until`. */
export function* play(mover: Mover, direction: Direction, speed: () => number, until = Infinity): Task {
  const { system } = mover.debug;
  if (direction > 0 && system.machine.finished) mover.debug.goToCycle(0);
  let movesSinceFault = 0;
  for (;;) {
    const pace = PACES[speed()] as Pace;
    const movesInHurry = movesSinceFault - STEPS_BEFORE_HURRYING;
    const faultsBefore = mover.debug.history.faults;
    let waitMs = FRAME_MS;
    if ("instructions" in pace) {
      yield* runInstructions(mover, direction, pace.instructions, until);
      if (pace.instructions === Infinity) waitMs = 0;
    } else if (pace.hurries && movesInHurry > 0) {
      yield* hurry(mover, direction, Math.ceil(ACCELERATION ** movesInHurry), until);
      mover.arrive();
      if (mover.outlook.comingFault) waitMs = 2 * pace.stepMs;
    } else {
      yield* takeStep(mover, direction, until);
      mover.arrive();
      waitMs = isRoutine(mover) ? pace.stepMs / 6 : pace.stepMs;
    }
    if (isOver(mover, direction, until)) return;
    const isAtFault = mover.outlook.comingFault !== undefined || mover.debug.history.faults !== faultsBefore;
    movesSinceFault = isAtFault ? 0 : movesSinceFault + 1;
    yield waitMs;
  }
}

function* takeStep(mover: Mover, direction: Direction, until: number): Task {
  const { cycle, machine } = mover.debug.system;
  if (cycle + machine.remaining < until) yield* mover.move("step", direction);
  else yield* mover.advance({ cycle: until });
}

function* runInstructions(mover: Mover, direction: Direction, wanted: number, until: number): Task {
  const count = Math.min(wanted, MAX_INSTRUCTIONS_IN_A_FRAME);
  const { cpu } = mover.debug.system.machine;
  if (direction > 0) yield* mover.advance({ instruction: cpu.retired + count, cycle: until });
  else yield* mover.move("instruction", direction, count);
}

/** Moves by so many instructions, but never past a fault. */
function* hurry(mover: Mover, direction: Direction, wanted: number, until: number): Task {
  const count = Math.min(wanted, MAX_INSTRUCTIONS_IN_A_FRAME);
  const { history, system } = mover.debug;
  if (direction > 0) {
    yield* mover.toNextFault({ instruction: system.machine.cpu.retired + count, cycle: until });
    return;
  }
  const lastFault = history.faults;
  yield* mover.move("instruction", direction, count);
  if (history.faults < lastFault) yield* mover.travel({ fault: lastFault });
}

/** There is little to see in an access that hits. */
function isRoutine({ debug, outlook }: Mover): boolean {
  if (outlook.comingFault) return false;
  const { activity, mmu } = debug.system.machine;
  return ["lookup", "access", "execute"].includes(activity.name) && !mmu.walk;
}

function isOver({ debug, halt }: Mover, direction: Direction, until: number): boolean {
  const { cycle } = debug.system;
  if (direction < 0) return cycle === 0;
  return cycle >= until || (halt?.reason !== "arrived" && halt?.reason !== "fault");
}
