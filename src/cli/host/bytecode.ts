/**
 * The file of bytecode that the build saves for `launcher.ts`. V8 trusts bytecode, and crashes if it is
 * damaged or comes from another build of Node. Of the source it checks only the length, and so would miss
 * an edit. So the file says whose the bytecode is and what it was made from, and has it twice:
 *
 *     | which Node | the source | the bytecode | the bytecode again |
 *
 * To compare copies is much quicker than to load a module that can work out a checksum.
 */

// An `import` of a built-in module would load all that the module might ever need.
const { closeSync, fstatSync, openSync, readSync, statSync } = process.getBuiltinModule("node:fs");

export const BYTECODE_FILE = "commands.bytecode";

/** Fresh memory costs more than reading does, so what is only compared is read a piece at a time into one buffer. */
const PIECE_BYTES = 2 ** 16;

/** In some builds the `node` file is a small stub whose size never changes, so its date counts too. */
function thisNode(): Buffer {
  const { size, mtimeMs } = statSync(process.execPath);
  return Buffer.from(JSON.stringify([process.versions, process.config, size, mtimeMs]));
}

export function packBytecode(bytecode: Buffer, source: Buffer): Buffer {
  return Buffer.concat([thisNode(), source, bytecode, bytecode]);
}

/** Undefined unless the file can be read, is whole, and was made from this very source by this very Node. */
export function readBytecode(path: string, source: Buffer): Buffer | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const owner = thisNode();
    const length = (fstatSync(file).size - owner.length - source.length) / 2;
    if (!Number.isInteger(length) || length <= 0) return undefined;
    if (!comesNext(file, owner) || !comesNext(file, source)) return undefined;
    const bytecode = Buffer.allocUnsafe(length);
    return readSync(file, bytecode) === length && comesNext(file, bytecode) ? bytecode : undefined;
  } catch {
    // Whatever is wrong, the command can do without it.
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function comesNext(file: number, expected: Buffer): boolean {
  const piece = Buffer.allocUnsafe(PIECE_BYTES);
  for (let start = 0; start < expected.length; start += PIECE_BYTES) {
    const wanted = expected.subarray(start, start + PIECE_BYTES);
    const length = readSync(file, piece, 0, wanted.length, null);
    if (!wanted.equals(piece.subarray(0, length))) return false;
  }
  return true;
}
