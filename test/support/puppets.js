import { boot, toy } from "./machine.js";

/** Each process idles until s0 names a routine, runs it on s2 to s8, leaves the result in s1, and idles again. */
const PUPPET = toy(`
_start: open "file", O_RDWR | O_CREAT
done:   li s0, 0
idle:   yield
        beqz s0, idle
        jr s0
load:   lw s1, 0(s2)
        j done
store:  sw s3, 0(s2)
        j done
call:   mv a7, s2
        mv a0, s3
        mv a1, s4
        mv a2, s5
        mv a3, s6
        mv a4, s7
        mv a5, s8
        ecall
        mv s1, a0
        j done
`);
const [SP, S0, S1, S2] = [2, 8, 9, 18];
const ROUTINES = Object.fromEntries(PUPPET.executable.symbols.map(({ name, address }) => [name, address]));

/** Real processes on a real system, which a test can tell what to do next. Descriptor 3 is the file "file". */
export class Puppets {
  constructor(settings, options) {
    const { system, output } = boot(PUPPET, settings, options);
    Object.assign(this, { system, output });
    this.system.run({ instruction: 12 });
    // A few bytes that a call may fill in, at the start of the stack's top page.
    this.scratch = (this.registersOf(1)[SP] & ~0xfff) >>> 0;
  }

  registersOf(pid) {
    const { kernel, machine } = this.system;
    const process = kernel.processes.get(pid);
    if (!process || process.state === "exited") return undefined;
    return process === kernel.scheduler.current ? machine.cpu.registers : process.registers;
  }

  /** Runs [pid, routine, ...operands] orders at the same time. Gives each result, or "signal N". */
  together(orders) {
    const { kernel, machine } = this.system;
    for (const [pid, routine, ...operands] of orders) {
      this.registersOf(pid).set([...operands, 0, 0, 0, 0, 0, 0].slice(0, 7), S2);
      this.registersOf(pid)[S0] = ROUTINES[routine];
    }
    const isBusy = () => kernel.processes.living().some(({ pid }) => this.registersOf(pid)[S0] !== 0);
    for (let rounds = 0; isBusy(); rounds++) {
      if (rounds > 20_000) throw new Error("no progress");
      this.system.runBriefly({ instruction: machine.cpu.retired + 8 }, 5000);
    }
    return orders.map(
      ([pid]) =>
        this.registersOf(pid)?.[S1] ?? `signal ${kernel.processes.records[pid - 1].exitStatus - 128}`,
    );
  }

  load = (pid, address) => this.together([[pid, "load", address]])[0];
  store = (pid, address, value) => this.together([[pid, "store", address, value]])[0];
  call = (pid, number, ...args) => this.together([[pid, "call", number, ...args]])[0];
}
