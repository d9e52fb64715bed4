import { fstatSync } from "node:fs";
import { formatLine, joinsPrevious, type StoryLine } from "../../explain/narrator.js";
import type { Style } from "../../explain/style.js";
import type { OutputStream } from "../../hardware/terminal.js";
import { STDERR, STDOUT, styleFor, write } from "./terminal.js";

const NEWLINE = 10;

/** Passes on the guest's output and our own, so that where they meet neither breaks into the other's line. */
export class Screen {
  readonly style: Style;
  private readonly isShared: boolean;
  /** Not written yet, since the next line may be joined to it. */
  private held: StoryLine | undefined;
  private unfinished: Uint8Array[] = [];
  private midLine = false;

  /** Our own text goes to `descriptor`. */
  constructor(private readonly descriptor: number) {
    const ours = fstatSync(descriptor, { bigint: true });
    const guests = fstatSync(STDOUT, { bigint: true });
    this.isShared = ours.dev === guests.dev && ours.ino === guests.ino;
    this.style = styleFor(descriptor);
  }

  guest(bytes: Uint8Array, stream: OutputStream): void {
    const descriptor = stream === "stdout" ? STDOUT : STDERR;
    this.releaseHeld();
    if (descriptor === STDERR) {
      this.flush();
      this.writeGuest(STDERR, bytes);
    } else if (!this.isShared) {
      write(STDOUT, bytes);
    } else {
      const end = bytes.lastIndexOf(NEWLINE) + 1;
      if (end > 0)
        this.writeGuest(STDOUT, Buffer.concat([...this.unfinished.splice(0), bytes.subarray(0, end)]));
      if (end < bytes.length) this.unfinished.push(bytes.subarray(end));
    }
  }

  tell(line: StoryLine): void {
    if (this.held && joinsPrevious(this.held, line)) {
      this.held = { ...this.held, text: `${this.held.text}, ${line.text}` };
      return;
    }
    this.releaseHeld();
    this.held = line;
  }

  say(text: string): void {
    this.releaseHeld();
    write(this.descriptor, `${this.midLine ? "\n" : ""}${text}\n`);
    this.midLine = false;
  }

  flush(): void {
    this.releaseHeld();
    if (this.unfinished.length > 0) this.writeGuest(STDOUT, Buffer.concat(this.unfinished.splice(0)));
  }

  endLine(): void {
    if (this.midLine) write(this.descriptor, "\n");
    this.midLine = false;
  }

  /** The user has pressed Enter, which ended the line. */
  noteNewline(): void {
    this.midLine = false;
  }

  private writeGuest(descriptor: number, bytes: Uint8Array): void {
    write(descriptor, bytes);
    if (bytes.length > 0 && (this.isShared || descriptor === this.descriptor))
      this.midLine = bytes.at(-1) !== NEWLINE;
  }

  private releaseHeld(): void {
    const { held } = this;
    this.held = undefined;
    if (held) this.say(formatLine(held, this.style));
  }
}
