// No clock decides a mark, and nothing that a script calls can crash the command or pass for success.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import { compileScript } from "../../src/lab/loading/compile-script.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";
import { OWN_ENGINE } from "../../src/lab/loading/script.js";
import { CLI, folderWith } from "../support/cli.js";
import { firstFinding, lineWith, MODEL, modelWith } from "../support/pagers.js";

const ENDLESS_PATTERN = '/(a+)+b/.test("a".repeat(99));';
const inFault = (statement) => modelWith("let user = users", `${statement}\nlet user = users`);

function load(text, host, engine) {
  const code = compileScript({ path: "pager.ts", text }, () => undefined);
  return loadPager(code, host, engine);
}

/** In a group of its own, so that a signal can reach its child too. */
function start(cwd, line) {
  const command = spawn(process.execPath, [CLI, ...line.split(" ")], { cwd, detached: true });
  const ending = once(command, "close").then(([status, signal]) => ({ status, signal }));
  onTestFinished(() => command.kill("SIGKILL"));
  return { command, ending, signal: (name) => process.kill(-command.pid, name) };
}

describe("steps", () => {
  const SMALL = { ...OWN_ENGINE, allowance: { ...OWN_ENGINE.allowance, steps: 100_000 } };
  const loops = (count) => inFault(`for (let i = 0; i < ${count}; i++);`);

  test("a turn may take its steps and no more, though an hour passes at each look at the clock", () => {
    let time = 0;
    const host = {
      ...NODE_HOST,
      now: () => (time += 3_600_000),
      holdsMoreThan: () => false,
      cpuSeconds: () => 0,
    };
    expect(firstFinding(load(loops(99_000), host, SMALL), 1, 1)).toBe(undefined);
    const text = loops(100_000);
    expect(firstFinding(load(text, host, SMALL), 1, 1)).toMatchObject({
      code: "timeout",
      line: lineWith(text, "i < 100000"),
    });
  });

  test("a stage may take those of 50 turns", () => {
    const pager = load(loops(99_000), NODE_HOST, SMALL);
    pager.beginStage();
    expect(firstFinding(pager, 1, 1).sentences[0]).toContain("5,000,000 steps over this stage");
  });

  test("CPU time stops a loop whose steps are slow", () => {
    let seconds = 0;
    const host = { ...NODE_HOST, cpuSeconds: () => seconds++ };
    expect(firstFinding(load(inFault("for (;;);"), host), 1, 1).sentences[0]).toContain(
      "10 seconds of CPU time",
    );
  });
});

test("a right pager passes, though it is stopped in a turn for longer than any turn may take", async () => {
  const { cwd } = folderWith({ "pager.ts": inFault("for (let i = 0; i < 100_000; i++);") });
  const { command, ending, signal } = start(cwd, "lab check pager.ts --stage 2");
  await once(command.stdout, "data");
  await sleep(100);
  signal("SIGSTOP");
  await sleep(12_000);
  signal("SIGCONT");
  expect(await ending).toEqual({ status: 0, signal: null });
});

describe("under lab check", () => {
  test.each([
    ['process.send("debug");', "", "crash", "called process.send"],
    ["process.send = () => {};", "", "crash", "replaced process.send"],
    ["try { process.exit(0); } catch {}", "", "crash", "ended the process"],
    ['require("fs").writeSync(4, "passed\\n");', "", "crash", "the checker's own pipe"],
    ["Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);", "", "timeout", "waited for something"],
    ['require("fs").readSync(3, Buffer.alloc(1));', "", "timeout", "waited for something"],
    [ENDLESS_PATTERN, "", "timeout", "10 seconds of CPU time"],
    [ENDLESS_PATTERN, " --sandbox", "timeout", "10 seconds of CPU time"],
  ])("%s%s is a %s", (statement, flags, code, words) => {
    const text = inFault(statement);
    const { status, stdout } = folderWith({ "pager.ts": text }).run(
      `lab check pager.ts --stage 1 --json${flags}`,
    );
    // Of these two, nothing can be asked afterwards.
    const line = statement.includes("Sync") ? null : lineWith(text, statement);
    expect({ status, findings: JSON.parse(stdout).stages[0].findings }).toMatchObject({
      status: 1,
      findings: [{ code, line, message: expect.stringContaining(words) }],
    });
  });
});

describe("in the command's own process", () => {
  test.each([
    ["run hello", "process.exit(0);"],
    ["run hello", 'require("node:process").reallyExit(0);'],
    ["run hello", 'process.on("exit", () => { process.exitCode = 0; }); throw 1;'],
    ["compare hello --frames 5,6,7 --jobs 2", "if (machine.frameCount() > 5) process.exit(0);"],
  ])("%s: %s is a crash, with status 1", (line, statement) => {
    const { status, stderr } = folderWith({ "pager.ts": inFault(statement) }).run(`${line} --pager pager.ts`);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/crash\W+The pager/) });
  });

  test.each(["process.exit(0)", "null.field", "{ for (;;); }"])(
    "%s, left for later, is a crash",
    (action) => {
      const text = `Promise.resolve().then(() => ${action});\n${MODEL}`;
      // The debugger waits for its input, so what was left for later gets its chance.
      const { status, stderr } = folderWith({ "pager.ts": text }).run(
        "debug hello --pager pager.ts",
        "continue\n",
      );
      expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/crash\W+The pager/) });
    },
  );

  test("the debugger outlives process.exit", () => {
    const { run } = folderWith({ "pager.ts": inFault("process.exit(0);") });
    expect(run("debug hello --pager pager.ts", "continue\nhelp\n").stdout).toMatch(/process\.exit.*goto/s);
  });

  test("Ctrl-C stops an endless regular expression", async () => {
    const { cwd } = folderWith({
      "pager.ts": inFault(`require("fs").writeSync(1, "."); ${ENDLESS_PATTERN}`),
    });
    const { command, ending, signal } = start(cwd, "run hello --pager pager.ts");
    await once(command.stdout, "data");
    await sleep(3000);
    signal("SIGINT");
    expect(await ending).toEqual({ status: null, signal: "SIGINT" });
  });
});
