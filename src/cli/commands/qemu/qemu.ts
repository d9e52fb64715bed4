import { existsSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import type { Command } from "commander";
import { InputError, withPlace } from "../../../base/input-error.js";
import { printable, quote } from "../../../base/text.js";
import { ask, isQuestion, type Reply, type Request } from "../../../qemu/questions/questions.js";
import { type DumpFile, openDump } from "../../../qemu/targets/dump.js";
import { openStub } from "../../../qemu/targets/stub.js";
import { examples, integerFlag } from "../../flags/flags.js";
import { onFile } from "../../host/files.js";
import { INTERRUPTED } from "../../host/interrupt.js";
import { STDOUT, styleFor, write } from "../../host/terminal.js";
import { standBetween } from "./between.js";
import {
  defineQuestionFlags,
  parseAddress,
  QUESTION_LINES,
  type QuestionFlags,
  readChoices,
  readRequest,
} from "./request.js";
import { StubSocket } from "./stub-socket.js";

interface QemuFlags extends QuestionFlags {
  readonly base?: string;
  readonly gdb?: string;
}

const FOUND_A_MISTAKE = 1;
const CHARACTERS_AT_ONCE = 1 << 16;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

export function define(command: Command): void {
  command
    .description(
      "Reads the page tables of a real kernel under QEMU, such as xv6, Pintos or Linux, and says why it faulted.",
    )
    .argument("<target>", "QEMU's gdb stub, as :PORT, or a file from dump-guest-memory or pmemsave")
    .argument("[question...]", "one of those below (default: maps)");
  defineQuestionFlags(command)
    .option("--base <ADDRESS>", "the file is an image from pmemsave, which starts at this physical address")
    .option("--gdb <stdio>", "stand between gdb and QEMU, and answer `monitor QUESTION`")
    .addHelpText("after", `\nQuestions:\n${QUESTION_LINES.join("\n")}`)
    .addHelpText(
      "after",
      examples(
        "qemu :26000 why",
        "qemu :26000 walk 0x4008 --access write --user --root 0x87f6c000",
        "qemu xv6.core maps --satp 0x8000000000087f6c",
      ) +
        "\n  (gdb) target remote | pagewalk qemu :26000 --gdb stdio" +
        '\n  (gdb) eval "monitor check --root %p --root %p", p->pagetable, np->pagetable',
    )
    .action(async (target: string, words: string[], flags: QemuFlags) => {
      const port = portIn(target);
      if (port !== undefined && flags.base !== undefined)
        throw new InputError("--base is for an image of memory, and not for a port");
      if (flags.gdb !== undefined) return serveGdb(port, words, flags);
      const request = readRequest(command, words, flags);
      const reply = port === undefined ? await askFile(target, request, flags) : await askPort(port, request);
      printReply(reply);
      if (reply.hasFindings) process.exitCode = FOUND_A_MISTAKE;
    });
}

/** Undefined if the target is a file. */
function portIn(target: string): number | undefined {
  const [, host, port = ""] = /^(.*):(\w*)$/.exec(target) ?? [];
  if (host !== undefined && /^(|localhost|127\.0\.0\.1)$/i.test(host))
    return integerFlag("the port", port, 1, 65_535);
  if (existsSync(target)) return undefined;
  if (/^\d+$/.test(port))
    throw new InputError(
      `pagewalk connects only to this computer: write :${port}, localhost:${port} or 127.0.0.1:${port}, and not ${quote(target)}`,
    );
  if (/^\d{1,5}$/.test(target))
    throw new InputError(`there is no file ${target}; for a port, write :${target}`);
  if (isQuestion(target))
    throw new InputError(`the target comes first, as in \`pagewalk qemu :26000 ${target}\``);
  return undefined;
}

function askFile(path: string, request: Request, flags: QemuFlags): Promise<Reply> {
  const base = flags.base === undefined ? undefined : parseAddress("--base", flags.base);
  if (base !== undefined && base >> 52n !== 0n)
    throw new InputError("--base is a physical address, and has at most 52 bits");
  const file = openFile(path);
  const guest = withPlace(path, () => openDump(file, base === undefined ? undefined : Number(base)));
  return ask(guest, request);
}

function openFile(path: string): DumpFile {
  // To open a pipe would be to wait for its writer.
  const stats = onFile("read", path, () => statSync(path));
  if (!stats.isFile()) {
    const why = stats.isDirectory()
      ? "it is a folder"
      : "it is not an ordinary file, and a dump is read out of order";
    throw new InputError(`cannot read ${printable(path)}: ${why}`);
  }
  const descriptor = onFile("read", path, () => openSync(path, "r"));
  return {
    size: fstatSync(descriptor).size,
    read(offset, length) {
      const bytes = new Uint8Array(length);
      const count = onFile("read", path, () => readSync(descriptor, bytes, 0, length, offset));
      return bytes.subarray(0, count);
    },
  };
}

/** The guest is let go before the answer is printed, so a slow reader does not hold it up. */
async function askPort(port: number, request: Request): Promise<Reply> {
  const stub = await StubSocket.open(port);
  const interrupt = (): void => stub.interrupt();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    await stub.greet();
    return await ask(await openStub(stub), request);
  } finally {
    await stub.close();
    if (stub.isInterrupted) process.exit(INTERRUPTED);
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

function printReply(reply: Reply): void {
  let waiting = "";
  reply.write((line) => {
    waiting += `${line}\n`;
    if (waiting.length < CHARACTERS_AT_ONCE) return;
    write(STDOUT, waiting);
    waiting = "";
  }, styleFor(STDOUT));
  write(STDOUT, waiting);
}

async function serveGdb(port: number | undefined, words: readonly string[], flags: QemuFlags): Promise<void> {
  if (flags.gdb !== "stdio") throw new InputError(`--gdb must be stdio, not ${quote(flags.gdb ?? "")}`);
  if (port === undefined)
    throw new InputError("--gdb stands between gdb and a running QEMU, so it needs a port, such as :26000");
  if (words.length > 0)
    throw new InputError(`with --gdb, ask in gdb: \`monitor ${printable(words.join(" "))}\``);
  // A mistake in a flag is told now, and not at each question.
  readChoices(flags);
  // Ctrl-C at gdb's prompt may reach this process too. gdb says what it means by it.
  process.on("SIGINT", () => {});
  const stub = await StubSocket.open(port);
  try {
    await stub.greet();
    await standBetween(stub, flags);
  } finally {
    await stub.close();
  }
  process.exit(0);
}
