/** Our end of a connection with gdb: it acknowledges gdb's packets, and keeps them until they are asked for. */
import type { Readable } from "node:stream";
import { framed, inHex, MAX_PACKET_BYTES, PacketReader } from "./packets.js";

/** gdb waits for each reply, so whoever sends this many more is not gdb. */
const MAX_WAITING = 100;

/** The packets that show this at gdb's prompt. */
export function* consolePackets(text: string | Uint8Array): Generator<string> {
  const bytes = Buffer.from(text);
  const most = MAX_PACKET_BYTES / 4;
  for (let at = 0; at < bytes.length; at += most) yield `O${inHex(bytes.subarray(at, at + most))}`;
}

export class GdbConnection {
  isOpen = true;
  acknowledges = true;
  /** Called when the user presses Ctrl-C in gdb. */
  onInterrupt = (): void => {};
  /** What was sent last, until gdb has received it. */
  private unconfirmed: Uint8Array | undefined;
  private readonly waiting: string[] = [];
  private wake = (): void => {};

  constructor(
    input: Readable,
    private readonly output: (bytes: Uint8Array) => void,
  ) {
    const reader = new PacketReader();
    input.on("data", (bytes: Buffer) => this.receive(reader, bytes));
    for (const ending of ["end", "close", "error"]) input.on(ending, () => this.close());
  }

  /** gdb's next packet, or undefined once there will be no more. What came before the end of the input is still given. */
  async next(): Promise<string | undefined> {
    while (this.isOpen && this.waiting.length === 0) await this.change();
    return this.waiting.shift();
  }

  /** The text must be escaped already. */
  send(text: string): void {
    this.unconfirmed = framed(text);
    this.output(this.unconfirmed);
  }

  /** Waits until gdb has the last packet. It gives false if gdb has stopped listening, and gone on to something else. */
  async isStillListening(): Promise<boolean> {
    const isListening = (): boolean => this.isOpen && this.waiting.length === 0;
    while (this.acknowledges && this.unconfirmed && isListening()) await this.change();
    return isListening();
  }

  close(): void {
    this.isOpen = false;
    this.wake();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  /** If we are slow to start, gdb sends its first packet again. A second reply would be taken as that to its next. */
  private isRepeatedGreeting(text: string): boolean {
    return text.startsWith("qSupported") && text === this.waiting.at(-1);
  }

  private receive(reader: PacketReader, bytes: Buffer): void {
    for (const arrival of reader.read(bytes)) {
      if (this.waiting.length > MAX_WAITING) this.close();
      if (!this.isOpen) return;
      if (arrival.kind === "packet" && this.isRepeatedGreeting(arrival.text)) continue;
      if (arrival.kind === "interrupt") this.onInterrupt();
      if (arrival.kind === "packet") this.waiting.push(arrival.text);
      if (!this.acknowledges) continue;
      if (arrival.kind === "packet") this.output(Buffer.from("+"));
      if (arrival.kind === "garbled") this.output(Buffer.from("-"));
      if (arrival.kind === "resend" && this.unconfirmed) this.output(this.unconfirmed);
      // Once is enough for each thing sent. Noise may have any number of minus signs in it.
      if (arrival.kind === "resend" || arrival.kind === "received") this.unconfirmed = undefined;
    }
    this.wake();
  }
}
