/**
 * The framing of gdb's remote protocol. Each character of a string here stands for one byte.
 *
 *   $ text # checksum      and between packets:  + received   - send it again   Ctrl-C stop
 */

export const MAX_PACKET_BYTES = 0x4000;
export const CTRL_C = "\x03";

export type Arrival =
  | { readonly kind: "packet"; readonly text: string }
  | { readonly kind: "garbled" | "received" | "resend" | "interrupt" | "noise" };

const BETWEEN_PACKETS: Readonly<Record<string, Arrival>> = {
  "+": { kind: "received" },
  "-": { kind: "resend" },
  [CTRL_C]: { kind: "interrupt" },
};

/** A packet as far as it goes, with its text and checksum, or one character between packets. A `$` always starts a new packet. */
const PIECE = /\$([^$#]*)(?:#([^$]{0,2}))?|./gs;

export function byteInHex(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

export const inHex = (data: string | Uint8Array): string => Buffer.from(data).toString("hex");

function checksumOf(text: string): string {
  let sum = 0;
  for (let at = 0; at < text.length; at++) sum += text.charCodeAt(at);
  return byteInHex(sum % 256);
}

export function escaped(text: string): string {
  return text.replace(/[$#}*]/g, (special) => `}${String.fromCharCode(special.charCodeAt(0) ^ 0x20)}`);
}

/** The text must be escaped already, as that of a packet that has just been read is. */
export function framed(text: string): Buffer {
  return Buffer.from(`$${text}#${checksumOf(text)}`, "latin1");
}

export class PacketReader {
  /** A packet that is unfinished, from its `$` on. */
  private partial = "";

  *read(bytes: Buffer): Generator<Arrival> {
    const received = this.partial + bytes.toString("latin1");
    this.partial = "";
    for (const match of received.matchAll(PIECE)) {
      const [piece, text, checksum = ""] = match;
      const isLast = match.index + piece.length === received.length;
      if (text === undefined) yield BETWEEN_PACKETS[piece] ?? { kind: "noise" };
      else if (text.length > MAX_PACKET_BYTES) yield { kind: "garbled" };
      else if (checksum.toLowerCase() === checksumOf(text)) yield { kind: "packet", text };
      else if (checksum.length === 2) yield { kind: "garbled" };
      else if (isLast) this.partial = piece;
    }
  }
}
