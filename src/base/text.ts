export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** Reads the byte-order mark. Without one, UTF-16 shows as a zero beside most ASCII characters. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const pairs = Math.min(bytes.length >> 1, 256);
  let little = 0;
  let big = 0;
  for (let pair = 0; pair < pairs; pair++) {
    const first = bytes[2 * pair];
    const second = bytes[2 * pair + 1];
    if (first !== 0 && second === 0) little++;
    if (first === 0 && second !== 0) big++;
  }
  if (little > pairs / 2) return "utf-16le";
  return big > pairs / 2 ? "utf-16be" : "utf-8";
}

/** What is neither UTF-8 nor UTF-16 is in some legacy code page: each byte becomes one character. */
export function decodeText(bytes: Uint8Array): { text: string; legacy: boolean } {
  const encoding = detectEncoding(bytes);
  try {
    return { text: new TextDecoder(encoding, { fatal: encoding === "utf-8" }).decode(bytes), legacy: false };
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    const characters = Array.from(bytes.subarray(hasMark ? 3 : 0), (byte) => String.fromCharCode(byte));
    return { text: characters.join(""), legacy: true };
  }
}

/** Also drops the end-of-file mark that old DOS editors append. */
export function splitLines(text: string): string[] {
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/^\ufeff/, "").split(/\r*\n|\r/);
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Spells out control and direction codes, so that someone else's text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
  });
}

/** Someone else's text, made safe and short enough to stand inside a message. */
export function quote(text: string): string {
  return `'${printable(text.length > 60 ? `${text.slice(0, 60)}…` : text)}'`;
}

/** One line of someone else's text, for the content of an element in XML or HTML. It is not for an attribute. */
export function escapeMarkup(text: string): string {
  // XML cannot hold these characters at all, even as entities.
  const allowed = printable(text).replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd");
  return allowed.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
