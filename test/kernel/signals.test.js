import fc from "fast-check";
import { expect, test } from "vitest";
import { Narrator } from "../../src/explain/narrator.js";
import { TWO_LEVEL } from "../../src/hardware/modes/modes.js";
import { Debugger } from "../../src/system/rewind/debugger.js";
import { machines, seeded } from "../support/arbitraries.js";
import { call, EVENTFUL, withBuffer } from "../support/calls.js";
import { checkNothingHeld } from "../support/invariants.js";
import { PROT, SIG } from "../support/linux.js";
import { boot, run } from "../support/machine.js";
import { expectShown, showAs } from "../support/named-numbers.js";
import { stateOf } from "../support/state.js";

const { USR1: SIGUSR1, SEGV: SIGSEGV } = SIG;
const SA_ONSTACK = 0x08000000;
const action = (flags = 0) => `\n.data\naction: .word handler, ${flags}, 0, 0\n`;

test("a handler gets the signal, si_code and si_addr, and the registers come back", () => {
  const source = `${call("rt_sigaction", SIGSEGV, "action", 0, 8)}${call("mprotect", "buffer", 4096, PROT.READ)}
    li s3, 33\n li t0, 44\n sw t0, buffer + 8, t1\n lw t2, buffer + 8\n${showAs("stored", "t2")}${showAs("s3AfterReturn", "s3")} exit
    handler: lw s3, 8(a1)\n lw s4, 12(a1)\n${showAs("signal")}${showAs("code", "s3")}${showAs("address", "s4")} li t0, 0\n${call("mprotect", "buffer", 4096, PROT.READ_WRITE)} ret${action(4)}`;
  // SEGV_ACCERR is 2. The action's 16 bytes are in .data, and `buffer` is on the next page.
  expectShown(source, { signal: SIGSEGV, code: 2, address: 0x10011008, stored: 44, s3AfterReturn: 33 });
});

test("the narration shows the handler and its return", () => {
  const narrator = new Narrator(TWO_LEVEL);
  const lines = run(EVENTFUL, {}, { listen: true }).events.flatMap((event) => narrator.tell(event));
  const told = lines.map(({ label, text }) => `${label} ${text}`).join("\n");
  expect(told).toMatch(
    /SIGSEGV goes to the handler mend: 0x40000000 .*PROT_NONE.*return from the handler to toy.s:\d+ {2}sw t0, 0\(s0\)/s,
  );
});

test("a blocked signal waits, and comes once", () => {
  const raise = call("kill", 1, SIGUSR1);
  const source = `${call("rt_sigaction", SIGUSR1, "action", 0, 8)}${call("rt_sigprocmask", SIG.BLOCK, "mask", 0, 8)}${raise}${raise}${showAs("raise")}
    ${call("rt_sigprocmask", SIG.UNBLOCK, "mask", 0, 8)}${showAs("unblock")} exit\nhandler: ${showAs("handled")} ret${action()}mask: .word 1 << 9, 0`;
  expectShown(source, { raise: 0, handled: SIGUSR1, unblock: 0 });
});

test("a handler for a stack overflow runs only on an alternate stack", () => {
  const source = (
    flags,
  ) => `${call("sigaltstack", "stack", 0)}${call("rt_sigaction", SIGSEGV, "action", 0, 8)}
    li t0, 9 << 20\n sub sp, sp, t0\n sw zero, 0(sp)\nhandler: exit 7${action(flags)}stack: .word buffer, 0, 8192`;
  const statusWith = (flags) => run(withBuffer(source(flags))).stats.exitStatus;
  expect(statusWith(SA_ONSTACK)).toBe(7);
  expect(statusWith(0)).toBe(128 + SIGSEGV);
});

test("a fault inside its own handler kills", () => {
  const source = `${call("rt_sigaction", SIGSEGV, "action", 0, 8)}handler: lw t0, 0(zero)${action()}`;
  expect(run(withBuffer(source)).stats.exitStatus).toBe(128 + SIGSEGV);
});

test("a misaligned atomic gives SIGBUS", () => {
  expect(run(withBuffer("la t0, buffer + 2\n amoadd.w t1, t1, (t0)")).stats.exitStatus).toBe(128 + 7);
});

test("handlers, sleeps and pipes work on every machine, and give everything back", () => {
  fc.assert(
    fc.property(machines, (settings) => {
      const { output, stats, system } = run(EVENTFUL, settings);
      expect(output).toBe("11 7 -4 8192 9 ");
      checkNothingHeld(stats, system.settings);
    }),
    seeded(60),
  );
});

test("rewind is exact across a handler, a sleep and a pipe", () => {
  fc.assert(
    fc.property(machines, fc.nat(1000), (settings, pick) => {
      const { events, system: whole } = run(EVENTFUL, settings, { listen: true });
      const marks = events.filter(({ type }) => /handler|sleep|syscall/.test(type)).map(({ cycle }) => cycle);
      const [rewound, straight] = [0, 1].map(() => boot(EVENTFUL, settings));
      const debug = new Debugger(rewound.system);
      const reach = (goal) => {
        while (!debug.proceed(goal));
      };
      for (const cycle of marks.filter((_, index) => index % 3 === pick % 3).slice(0, 40)) {
        reach({ cycle });
        debug.history.checkpoints.take();
      }
      reach({});
      const cycle = marks[pick % marks.length];
      debug.goToCycle(cycle);
      straight.system.run({ cycle });
      expect(stateOf(rewound.system)).toEqual(stateOf(straight.system));
      reach({});
      expect(stateOf(rewound.system)).toEqual(stateOf(whole));
      expect(rewound.output()).toBe("11 7 -4 8192 9 ");
    }),
    seeded(30),
  );
});
