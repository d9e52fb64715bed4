import { expect, test } from "vitest";
import { divideFrames } from "../../src/kernel/pressure/shares.js";
import { Inspector } from "../../src/system/inspection/inspect.js";
import { statisticsOf } from "../../src/system/statistics.js";
import textbook from "../conformance/textbook.json";
import { MAP, PROT, SIG, SYS } from "../support/linux.js";
import { run, toy } from "../support/machine.js";
import { Puppets } from "../support/puppets.js";

const PAGE = 4096;

test("frames are divided as in the textbook", () => {
  for (const { frames, processes, each } of textbook.equalAllocation) {
    expect(divideFrames(frames, Array(processes).fill(1), 3)).toEqual(Array(processes).fill(each));
  }
  // 10/137 × 62 and 127/137 × 62, rounded down. With a minimum of 6, the larger gets what is left.
  expect(divideFrames(62, [10, 127], 3)).toEqual([4, 57]);
  expect(divideFrames(62, [10, 127], 6)).toEqual([6, 56]);
});

/** Two processes take turns to sweep 40 pages each. Gives how many frames each ends with. */
function framesAfterSweeps(settings, sweepers, prepare = () => {}) {
  const puppets = new Puppets({ frames: 24, policy: "lru", ...settings });
  const base = puppets.call(1, SYS.mmap2, 0, 40 * PAGE, PROT.READ_WRITE, MAP.PRIVATE | MAP.ANONYMOUS, -1, 0);
  puppets.call(1, SYS.clone, SIG.CHLD);
  prepare(puppets);
  for (const pid of sweepers) for (let page = 0; page < 40; page++) puppets.store(pid, base + page * PAGE, 1);
  return new Inspector(puppets.system).processes().map(({ frames }) => frames);
}

test("global replacement lets one process take all, and local holds it to its share", () => {
  expect(framesAfterSweeps({}, [1, 2])).toEqual([1, 23]);
  expect(framesAfterSweeps({ replacement: "local" }, [1, 2])).toEqual([12, 12]);
  expect(framesAfterSweeps({ replacement: "local" }, [2])).toEqual([1, 12]);
});

test("a global allocation lends free frames, and takes them back", () => {
  const settings = { replacement: "global", allocation: "equal" };
  expect(framesAfterSweeps(settings, [2])).toEqual([1, 23]);
  expect(framesAfterSweeps(settings, [2, 1])[0]).toBeGreaterThanOrEqual(11);
});

test("shares follow priority or size, down to the minimum", () => {
  // Weights are 20 - nice: 20 and 10, and then 20 and 1.
  const nice = (value) => (puppets) => puppets.call(2, SYS.setpriority, 0, 0, value);
  expect(framesAfterSweeps({ allocation: "priority" }, [1, 2], nice(10))).toEqual([16, 8]);
  expect(framesAfterSweeps({ allocation: "priority", minFrames: 5 }, [1, 2], nice(19))).toEqual([19, 5]);
  // 42 pages with text and stack, against 42 + 84.
  expect(
    framesAfterSweeps({ allocation: "proportional" }, [1, 2], (puppets) =>
      puppets.call(2, SYS.mmap2, 0, 84 * PAGE, PROT.READ_WRITE, MAP.PRIVATE | MAP.ANONYMOUS, -1, 0),
    ),
  ).toEqual([6, 18]);
});

test("the daemon keeps the free frames between its watermarks", () => {
  const puppets = new Puppets({ frames: 16, daemon: "3:6" });
  const base = puppets.call(1, SYS.mmap2, 0, 40 * PAGE, PROT.READ_WRITE, MAP.PRIVATE | MAP.ANONYMOUS, -1, 0);
  const free = Array.from({ length: 40 }, (_, page) => {
    puppets.store(1, base + page * PAGE, 1);
    return 16 - statisticsOf(puppets.system).held.frames;
  });
  expect(new Set(free.slice(16))).toEqual(new Set([3, 4, 5, 6]));
});

test("pages read ahead count as used or wasted", () => {
  const spin = "li t0, 2000\n 1: addi t0, t0, -1\n bnez t0, 1b";
  const program = toy(
    `open "f", O_RDWR\n map_file a0, 8 * PAGE\n lw t1, 0(a0)\n ${spin}\n li t0, PAGE\n add a0, a0, t0\n lw t1, 0(a0)`,
  );
  const { stats } = run(program, { prepage: 4 }, { files: { f: Buffer.alloc(8 * PAGE, 1) } });
  expect(stats.prepage).toEqual({ pages: 4, used: 1, wasted: 3 });
  expect(stats.faults.total).toBe(2);
});

test("load control takes turns, so a process that spins waiting for another still ends", () => {
  const program = toy(`
        map_memory PAGE, MAP_SHARED
        mv s0, a0
        map_memory 4 * PAGE
        mv s1, a0
        fork
        mv s2, a0
        li s3, 300
    1:  mv t0, s1
        li t1, PAGE
        .rept 4
        sw t1, 0(t0)
        add t0, t0, t1
        .endr
        addi s3, s3, -1
        bgtz s3, 1b
        bnez s2, 2f
        sw t1, 0(s0)
    2:  lw t2, 0(s0)
        beqz t2, 1b`);
  const { stats } = run(program, { frames: 8, loadControl: true, quantum: 20_000 });
  expect(stats.processes.map(({ exitStatus }) => exitStatus)).toEqual([0, 0]);
  expect(stats.loadControl.suspensions).toBeGreaterThanOrEqual(2);
});
