/** An ELF32 written straight from the specification. Each segment is { address, offset, fileSize, memorySize, flags }. */
export function buildElf({ entry, segments, size, contents = {}, type = 2, machine = 243, flags = 0 }) {
  const bytes = Buffer.alloc(size, 0xee);
  bytes.fill(0, 0, 52).set([0x7f, 0x45, 0x4c, 0x46, 1, 1, 1]);
  for (const [at, value] of Object.entries({ 16: type, 18: machine, 40: 52, 42: 32, 44: segments.length }))
    bytes.writeUInt16LE(value, Number(at));
  for (const [at, value] of Object.entries({ 20: 1, 24: entry, 28: 52, 36: flags }))
    bytes.writeUInt32LE(value, Number(at));
  for (const [index, { kind = 1, offset, address, fileSize, memorySize, flags = 6 }] of segments.entries()) {
    const fields = [kind, offset, address, address, fileSize, memorySize, flags, 4096];
    for (const [field, value] of fields.entries()) bytes.writeUInt32LE(value, 52 + 32 * index + 4 * field);
  }
  for (const [offset, content] of Object.entries(contents)) bytes.set(content, Number(offset));
  return bytes;
}
