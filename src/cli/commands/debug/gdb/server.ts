/** `debug --gdb`: one connection to gdb at a time, over stdin and stdout or over a port of 127.0.0.1. */
import { createServer } from "node:net";
import type { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import type { Debugger } from "../../../../system/rewind/debugger.js";
import { HOST, listenOn } from "../../../host/loopback.js";
import { printError, STDERR, STDOUT, write } from "../../../host/terminal.js";
import { consolePackets, GdbConnection } from "./connection.js";
import { escaped } from "./packets.js";
import { type GdbChannel, Requests } from "./requests.js";
import { GdbTarget } from "./target.js";

class Session implements GdbChannel {
  /** Whether gdb has killed the program. */
  restarts = false;
  private isInterrupted = false;
  private readonly gdb: GdbConnection;

  constructor(input: Readable, output: (bytes: Uint8Array) => void) {
    this.gdb = new GdbConnection(input, output);
    this.gdb.onInterrupt = () => {
      this.isInterrupted = true;
    };
  }

  async serve(target: GdbTarget): Promise<void> {
    const requests = new Requests(target, this);
    for (let text = await this.gdb.next(); text !== undefined; text = await this.gdb.next()) {
      const reply = await requests.answer(text);
      this.isInterrupted = false;
      if (reply !== undefined) this.gdb.send(escaped(reply));
    }
    target.breakpoints.clear();
    target.watches = [];
  }

  print(text: string | Uint8Array): void {
    for (const packet of consolePackets(text)) this.gdb.send(packet);
  }

  async pause(): Promise<boolean> {
    await setImmediate();
    return this.isInterrupted || !this.gdb.isOpen;
  }

  stopAcknowledging(): void {
    this.gdb.acknowledges = false;
  }

  close(restarts: boolean): void {
    this.restarts ||= restarts;
    this.gdb.close();
  }
}

/** stdout is taken, so what the program prints goes to gdb, which shows it. */
export async function serveOnStdio(debug: Debugger): Promise<void> {
  const session = new Session(process.stdin, (bytes) => write(STDOUT, bytes));
  debug.system.terminal.onOutput = (bytes) => session.print(bytes);
  // Ctrl-C at gdb's prompt may reach this process too. gdb says what it means by it.
  process.on("SIGINT", () => {});
  await session.serve(new GdbTarget(debug));
  process.exit(0);
}

/** A connection finds the program where the last one left it, unless it has ended or gdb has killed it. */
export async function serveOnPort(port: number, start: () => Debugger): Promise<void> {
  const newTarget = (): GdbTarget => {
    const debug = start();
    debug.system.terminal.onOutput = (bytes, stream) => write(stream === "stdout" ? STDOUT : STDERR, bytes);
    return new GdbTarget(debug);
  };
  let target = newTarget();
  let turn = Promise.resolve();
  const server = createServer({ noDelay: true }, (socket) => {
    const session = new Session(socket, (bytes) => socket.writable && socket.write(bytes));
    turn = turn.then(async () => {
      await session.serve(target);
      socket.destroySoon();
      if (session.restarts || target.hasExited) target = newTarget();
    });
  });
  const chosen = await listenOn(server, port, "--gdb");
  printError(`waiting for gdb: target remote ${HOST}:${chosen}\nPress Ctrl-C to stop.`);
}
