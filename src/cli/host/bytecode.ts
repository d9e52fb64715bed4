/**
 * The file of bytecode that the build saves for `launcher.ts`. V8 trusts bytecode, and crashes if it is
 * damaged or comes from another build of Node. So the file says whose it is, and has it twice:
 *
 *     | which Node | the bytecode | the bytecode again |
 *
 * To compare the two is much quicker than to load a module that can work out a checksum.
 */

// An `import` of a built-in module would load all that the module might ever need.
const { readFileSync, statSync } = process.getBuiltinModule("node:fs");

export const BYTECODE_FILE = "commands.bytecode";

/** In some builds the `node` file is a small stub whose size never changes, so its date counts too. */
function thisNode(): Buffer {
  const { size, mtimeMs } = statSync(process.execPath);
  return Buffer.from(JSON.stringify([process.versions, process.config, size, mtimeMs]));
}

export function packBytecode(bytecode: Buffer): Buffer {
  return Buffer.concat([thisNode(), bytecode, bytecode]);
}

/** Undefined unless the file can be read, is whole, and was made by this very Node. */
export function readBytecode(path: string): Buffer | undefined {
  try {
    const owner = thisNode();
    const file = readFileSync(path);
    const middle = (owner.length + file.length) >> 1;
    const bytecode = file.subarray(owner.length, middle);
    const isSound = owner.equals(file.subarray(0, owner.length)) && bytecode.equals(file.subarray(middle));
    return isSound && bytecode.length > 0 ? bytecode : undefined;
  } catch {
    // Whatever is wrong, the command can do without it.
    return undefined;
  }
}
