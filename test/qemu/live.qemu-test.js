// A live guest: what its registers say, and that it is left as it was found, whatever goes wrong.
import { once } from "node:events";
import { truncateSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/cli.js";
import { ask, askJson, boot, eventually, skipsWithoutQemu, start, unwrapped } from "./asking.js";
import { Plan, Qemu } from "./kernels.js";
import { hex, PAGE } from "./tables.js";

const MIB = 1n << 20n;
const PAGE_AT = 8n * MIB;
const STORE = { address: PAGE_AT + 8n, access: "write", user: true };

function planWithReadOnlyPage(arch) {
  const plan = new Plan(arch);
  const entry = plan.map(plan.root, PAGE_AT, plan.ram + PAGE_AT, plan.isRiscV ? "V R U COW" : "P U COW");
  return Object.assign(plan, { readOnlyEntry: entry });
}

/** Sends one packet to the stub of a stopped guest, as another debugger would. */
async function askStub({ port }, text) {
  const socket = connect(port, "127.0.0.1");
  const checksum = Buffer.from(text).reduce((sum, byte) => sum + byte, 0) % 256;
  socket.write(`$${text}#${checksum.toString(16).padStart(2, "0")}`);
  let heard = "";
  for await (const bytes of socket) {
    heard += bytes;
    const reply = /\$(.*)#..$/.exec(heard);
    if (reply) return reply[1];
  }
}

async function stateOf(qemu) {
  const isRunning = await qemu.isRunning();
  await qemu.execute("stop");
  const isInPhysicalMode = (await askStub(qemu, "qqemu.PhyMemMode")) !== "0";
  return { isRunning, isInPhysicalMode };
}

/** A port that leads to QEMU's. `watch` sees what is sent to QEMU, just before QEMU does. */
async function portLeadingTo({ port }, watch) {
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    near.on("data", async (bytes) => {
      near.pause();
      await watch(bytes.toString());
      far.write(bytes);
      near.resume();
    });
    near.on("end", () => far.end());
    far.on("data", (bytes) => near.write(bytes));
    far.on("close", () => near.destroy());
    for (const socket of [near, far]) socket.on("error", () => {});
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `:${server.address().port}`;
}

async function idleQemu(system, ...flags) {
  const qemu = new Qemu(system, ["-S", ...flags], scratchFolder());
  onTestFinished(() => qemu.stop());
  await qemu.start();
  return qemu;
}

const refusal = (pattern) => ({ status: 2, stdout: "", stderr: expect.stringMatching(pattern) });
const READS_MEMORY = /PhyMemMode:1/;

describe.skipIf(skipsWithoutQemu("qemu-system-m68k"))("a live guest", () => {
  test("is left running or stopped, after an answer or an error, and its memory is the same", async () => {
    const kernel = await boot(planWithReadOnlyPage("sv39"));
    await kernel.access(STORE);
    const tables = () => kernel.monitor(`xp /4096gx ${hex(kernel.plan.root)}`);
    const before = await tables();
    for (const isRunning of [true, false]) {
      for (const [line, status] of [
        ["why", 0],
        [`walk ${hex(PAGE_AT)} --user`, 0],
        ["maps --root 0x1000000", 2],
      ]) {
        await kernel.execute(isRunning ? "cont" : "stop");
        expect((await ask(kernel.target, line)).status, line).toBe(status);
        expect(await stateOf(kernel), line).toEqual({ isRunning, isInPhysicalMode: false });
      }
    }
    expect(await tables()).toBe(before);
  });

  test("has no device read, even where an entry says that a table is", async () => {
    const plan = new Plan("sv39");
    plan.map(plan.root, PAGE_AT, 0x10000000n, "V", 1);
    const kernel = await boot(plan);
    const reads = [];
    const target = await portLeadingTo(kernel, (text) => reads.push(...(text.match(/(?<=\$m)\w+/g) ?? [])));
    expect((await askJson(target, "check")).findings).toMatchObject([{ code: "outside-memory" }]);
    expect(reads.length).toBeGreaterThan(0);
    expect(reads.filter((address) => BigInt(`0x${address}`) < plan.ram)).toEqual([]);
  });

  test("runs on after Ctrl-C in the middle of a question", async () => {
    const kernel = await boot(new Plan("sv39"));
    const target = await portLeadingTo(
      kernel,
      (text) => READS_MEMORY.test(text) && asking.child.kill("SIGINT"),
    );
    const asking = start(target, "maps");
    expect(await asking.ended).toEqual({ status: 130, stdout: "", stderr: "" });
    await eventually(() => kernel.isRunning());
    expect(await stateOf(kernel)).toEqual({ isRunning: true, isInPhysicalMode: false });
  });

  test("that goes silent is given up on, and runs on once it wakes", async () => {
    const kernel = await boot(new Plan("sv39"));
    let hasFrozen = false;
    const target = await portLeadingTo(kernel, (text) => {
      if (!hasFrozen && READS_MEMORY.test(text)) hasFrozen = kernel.process.kill("SIGSTOP");
    });
    expect(await ask(target, "maps")).toEqual(refusal(/has gone silent/));
    kernel.process.kill("SIGCONT");
    await eventually(() => kernel.isRunning());
    expect(await stateOf(kernel)).toEqual({ isRunning: true, isInPhysicalMode: false });
  });

  test("that ends halfway gets a plain message", async () => {
    const kernel = await boot(new Plan("sv39"));
    const target = await portLeadingTo(kernel, (text) => READS_MEMORY.test(text) && kernel.stop());
    expect(await ask(target, "maps")).toEqual(refusal(/^error: QEMU closed the connection/));
  });

  test.runIf(process.platform === "linux")(
    "whose stub is busy is not stopped later by a connection left waiting",
    async () => {
      const kernel = await boot(new Plan("sv39"));
      const other = connect(kernel.port, "127.0.0.1");
      await once(other, "data");
      expect(await ask(kernel.target, "maps")).toEqual(refusal(/is busy.*--gdb stdio/));
      other.end("$D#44");
      await once(other, "close");
      expect((await ask(kernel.target, "maps")).status).toBe(0);
      expect(await kernel.isRunning()).toBe(true);
    },
  );

  test("with paging off, five levels or another processor gets a plain message", async () => {
    const riscV = await idleQemu("riscv64", "-machine", "virt", "-bios", "none");
    expect(await ask(riscV.target, "")).toEqual(refusal(/paging is off on hart 0 \(satp's MODE is 0\)/));
    expect(await ask(riscV.target, "--root 0x80000000 --arch ia32")).toEqual(
      refusal(/does not fit this guest/),
    );
    expect(await ask((await idleQemu("i386")).target, "")).toEqual(refusal(/paging is off .*CR0.PG = 0/));
    expect(await ask((await idleQemu("m68k", "-machine", "virt")).target, "")).toEqual(
      refusal(/only the tables of x86 and RISC-V/),
    );

    const plan = new Plan("x86-64");
    const fifth = plan.newTable();
    plan.write(fifth, plan.entry(plan.root, "P W U"));
    const kernel = await boot(plan, { defines: { CR4_BITS: 0x1020, ROOT_REGISTER: fifth } });
    expect(await ask(kernel.target, "")).toEqual(refusal(/five levels.*la57=off/));
  });

  test("names the hart that has paging on, or the fault", async () => {
    const kernel = await boot(planWithReadOnlyPage("sv39"), {
      defines: { WORKING_HART: 1 },
      flags: ["-smp", "2"],
    });
    expect(await ask(kernel.target, "why --hart 1")).toEqual(refusal(/no page fault.*has taken no trap/));
    await kernel.access(STORE);
    expect(await ask(kernel.target, "why")).toEqual(refusal(/paging is off on hart 0.*--hart 1/));
    expect(await ask(kernel.target, `why --satp ${hex(kernel.plan.rootRegister(kernel.plan.root))}`)).toEqual(
      refusal(/There is one with --hart 1/),
    );
    expect(await askJson(kernel.target, "why --hart 1")).toMatchObject({ reason: "W = 0" });
    expect(await ask(kernel.target, "why --hart 2")).toEqual(refusal(/no hart 2.*2 harts/));
  });

  test("asks for the process's root once the kernel has loaded its own", async () => {
    const plan = planWithReadOnlyPage("sv39");
    const kernelRoot = plan.newKernelRoot();
    // The kernel's own page at the address of the user's code must not pass for the code that faulted.
    plan.map(kernelRoot, 0x1000n, plan.ram, "V R X");
    const kernel = await boot(plan, { defines: { KERNEL_ROOT_REGISTER: plan.rootRegister(kernelRoot) } });
    await kernel.access(STORE);
    expect(await ask(kernel.target, "why")).toEqual(refusal(/has since loaded its own root.*--root/s));
    const { stdout } = await ask(kernel.target, `why --root ${hex(plan.root)}`);
    expect(unwrapped(stdout)).toMatch(
      /A write to 0x800008 in user mode faulted, at pc 0x1008\..*copy-on-write/,
    );
    expect(stdout).toContain(`L0[0] at ${hex(plan.readOnlyEntry)}: W = 0.`);
  });

  test("says that the tables were mended, or the TLB stale, if they now allow the access", async () => {
    const plan = planWithReadOnlyPage("sv39");
    plan.map(plan.root, 16n * MIB, plan.readOnlyEntry - (plan.readOnlyEntry % PAGE), "V R W");
    const kernel = await boot(plan);
    await kernel.access(STORE);
    await kernel.execute("stop");
    // 0xd7 is V, R, W, U, A and D.
    expect(await askStub(kernel, `M${(16n * MIB).toString(16)},1:d7`)).toBe("OK");
    expect(await askJson(kernel.target, "why")).toMatchObject({
      fault: false,
      physical: hex(plan.ram + STORE.address),
      message: expect.stringMatching(/mended.*TLB was stale.*sfence\.vma/),
    });
  });

  test("finds a fault that went to machine mode", async () => {
    const kernel = await boot(planWithReadOnlyPage("sv32"), { defines: { DELEGATED: 0 } });
    expect(await kernel.access(STORE)).toBe(15);
    expect(unwrapped((await ask(kernel.target, "why")).stdout)).toMatch(
      /in machine mode.*write to 0x800008 in user mode.*mcause 15.*W = 0/,
    );
  });

  test("tells an access fault from a page fault, and names the entry that leads nowhere", async () => {
    const plan = new Plan("sv39");
    const entry = plan.map(plan.root, PAGE_AT, 0x200000000n, "V R W U");
    const kernel = await boot(plan);
    expect(await kernel.access(STORE)).toBe(7);
    expect(await ask(kernel.target, "why")).toEqual(
      refusal(new RegExp(`not a page fault.*${hex(entry)}.*0x200000008, which is not in RAM`, "s")),
    );
  });

  test("a table that -p has left out of a core is not blamed on the kernel", async () => {
    const plan = new Plan("ia32");
    plan.map(plan.root, 0x5000n, plan.root, "P W");
    const kernel = await boot(plan);
    await kernel.monitor("dump-guest-memory -p core");
    for (const question of ["check", "walk 0x1000"])
      expect(await ask("core", question, kernel.folder)).toEqual(
        refusal(/the table at 0x00201000 is not in this core; .* with no -p/),
      );
  });

  test("under x86 asks what the access was, leaves CR3's flags out, and translates a virtual root, live and in a core", async () => {
    const plan = planWithReadOnlyPage("ia32");
    const processRoot = plan.newTable();
    plan.map(processRoot, PAGE_AT, 9n * MIB, "P W U");
    plan.map(plan.root, 0xc0000000n, 0n, "P W PS", 1);
    const kernel = await boot(plan, { defines: { ROOT_REGISTER: plan.root | 0x18n } });
    expect(await kernel.access(STORE)).toBe(7);
    await kernel.monitor("dump-guest-memory core");
    for (const target of [kernel.target, join(kernel.folder, "core")]) {
      expect(await ask(target, "why")).toEqual(refusal(/CR2 = 0x800008.*--access/));
      expect(await askJson(target, "why --access write --user")).toMatchObject({
        root: "0x00200000",
        reason: "W = 0",
      });
      const { stdout } = await ask(target, `maps --root ${hex(0xc0000000n + processRoot)}`);
      expect(unwrapped(stdout)).toMatch(
        /taken as a virtual address.*0x00800000-0x00800fff 4 KiB 0x00900000 rwx user/,
      );
    }
    truncateSync(join(kernel.folder, "core"), 20_000_000);
    expect(await ask("core", "", kernel.folder)).toEqual(refusal(/^error: core: this core is cut short/));
  });
});
