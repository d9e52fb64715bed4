// The real gdb, with pagewalk between it and QEMU.
import { describe, expect, test } from "vitest";
import { CLI } from "../support/cli.js";
import { ask, boot, eventually, launch, skipsWithoutQemu, start } from "./asking.js";
import { Plan } from "./kernels.js";
import { hex, PAGE } from "./tables.js";

const PAGE_AT = 0x800000n;

/** `isDirect` leaves pagewalk out. With `staysOpen`, gdb goes on to read commands from its stdin. */
function gdb(kernel, commands, { isDirect, staysOpen } = {}) {
  const through = `| "${process.execPath}" "${CLI}" qemu ${kernel.target} --gdb stdio`;
  const target = `target remote ${isDirect ? `127.0.0.1${kernel.target}` : through}`;
  const all = ["set remotetimeout 60", target, ...commands].flatMap((command) => ["-ex", command]);
  // The x86-64 kernel is in an ELF32, which would mislead gdb.
  const symbols = kernel.plan.arch === "x86-64" ? [] : ["kernel.elf"];
  return launch("gdb-multiarch", ["-nx", staysOpen ? "-q" : "-batch", ...all, ...symbols], kernel.folder);
}

/** No two of its pages join, so `maps` has a line for each. */
function scatteredPlan(pages) {
  const plan = new Plan("sv39");
  for (let page = 0n; page < pages; page++)
    plan.map(plan.root, PAGE_AT + page * PAGE, (1n << 33n) - page * PAGE, "V R U");
  return plan;
}

/** gdb shows what `monitor` prints on stderr. */
const everything = ({ stdout, stderr }) => stdout + stderr;

describe.skipIf(skipsWithoutQemu("gdb-multiarch"))("gdb through pagewalk", () => {
  test("breaks, steps, reads, writes and detaches as it does without it", async () => {
    // The bytes are those that the protocol has to escape.
    const commands = [
      "break *trap",
      "echo WAITING\\n",
      "continue",
      "stepi",
      "p/x $t0",
      "set {int}$pc = 0x2a7d2423",
      "x/wx $pc",
      "set {int}$pc = 0x13",
      "delete",
      "detach",
    ];
    const outputs = [];
    for (const isDirect of [true, false]) {
      const kernel = await boot(new Plan("sv39"));
      const { printed, ended } = gdb(kernel, commands, { isDirect });
      await eventually(() => printed.stdout.includes("WAITING"));
      kernel.send({ address: PAGE_AT, access: "write" });
      const { stdout, stderr } = await ended;
      outputs.push({
        stdout: stdout.slice(stdout.indexOf("Breakpoint 1 at")),
        stderr,
        isRunning: await kernel.isRunning(),
      });
    }
    expect(outputs[0]).toMatchObject({
      stdout: expect.stringMatching(/\$1 = 0xf\n.*0x2a7d2423/s),
      isRunning: true,
    });
    expect(outputs[1]).toEqual(outputs[0]);
  });

  test.each(["sv39", "x86-64"])("interrupts under %s, asks both monitors, and kills", async (arch) => {
    const kernel = await boot(new Plan(arch));
    const commands = [
      "echo WAITING\\n",
      "continue",
      "monitor maps",
      "monitor info status",
      "monitor walk",
      "monitor maps --bad",
      "monitor help",
      "x/bx 0x1000",
      "kill",
    ];
    const { child, printed, ended } = gdb(kernel, commands);
    await eventually(async () => printed.stdout.includes("WAITING") && (await kernel.isRunning()));
    child.kill("SIGINT");
    const { stdout, stderr } = await ended;
    // 0x1000 can be read only as a virtual address. It has `lw a1, 0(a0)`, or `mov (%rbx), %al`.
    expect(stdout).toMatch(
      new RegExp(`received signal SIGINT.*0x1000:\\s+${arch === "sv39" ? "0x83" : "0x8a"}`, "s"),
    );
    expect(stderr).toMatch(
      /r-x user.*VM status: paused.*error: `walk` takes one address.*unknown option '--bad'.*pagewalk answers.*gpa2hva/s,
    );
    await kernel.exited;
  });

  test("gives a long answer whole, and leaves the guest stopped after `disconnect`", async () => {
    const plan = scatteredPlan(1000n);
    const kernel = await boot(plan);
    await kernel.access({ address: 0n, access: "read" });
    const { stderr } = await gdb(kernel, [
      `eval "monitor maps --json --root %p", ${hex(plan.root)}`,
      "disconnect",
    ]).ended;
    expect(await kernel.isRunning()).toBe(false);
    const atTheShell = await ask(kernel.target, "maps --json");
    expect(atTheShell.stdout.length).toBeGreaterThan(150_000);
    expect(stderr).toBe(atTheShell.stdout);
    // gdb has turned on the stub's numbering of processes, which outlasts it.
    await kernel.execute("cont");
    await ask(kernel.target, "check");
    expect(await kernel.isRunning()).toBe(true);
  });

  test("stays in step with gdb after Ctrl-C in the middle of a long answer", async () => {
    const kernel = await boot(scatteredPlan(30_000n));
    const { child, printed, ended } = gdb(kernel, [], { staysOpen: true });
    child.stdin.write("monitor maps --json\n");
    await eventually(() => printed.stderr.includes("ranges"));
    child.kill("SIGINT");
    await eventually(() => printed.stderr.includes("Quit"));
    child.stdin.end("x/bx 0x1000\nmonitor check\ndetach\n");
    const { stdout, stderr } = await ended;
    expect(stdout).toMatch(/0x1000:\s+0x83.*detached/s);
    expect(stderr.slice(stderr.indexOf("Quit"))).toMatch(/^Quit\nRISC-V Sv39.*\n\nNo findings/);
  });

  test("asks about gdb's present hart, and leaves gdb on it", async () => {
    const kernel = await boot(new Plan("sv39"), { defines: { WORKING_HART: 1 }, flags: ["-smp", "2"] });
    const commands = [
      "monitor check",
      "thread 2",
      "info threads",
      "thread apply all p 1",
      "monitor check",
      "monitor check --hart 0",
      "p $mhartid",
      "detach",
    ];
    const output = await gdb(kernel, commands).ended;
    expect(everything(output).match(/paging is off on hart \d|from satp of hart \d/g)).toEqual([
      "paging is off on hart 0",
      "from satp of hart 1",
      "paging is off on hart 0",
    ]);
    expect(output.stdout).toContain("$3 = 1");
  });

  test("stays in step if pagewalk is so slow to start that gdb repeats itself", async () => {
    const kernel = await boot(new Plan("sv39"));
    const { child, printed } = start(kernel.target, "--gdb stdio");
    child.stdin.write("+$qSupported#37$qSupported#37");
    await eventually(() => printed.stdout.includes("PacketSize"));
    child.stdin.write("+$qC#b4");
    await eventually(() => printed.stdout.includes("$QC"));
    expect(printed.stdout).toMatch(/^\+\$PacketSize[^$]*#..\+\$QC01#f5$/);
  });

  test("hears when QEMU ends", async () => {
    const kernel = await boot(new Plan("sv39"));
    const { printed, ended } = gdb(kernel, ["echo WAITING\\n", "continue"]);
    await eventually(async () => printed.stdout.includes("WAITING") && (await kernel.isRunning()));
    await kernel.stop();
    expect(everything(await ended)).toMatch(/Remote (connection closed|communication error)/);
  });
});
