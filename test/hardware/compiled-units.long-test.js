import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { EVERY_CACHE, machines, seeded } from "../support/arbitraries.js";
import { boot, toy } from "../support/machine.js";
import { stateOf } from "../support/state.js";

/**
 * Calls across pages, through a pointer, and down a stack whose frames lie across pages. Now and then it
 * rewrites the function behind the pointer, moves it to a fresh frame, or sweeps memory so that code is evicted.
 */
const caller = (period) =>
  toy(`
    .equ ANY_USE, PROT_READ | PROT_WRITE | PROT_EXEC
    .equ FRESH, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED
    .equ MADE, 0x50000000
    .bss
    area:   .space 12 * PAGE
    .text
    _start: syscall SYS_getpid
            mv s1, a0
            li s0, MADE
            li t0, PAGE + 40
            sub sp, sp, t0
            call move
    round:  andi a0, s1, 3
            call nest
            jalr s0
            add s2, s2, a0
            addi s1, s1, 1
            li t0, ${period}
            remu t1, s1, t0
            bnez t1, round
            divu t1, s1, t0
            andi t1, t1, 3
            slli t1, t1, 2
            la ra, round
            la t0, changes
            add t0, t0, t1
            jr t0
    changes:
            j rewrite
            j move
            j rewrite
    sweep:  la t0, area
            li t1, 12
            li t2, PAGE
    1:      lw t3, 0(t0)
            sw s2, 4(t0)
            add t0, t0, t2
            addi t1, t1, -1
            bnez t1, 1b
            ret
    move:   mv a0, s0
            li a1, PAGE
            li a2, ANY_USE
            li a3, FRESH
            li a4, -1
            li a5, 0
            syscall SYS_mmap2
    rewrite:
            lw t0, pattern
            slli t1, s1, 20
            or t0, t0, t1
            sw t0, 0(s0)
            lw t0, pattern + 4
            sw t0, 4(s0)
            ret
    pattern:
            addi a0, a0, 0
            ret

            .balign PAGE
    nest:   addi sp, sp, -48
            sw ra, 44(sp)
            sw a0, 0(sp)
            sb s1, 21(sp)
            addi a0, a0, -1
            bltz a0, 1f
            call nest
    1:      lw a1, 0(sp)
            call mix
            lw ra, 44(sp)
            addi sp, sp, 48
            ret

            .balign PAGE
            .space PAGE - 12
    mix:    mulhu t0, s2, s2
            add a0, a0, t0
            amoadd.w t0, a1, (sp)
            lbu t1, 21(sp)
            xor a0, a0, t1
            add a0, a0, t0
            ret`);

/** The most pages that one compiled unit has. */
function widestUnit({ machine }) {
  const units = [...machine.fastPath.decoded.byFrame.values()].flatMap(({ entrances }) => entrances ?? []);
  return Math.max(0, ...units.map((unit) => unit?.sections.length ?? 0));
}

test("units of several pages leave the same state as stepping, as their code is changed, moved and evicted", () => {
  let merged = 0;
  const { numRuns } = seeded(60);
  fc.assert(
    fc.property(
      machines,
      fc.constantFrom(undefined, "lru", "lfu", "enhanced-clock"),
      fc.constantFrom(10, 14, 64),
      fc.constantFrom("16x4", "2x4", "1x8", "4x2"),
      fc.constantFrom(7, 60, 150),
      fc.constantFrom(1, 2),
      fc.array(fc.integer({ min: 1, max: 15_000 }), { minLength: 4, maxLength: 4 }),
      (machine, policy, frames, tlb, period, copies, strides) => {
        const quantum = Math.max(machine.quantum, 3000);
        const settings = {
          ...machine,
          policy: policy ?? machine.policy,
          frames,
          tlb,
          walker: "hardware",
          quantum,
        };
        const programs = Array(copies).fill(caller(period));
        const [stepped, fast] = [0, 1].map(() => boot(programs, settings, { hot: 3 }).system);
        stepped.instruments.attach({ everyStep: true });
        let widest = 0;
        for (const stride of strides) {
          const instruction = fast.machine.cpu.retired + stride;
          for (const system of [stepped, fast]) system.run({ instruction });
          expect(fast.machine.cpu.retired).toBe(instruction);
          expect(stateOf(fast)).toEqual(stateOf(stepped));
          const cycle = fast.cycle + 13 * stride;
          for (const system of [stepped, fast]) system.run({ cycle });
          expect(stateOf(fast)).toEqual(stateOf(stepped));
          widest = Math.max(widest, widestUnit(fast));
        }
        if (widest >= 3) merged++;
      },
    ),
    seeded(60),
  );
  expect(merged).toBeGreaterThan(numRuns / 4);
});

test.each(["clock", "lru"])(
  "with every cache and with swap, the fast path under %s leaves the same state as stepping",
  (policy) => {
    const settings = { ...EVERY_CACHE, policy, frames: 10, timing: "disk=2500" };
    const [stepped, fast] = [0, 1].map(() => boot(caller(7), settings, { hot: 3 }).system);
    stepped.instruments.attach({ everyStep: true });
    for (let cycle = 50_001; cycle < 600_000; cycle += 50_001) {
      for (const system of [stepped, fast]) system.run({ cycle });
      expect(stateOf(fast)).toEqual(stateOf(stepped));
    }
    expect(stateOf(fast).statistics.faults.swapIn).toBeGreaterThan(0);
    expect(widestUnit(fast)).toBeGreaterThan(0);
  },
);

test("a host with no WebAssembly reaches the same state", () => {
  const usual = boot(caller(60), {}, { hot: 3 }).system;
  vi.stubGlobal("WebAssembly", undefined);
  const plain = boot(caller(60)).system;
  vi.unstubAllGlobals();
  for (const system of [usual, plain]) system.run({ instruction: 50_000 });
  expect(widestUnit(plain)).toBe(0);
  expect(stateOf(plain)).toEqual(stateOf(usual));
});
