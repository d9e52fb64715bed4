import { Parser } from "binary-parser";

/** A reader of one little-endian record, whose fields are given with their sizes in bytes. */
export function record<Name extends string>(
  fields: Record<Name, 1 | 2 | 4>,
): (bytes: Uint8Array, offset: number) => Record<Name, number> {
  const parser = new Parser().endianness("little");
  for (const [name, size] of Object.entries<1 | 2 | 4>(fields)) {
    parser[({ 1: "uint8", 2: "uint16", 4: "uint32" } as const)[size]](name);
  }
  return (bytes, offset) => parser.parse(bytes.subarray(offset));
}
