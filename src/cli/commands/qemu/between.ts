/** `qemu --gdb stdio`: stands between gdb and QEMU, passes every packet on, and answers `monitor QUESTION` itself. */
import { Command, CommanderError } from "commander";
import { InputError } from "../../../base/input-error.js";
import { byteSize } from "../../../base/numbers.js";
import { PLAIN } from "../../../explain/style.js";
import { ask, isQuestion } from "../../../qemu/questions/questions.js";
import { openStub } from "../../../qemu/targets/stub.js";
import { splitWords } from "../../host/shell-words.js";
import { ClosedPipe, STDOUT, write } from "../../host/terminal.js";
import { consolePackets, GdbConnection } from "../debug/gdb/connection.js";
import { CTRL_C, framed } from "../debug/gdb/packets.js";
import { GdbThreads } from "./gdb-threads.js";
import { defineQuestionFlags, QUESTION_LINES, type QuestionFlags, readRequest } from "./request.js";
import type { StubSocket } from "./stub-socket.js";

const MAX_ANSWER_BYTES = 32 * 2 ** 20;
const HELP = [
  "pagewalk answers these. Add --help to one for the flags.",
  ...QUESTION_LINES,
  "",
  "QEMU answers these.",
  "",
].join("\n");

class Relay {
  private readonly gdb = new GdbConnection(process.stdin, (bytes) => this.writeToGdb(bytes));
  private readonly threads = new GdbThreads();
  private isAnswering = false;

  constructor(
    private readonly stub: StubSocket,
    /** Those of our own command line, which hold for each question that does not give its own. */
    private readonly defaults: QuestionFlags,
  ) {
    this.gdb.onInterrupt = () => stub.pass(CTRL_C);
    // If QEMU ends in the middle of a question, gdb is first told so.
    stub.onClose = () => {
      if (!this.isAnswering) this.gdb.close();
    };
    stub.onPacket = (text) => {
      this.threads.hearStub(text);
      this.gdb.send(text);
    };
    for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => this.gdb.close());
  }

  async run(): Promise<void> {
    for (let text = await this.gdb.next(); text !== undefined; text = await this.gdb.next()) {
      // From its first packet on, it is for gdb to say whether the guest runs.
      this.stub.hasStoppedGuest = false;
      await this.handle(text);
    }
  }

  private async handle(text: string): Promise<void> {
    this.threads.hearGdb(text);
    // Each side has its own acknowledgements, so this one is about gdb and us.
    if (text === "QStartNoAckMode") {
      this.gdb.send("OK");
      this.gdb.acknowledges = false;
      return;
    }
    const command = /^qRcmd,([\da-f]*)$/i.exec(text)?.[1];
    const words = splitWords(Buffer.from(command ?? "", "hex").toString());
    if (isQuestion(words[0] ?? "")) {
      this.isAnswering = true;
      if (await this.print(await this.answer(words))) this.gdb.send("OK");
      this.isAnswering = false;
      if (this.stub.hasFailed) this.gdb.close();
      return;
    }
    if (words.join(" ") === "help" && !(await this.print(HELP))) return;
    this.stub.pass(framed(text));
  }

  /** Gives false if gdb stopped listening part of the way through, as it does after Ctrl-C. */
  private async print(text: string): Promise<boolean> {
    for (const packet of consolePackets(text)) {
      if (!(await this.gdb.isStillListening())) return false;
      this.gdb.send(packet);
    }
    return this.gdb.isStillListening();
  }

  private async answer(words: readonly string[]): Promise<string> {
    let text = "";
    const add = (more: string): void => {
      if (text.length > MAX_ANSWER_BYTES) {
        text = "";
        throw new InputError(
          `this answer is longer than the limit of ${byteSize(MAX_ANSWER_BYTES)} for gdb; ask it at the shell`,
        );
      }
      text += more;
    };
    try {
      const command = defineQuestionFlags(
        new Command("monitor").argument("[words...]").usage("QUESTION [options]"),
      )
        .configureOutput({ writeOut: add, writeErr: add })
        .exitOverride()
        .parse(words, { from: "user" });
      const request = readRequest(command, command.args, { ...this.defaults, ...command.opts() });
      const { isInPhysicalMode } = await this.stub.greet();
      const { present, beingRead } = this.threads;
      const guest = await openStub(this.stub, {
        isInPhysicalMode,
        presentThread: present,
        threadBeingRead: beingRead,
      });
      (await ask(guest, request)).write((line) => add(`${line}\n`), PLAIN);
    } catch (error) {
      if (error instanceof InputError) text += `error: ${error.message}\n`;
      else if (!(error instanceof CommanderError)) throw error;
    }
    await this.restartIfWeStoppedIt();
    return text;
  }

  /** QEMU's own `cont` starts the guest while gdb believes it to be stopped. */
  private async restartIfWeStoppedIt(): Promise<void> {
    if (!this.stub.hasStoppedGuest) return;
    await this.stub.monitor(["cont"]).catch(() => {});
    this.stub.hasStoppedGuest = false;
  }

  private writeToGdb(bytes: Uint8Array): void {
    try {
      write(STDOUT, bytes);
    } catch (error) {
      if (!(error instanceof ClosedPipe)) throw error;
      this.gdb.close();
    }
  }
}

export function standBetween(stub: StubSocket, defaults: QuestionFlags): Promise<void> {
  return new Relay(stub, defaults).run();
}
