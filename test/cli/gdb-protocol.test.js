// Speaks gdb's remote protocol by hand, as its manual gives it. `npm run test:c` drives gdb itself.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CLI, pagewalk, scratchFolder } from "../support/cli.js";

const TEXT = 0x400000;
const hex = (number) => number.toString(16);
const checksum = (text) =>
  hex([...text].reduce((sum, each) => sum + each.charCodeAt(0), 0) % 256).padStart(2, "0");
const packet = (text) => `$${text}#${checksum(text)}`;
const pcIn = (registers) => Buffer.from(registers, "hex").readUInt32LE(4 * 32);

function folderWith(source) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "toy.s"), `.include "pagewalk.inc"\n${source}`);
  return cwd;
}

/** Gives a way to make connections to it. */
async function serve(source, ...flags) {
  const server = spawn(process.execPath, [CLI, "debug", "toy.s", "--gdb", "0", ...flags], {
    cwd: folderWith(source),
  });
  onTestFinished(() => server.kill());
  const [greeting] = await once(server.stderr, "data");
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(greeting)[1]);
  return () => {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
    let received = "";
    socket.on("data", (text) => {
      received += text;
    });
    const take = async (pattern) => {
      while (!pattern.test(received)) await once(socket, "data");
      const match = pattern.exec(received);
      received = received.slice(match.index + match[0].length);
      return match[1];
    };
    const reply = () => take(/\$((?:OK|[^O#][^#]*)?)#../);
    const ask = (text) => socket.write(packet(text)) && reply();
    const monitor = async (command) => {
      socket.write(packet(`qRcmd,${Buffer.from(command).toString("hex")}`));
      const printed = await take(/\$O([0-9a-f]+)#..\$OK#../);
      return Buffer.from(printed, "hex").toString();
    };
    return { socket, take, reply, ask, monitor };
  };
}

test("noise, a bad checksum and a garbled request are each refused, and the next request is answered", async () => {
  const { socket, take, ask } = (await serve("nop\n nop\n exit 3"))();
  socket.write(
    Buffer.from(
      Array.from({ length: 3000 }, (_, index) => (index * 37) % 251).filter(
        (byte) => byte !== 3 && byte !== 36,
      ),
    ),
  );
  socket.write("$g#00");
  expect(await take(/(-)/)).toBe("-");
  socket.write(packet("q".repeat(100_000)));
  expect(await take(/(-)/)).toBe("-");
  for (const garbled of [
    "mzz,4",
    "m400000",
    "M400000,4:12",
    "Z0,,4",
    "Z2,0,ffffffff",
    "P99=00000000",
    "Hgx",
    "vCont;q",
    "m0,4",
  ])
    expect({ request: garbled, answer: await ask(garbled) }).toEqual({ request: garbled, answer: "E01" });
  expect(await ask("qNoSuchThing")).toBe("");
  expect(await ask(`vFile:open:${Buffer.from("toy.s").toString("hex")},0,0`)).toBe("F-1,2");
  // nop is addi x0, x0, 0.
  expect(await ask(`m${hex(TEXT)},4`)).toBe("13000000");
  expect(await ask("c")).toBe("W03");
});

test("a connection that is dropped in an endless run ends nothing else, and Ctrl-C stops such a run", async () => {
  const open = await serve("nop\n1: addi t0, t0, 1\n j 1b");
  const first = open();
  await first.ask(`Z0,${hex(TEXT + 4)},4`);
  expect(await first.ask("c")).toBe("T05thread:1;swbreak:;");
  await first.ask(`z0,${hex(TEXT + 4)},4`);
  await first.ask(`Z0,${hex(TEXT)},4`);
  first.socket.write(`${packet("c")}$m4000`);
  await first.take(/(\+)/);
  first.socket.resetAndDestroy();

  const second = open();
  expect([TEXT + 4, TEXT + 8]).toContain(pcIn(await second.ask("g")));
  second.socket.write(`${packet("c")}\x03`);
  expect(await second.reply()).toBe("T02thread:1;");
  // The first connection's breakpoint went with it.
  expect(await second.ask("bc")).toBe("T05thread:1;replaylog:begin;");
  expect(await second.ask("s")).toBe("T05thread:1;");
  expect(await second.ask("vKill;1")).toBe("OK");
  expect(pcIn(await open().ask("g"))).toBe(TEXT);
});

test("reading a page that is in swap sets no bit and causes no fault", async () => {
  const sweep =
    "map_memory 8 * PAGE\n li t0, 8\n li t1, PAGE\n1: sw t0, 0(a0)\n add a0, a0, t1\n addi t0, t0, -1\n bnez t0, 1b\n ebreak";
  const { ask, monitor } = (await serve(sweep, "--frames", "4"))();
  expect(await ask("c")).toBe("T05thread:1;");
  const look = async () => ({
    stats: await monitor("stats"),
    tables: await monitor("tables"),
    tlb: await monitor("tlb"),
  });
  const before = await look();
  expect(await monitor("pte 0x40000000")).toContain("in swap slot");
  expect(await ask("m40000000,4")).toBe("08000000");
  expect(await ask("m40007000,4")).toBe("01000000");
  expect(await ask("M40000000,1:09")).toBe("E01");
  expect(await look()).toEqual(before);
  expect(await monitor("evict 0x40007000")).toContain("behind gdb's back");
});

test("on stdio it answers what it is sent, and ends when its input does", () => {
  const cwd = folderWith('print "hi"\n exit 5');
  const { status, stdout } = pagewalk(["debug", "toy.s", "--gdb", "stdio"], {
    cwd,
    input: `$?#00${packet("?")}$unfinished`,
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: `-+${packet("T05thread:1;")}` });
  const refused = pagewalk(["debug", "toy.s", "--gdb", "0.0.0.0:1234"], { cwd });
  expect(refused.status).toBe(2);
  expect(refused.stderr).toContain("--gdb takes stdio or a port of 127.0.0.1");
});
