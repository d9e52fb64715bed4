/**
 * A reader of one little-endian record, whose fields are given with their sizes in bytes. It throws a RangeError if
 * the record runs past the end. It makes no code at run time, which the page's security policy would forbid.
 */
export function record<Name extends string>(
  fields: Record<Name, 1 | 2 | 4>,
): (bytes: Uint8Array, offset: number) => Record<Name, number> {
  const layout = Object.entries(fields) as [Name, 1 | 2 | 4][];
  return (bytes, offset) => {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const values = {} as Record<Name, number>;
    let at = offset;
    for (const [name, size] of layout) {
      if (size === 1) values[name] = view.getUint8(at);
      else values[name] = size === 2 ? view.getUint16(at, true) : view.getUint32(at, true);
      at += size;
    }
    return values;
  };
}
