/**
 * The framing of gdb's remote protocol. Each character of a string here stands for one byte.
 *
 *   $ text # checksum      and between packets:  + received   - send it again   Ctrl-C stop
 */

export const MAX_PACKET_BYTES = 0x4000;
const CTRL_C = "\x03";

export type Arrival =
  { readonly kind: "packet"; readonly text: string } | { readonly kind: "garbled" | "resend" | "interrupt" };

export function byteInHex(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

function checksumOf(text: string): string {
  const sum = Buffer.from(text, "latin1").reduce((total, byte) => total + byte, 0);
  return byteInHex(sum % 256);
}

export function framed(text: string): Buffer {
  const escaped = text.replace(
    /[$#}*]/g,
    (special) => `}${String.fromCharCode(special.charCodeAt(0) ^ 0x20)}`,
  );
  return Buffer.from(`$${escaped}#${checksumOf(escaped)}`, "latin1");
}

export class PacketReader {
  /** What has followed a `$`, while that packet is unfinished. */
  private partial: string | undefined;

  *read(bytes: Buffer): Generator<Arrival> {
    for (const character of bytes.toString("latin1")) {
      const arrival = this.take(character);
      if (arrival) yield arrival;
    }
  }

  private take(character: string): Arrival | undefined {
    if (character === "$") {
      this.partial = "";
      return undefined;
    }
    if (this.partial === undefined) {
      if (character === CTRL_C) return { kind: "interrupt" };
      return character === "-" ? { kind: "resend" } : undefined;
    }

    const received = this.partial + character;
    const isWhole = received.at(-3) === "#";
    if (!isWhole && received.length <= MAX_PACKET_BYTES) {
      this.partial = received;
      return undefined;
    }
    this.partial = undefined;
    const text = received.slice(0, -3);
    const isIntact = isWhole && received.slice(-2).toLowerCase() === checksumOf(text);
    return isIntact ? { kind: "packet", text } : { kind: "garbled" };
  }
}
