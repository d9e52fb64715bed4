/** `debug --gdb`: one connection to gdb at a time, over stdin and stdout or over a port of 127.0.0.1. */
import { createServer } from "node:net";
import type { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import type { Debugger } from "../../../../system/rewind/debugger.js";
import { HOST, listenOn } from "../../../host/loopback.js";
import { printError, STDERR, STDOUT, write } from "../../../host/terminal.js";
import { framed, MAX_PACKET_BYTES, PacketReader } from "./packets.js";
import { inHex } from "./replies.js";
import { type GdbChannel, Requests } from "./requests.js";
import { GdbTarget } from "./target.js";

/** gdb waits for each reply, so whoever sends this many more is not gdb. */
const MAX_WAITING = 100;

class Connection implements GdbChannel {
  /** Whether gdb has killed the program. */
  restarts = false;
  private isOpen = true;
  private isInterrupted = false;
  private acknowledges = true;
  private lastSent: Uint8Array | undefined;
  private readonly waiting: string[] = [];
  private wake = (): void => {};

  constructor(
    input: Readable,
    private readonly output: (bytes: Uint8Array) => void,
  ) {
    const reader = new PacketReader();
    input.on("data", (bytes: Buffer) => this.receive(reader, bytes));
    for (const ending of ["end", "close", "error"]) input.on(ending, () => this.close(false));
  }

  async serve(target: GdbTarget): Promise<void> {
    const requests = new Requests(target, this);
    // What came before the end of the input is still answered.
    while (this.isOpen || this.waiting.length > 0) {
      const text = this.waiting.shift();
      if (text === undefined) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      const reply = await requests.answer(text);
      this.isInterrupted = false;
      if (reply !== undefined) this.send(reply);
    }
    target.breakpoints.clear();
    target.watches = [];
  }

  print(text: string | Uint8Array): void {
    const bytes = Buffer.from(text);
    const most = MAX_PACKET_BYTES / 4;
    for (let at = 0; at < bytes.length; at += most) this.send(`O${inHex(bytes.subarray(at, at + most))}`);
  }

  async pause(): Promise<boolean> {
    await setImmediate();
    return this.isInterrupted || !this.isOpen;
  }

  stopAcknowledging(): void {
    this.acknowledges = false;
  }

  close(restarts: boolean): void {
    this.restarts ||= restarts;
    this.isOpen = false;
    this.wake();
  }

  private receive(reader: PacketReader, bytes: Buffer): void {
    for (const arrival of reader.read(bytes)) {
      if (this.waiting.length > MAX_WAITING) this.close(false);
      if (!this.isOpen) return;
      if (arrival.kind === "interrupt") this.isInterrupted = true;
      if (arrival.kind === "packet") this.waiting.push(arrival.text);
      if (!this.acknowledges) continue;
      if (arrival.kind === "packet") this.output(Buffer.from("+"));
      if (arrival.kind === "garbled") this.output(Buffer.from("-"));
      if (arrival.kind === "resend" && this.lastSent) this.output(this.lastSent);
      // Once is enough for each thing sent. Noise may have any number of minus signs in it.
      if (arrival.kind === "resend") this.lastSent = undefined;
    }
    this.wake();
  }

  private send(text: string): void {
    this.lastSent = framed(text);
    this.output(this.lastSent);
  }
}

/** stdout is taken, so what the program prints goes to gdb, which shows it. */
export async function serveOnStdio(debug: Debugger): Promise<void> {
  const connection = new Connection(process.stdin, (bytes) => write(STDOUT, bytes));
  debug.system.terminal.onOutput = (bytes) => connection.print(bytes);
  // Ctrl-C at gdb's prompt may reach this process too. gdb says what it means by it.
  process.on("SIGINT", () => {});
  await connection.serve(new GdbTarget(debug));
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
    const connection = new Connection(socket, (bytes) => socket.writable && socket.write(bytes));
    turn = turn.then(async () => {
      await connection.serve(target);
      socket.destroySoon();
      if (connection.restarts || target.hasExited) target = newTarget();
    });
  });
  const chosen = await listenOn(server, port, "--gdb");
  printError(`waiting for gdb: target remote ${HOST}:${chosen}\nPress Ctrl-C to stop.`);
}
