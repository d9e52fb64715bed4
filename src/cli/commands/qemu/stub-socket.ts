/** Our connection to QEMU's gdb stub. A connection stops the guest, so closing it has to put that right. */
import { connect, type Socket } from "node:net";
import { InputError } from "../../../base/input-error.js";
import { quote } from "../../../base/text.js";
import type { StubLink } from "../../../qemu/targets/stub.js";
import { HOST } from "../../host/loopback.js";
import { errorCode } from "../../host/terminal.js";
import { framed, inHex, PacketReader } from "../debug/gdb/packets.js";
import { busyAdvice, waitUntilFree } from "./busy-port.js";

/** QEMU answers in a millisecond, unless its computer is very busy. */
const PATIENCE_SECONDS = 5;

/** It names the process, which QEMU insists on once any gdb has spoken to it. */
const DETACH = "D;1";

const STOP_REPLY = /^[ST][\da-f]{2}/;
const EXIT_REPLY = /^[WX][\da-f]{2}/;
const CONSOLE_OUTPUT = /^O([\da-f]{2})+$/;

/** The user pressed Ctrl-C. */
class Interrupted extends Error {}

interface Reply {
  readonly text: string;
  /** What the monitor printed before it. */
  readonly printed: string;
}

/** Requests that have been sent together, and the replies so far. */
interface Exchange {
  readonly expected: number;
  readonly replies: Reply[];
  printed: string;
  readonly timer: NodeJS.Timeout;
  readonly resolve: (replies: Reply[]) => void;
  readonly reject: (error: Error) => void;
}

export class StubSocket implements StubLink {
  /** Whether the guest was running until we spoke to it. QEMU tells that with a stop reply that nobody asked for. */
  hasStoppedGuest = false;
  /** After this, no new request is sent. */
  isInterrupted = false;
  /** These hear of what arrives while no request of ours is waiting. */
  onPacket = (_text: string): void => {};
  onClose = (): void => {};

  private readonly name: string;
  private readonly socket: Socket;
  private exchange: Exchange | undefined;
  private hasHeardPacket = false;
  private failure: Error | undefined;

  /** It connects in the background. The first request fails if it cannot. */
  private constructor(private readonly port: number) {
    this.name = `port ${port}`;
    this.socket = connect({ host: HOST, port, noDelay: true });
    const reader = new PacketReader();
    this.socket.on("data", (bytes: Buffer) => this.receive(reader, bytes));
    this.socket.on("error", (error) => {
      if (errorCode(error) === "ECONNREFUSED")
        this.fail(
          `nobody is listening on ${this.name}; start QEMU with -gdb tcp:${HOST}:${port}, or see which port \`make qemu-gdb\` prints`,
        );
    });
    this.socket.on("close", () => {
      this.fail(
        this.hasHeardPacket
          ? `QEMU closed the connection on ${this.name} before it had answered; it has probably ended`
          : `whatever listens on ${this.name} closed the connection without an answer, so it is not QEMU's gdb stub, or QEMU has just ended`,
      );
      this.onClose();
    });
  }

  static async open(port: number): Promise<StubSocket> {
    await waitUntilFree(port);
    return new StubSocket(port);
  }

  /** After that, nothing more is heard from QEMU. */
  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Makes sure that this is QEMU, and says whether `m` reads physical memory at present. */
  async greet(): Promise<{ isInPhysicalMode: boolean }> {
    // Any byte stops a running guest, and is then lost. A stopped guest's stub ignores this one.
    this.socket.write("+");
    const [mode = ""] = await this.request(["qqemu.PhyMemMode"]);
    if (mode === "0" || mode === "1") return { isInPhysicalMode: mode === "1" };
    throw new InputError(
      `the gdb stub on ${this.name} cannot read physical memory; it must be that of a qemu-system, of version 4.1 or later`,
    );
  }

  async request(packets: readonly string[]): Promise<string[]> {
    if (this.isInterrupted) throw new Interrupted();
    return (await this.send(packets)).map(({ text }) => text);
  }

  async monitor(commands: readonly string[]): Promise<string[]> {
    if (this.isInterrupted) throw new Interrupted();
    const replies = await this.send(commands.map((command) => `qRcmd,${inHex(command)}`));
    return replies.map(({ printed }) => printed);
  }

  /** For Ctrl-C. What is on its way gets a moment to arrive, since it may tell us that we have stopped the guest. */
  interrupt(): void {
    this.isInterrupted = true;
    setTimeout(() => this.fail("interrupted"), 1000).unref();
  }

  /** Sends gdb's bytes on. Any reply goes to `onPacket`. */
  pass(bytes: Uint8Array | string): void {
    if (this.socket.writable) this.socket.write(bytes);
  }

  /** Leaves the guest running if we stopped it, and otherwise stopped. It never fails. */
  async close(): Promise<void> {
    if (this.hasStoppedGuest && this.failure) {
      // A stub that has gone silent may wake up later, and will then find this.
      this.pass(framed(DETACH));
    } else if (this.hasStoppedGuest) await this.send([DETACH]).catch(() => {});
    this.socket.destroy();
  }

  private send(packets: readonly string[]): Promise<Reply[]> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      const timer = setTimeout(() => this.giveUpSoon(), 1000 * PATIENCE_SECONDS);
      this.exchange = { expected: packets.length, replies: [], printed: "", timer, resolve, reject };
      this.socket.write(Buffer.concat(packets.map(framed)));
    });
  }

  /** If it was this process that was held up, the reply is already here. So first let it be read. */
  private giveUpSoon(): void {
    const { exchange } = this;
    const repliesSoFar = exchange?.replies.length;
    setImmediate(() => {
      if (this.exchange !== exchange || exchange?.replies.length !== repliesSoFar) return;
      const silence = `for ${PATIENCE_SECONDS} seconds`;
      if (this.hasHeardPacket)
        this.fail(`QEMU's gdb stub on ${this.name} has gone silent: it gave no answer ${silence}`);
      else
        this.fail(
          `no answer came from ${this.name} ${silence}, so it is busy, or is not a gdb stub. ${busyAdvice(this.port)}\nIf the guest stops when QEMU gets to this connection, \`cont\` in QEMU's monitor starts it again.`,
        );
    });
  }

  private fail(message: string): void {
    this.failure ??= new InputError(message);
    this.endExchange()?.reject(this.failure);
  }

  private endExchange(): Exchange | undefined {
    const { exchange } = this;
    clearTimeout(exchange?.timer);
    this.exchange = undefined;
    return exchange;
  }

  private receive(reader: PacketReader, bytes: Buffer): void {
    for (const arrival of reader.read(bytes)) {
      if (this.failure) return;
      if (arrival.kind === "packet") {
        this.hasHeardPacket = true;
        this.pass("+");
        this.take(arrival.text);
      } else if (arrival.kind !== "received" && !this.hasHeardPacket) {
        this.fail(
          `what listens on ${this.name} is not a gdb stub: it said ${quote(bytes.toString("latin1"))}`,
        );
      } else if (arrival.kind === "garbled" || arrival.kind === "resend") {
        this.fail(`a packet was garbled on its way to or from the gdb stub on ${this.name}`);
        this.onClose();
      }
    }
  }

  private take(text: string): void {
    const { exchange } = this;
    if (!exchange) this.onPacket(text);
    else if (STOP_REPLY.test(text)) this.hasStoppedGuest = true;
    else if (EXIT_REPLY.test(text)) this.fail("QEMU ended before it had answered");
    else if (CONSOLE_OUTPUT.test(text)) exchange.printed += Buffer.from(text.slice(1), "hex").toString();
    else {
      exchange.replies.push({ text, printed: exchange.printed });
      exchange.printed = "";
      exchange.timer.refresh();
      if (exchange.replies.length === exchange.expected) this.endExchange()?.resolve(exchange.replies);
    }
  }
}
