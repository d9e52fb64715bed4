// Builds the tiny kernels of `kernels/`, and boots them in QEMU. The benchmark uses this too.
//
// The serial line carries an access to the kernel: 8 bytes of address with the highest first, its kind, its mode, and its
// controls. One byte comes back: RISC-V's cause or x86's error code, or one of those in `OUTCOMES`.
import { execFileSync, spawn } from "node:child_process";
import { on, once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { hex, Memory, PAGE } from "./tables.js";

export const TOOLS = [
  "qemu-system-riscv32",
  "qemu-system-riscv64",
  "qemu-system-i386",
  "qemu-system-x86_64",
  "clang",
  "ld.lld",
];

/** Where user mode finds the instructions that make its accesses. */
export const USER_CODE = 0x1000n;

const UART = 0x10000000n;
const READY = 0xff;
const BREAKPOINT_CAUSE = 3;
const OUTCOMES = { 254: "allowed", 253: "general protection" };
const KINDS = ["read", "write", "fetch"];
const CONTROLS = { sum: 1, mxr: 2, smep: 1, smap: 2, noWriteProtect: 4 };

// biome-ignore format: a table
const X86 = {
  ia32: { qemu: "i386", cr4: 0x10, efer: 0 },
  pae: { qemu: "x86_64", cr4: 0x20, efer: 0x800 },
  "x86-64": { qemu: "x86_64", cr4: 0x20, efer: 0x900 },
};

/** A kernel's tables, to which a test adds. Its first root has the kernel itself, and the code for user mode. */
export class Plan extends Memory {
  constructor(arch, firstTable) {
    super(arch, firstTable);
    this.ram = this.isRiscV ? 0x80000000n : 0n;
    this.loadAddress = this.isRiscV ? this.ram : 0x100000n;
    this.root = this.newKernelRoot();
    this.map(this.root, USER_CODE, this.loadAddress + PAGE, this.isRiscV ? "V R X U" : "P U");
  }

  newKernelRoot() {
    const root = this.newTable();
    this.mapPages(root, this.loadAddress, this.loadAddress, 2, this.isRiscV ? "V R W X" : "P W");
    if (this.isRiscV) this.map(root, UART, UART, "V R W");
    return root;
  }

  /** Puts a breakpoint instruction there, so that a fetch that is allowed comes back to the kernel. */
  prepareTarget(physical) {
    this.words.set(physical, this.isRiscV ? 0x00100073n : 0xccccccccn);
  }
}

function build(folder, plan, defines) {
  const { arch, isRiscV } = plan;
  const words = [...plan.words].map(([address, word]) => `.quad ${hex(address)}, ${hex(word)}\n`);
  writeFileSync(join(folder, "plan.inc"), words.join(""));
  const usual = isRiscV
    ? { WORKING_HART: 0, DELEGATED: 0xffff }
    : { CR4_BITS: X86[arch].cr4, EFER_BITS: X86[arch].efer, ...(arch === "x86-64" && { LONG_MODE: 1 }) };
  const all = { ...usual, USER_CODE, ROOT_REGISTER: plan.rootRegister(plan.root), ...defines };
  const target = isRiscV ? `riscv${arch === "sv32" ? 32 : 64}` : "i386";
  const source = fileURLToPath(new URL(`kernels/${isRiscV ? "risc-v" : "x86"}.S`, import.meta.url));
  const flags = Object.entries(all).map(([name, value]) => `-D${name}=${hex(value)}`);
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder });
  run("clang", `--target=${target}-unknown-elf`, "-I.", ...flags, "-c", source, "-o", "kernel.o");
  run("ld.lld", "-N", `-Ttext=${hex(plan.loadAddress)}`, "kernel.o", "-o", "kernel.elf");
  return isRiscV ? target : X86[arch].qemu;
}

/** A running QEMU, which is asked through QMP on its stdin and stdout. */
export class Qemu {
  constructor(system, args, folder) {
    const common = ["-nodefaults", "-display", "none", "-qmp", "stdio", "-gdb", "tcp:127.0.0.1:0"];
    this.process = spawn(`qemu-system-${system}`, [...common, ...args], {
      cwd: folder,
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.exited = once(this.process, "exit");
    this.process.stdin.on("error", () => {});
    this.lines = createInterface({ input: this.process.stdout })[Symbol.asyncIterator]();
  }

  async start() {
    await this.execute("qmp_capabilities");
    this.port = await this.portOf("gdb");
    this.target = `:${this.port}`;
  }

  /** QEMU chooses each port itself, so no two tests can want the same one. */
  async portOf(label) {
    const { filename } = (await this.execute("query-chardev")).find((each) => each.label === label);
    return Number(/127\.0\.0\.1:(\d+)/.exec(filename)[1]);
  }

  async execute(command, args = {}) {
    this.process.stdin.write(`${JSON.stringify({ execute: command, arguments: args })}\n`);
    for (;;) {
      const { value, done } = await this.lines.next();
      if (done) throw new Error(`QEMU ended before it answered ${command}`);
      const reply = JSON.parse(value);
      if (reply.error) throw new Error(reply.error.desc);
      if ("return" in reply) return reply.return;
    }
  }

  monitor(line) {
    return this.execute("human-monitor-command", { "command-line": line });
  }

  async isRunning() {
    return (await this.execute("query-status")).running;
  }

  async stop() {
    this.process.kill("SIGKILL");
    await this.exited;
  }
}

export class Kernel extends Qemu {
  /** `defines` go to the assembler, and `flags` to QEMU. */
  constructor(folder, plan, { defines = {}, flags = [] } = {}) {
    const system = build(folder, plan, defines);
    const machine = plan.isRiscV ? ["-machine", "virt", "-bios", "none"] : ["-cpu", "max", "-no-reboot"];
    const serial = ["-serial", "tcp:127.0.0.1:0,server=on,wait=off,nodelay=on"];
    super(system, [...machine, "-m", "32M", "-S", "-kernel", "kernel.elf", ...serial, ...flags], folder);
    this.plan = plan;
  }

  /** Gives the kernel once it has turned paging on. */
  async boot() {
    await this.start();
    this.serial = connect({ host: "127.0.0.1", port: await this.portOf("serial0"), noDelay: true });
    this.serial.on("error", () => {});
    this.received = on(this.serial, "data");
    // What the kernel sends before QEMU has accepted the connection would be lost.
    const isWaiting = ({ label, filename }) => label === "serial0" && filename.startsWith("disconnected");
    while ((await this.execute("query-chardev")).some(isWaiting));
    await this.execute("cont");
    if ((await this.nextByte()) !== READY) throw new Error("the kernel trapped as it started");
    return this;
  }

  async nextByte() {
    const { value } = await this.received.next();
    return value[0][0];
  }

  send({ address, access, user = false, control }) {
    const bytes = Buffer.from([
      0,
      0,
      0,
      0,
      0,
      0,
      0,
      0,
      KINDS.indexOf(access),
      Number(user),
      CONTROLS[control] ?? 0,
    ]);
    bytes.writeBigUInt64BE(address);
    this.serial.write(bytes);
  }

  /** Really makes the access. It gives "allowed", "general protection", or the fault's cause or error code. */
  async access(access) {
    this.send(access);
    const byte = await this.nextByte();
    if (this.plan.isRiscV) return byte === BREAKPOINT_CAUSE ? "allowed" : byte;
    return OUTCOMES[byte] ?? byte;
  }

  stop() {
    this.serial?.destroy();
    return super.stop();
  }
}
