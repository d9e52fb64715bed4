/**
 * Bytecode suits only the very Node that made it. V8's own check lets another build
 * of the same V8 through, which then crashes, so the file's name says whose it is.
 */
export function bytecodeName(): string {
  const { version, platform, arch, execPath } = process;
  const size = process.getBuiltinModule("node:fs").statSync(execPath, { throwIfNoEntry: false })?.size;
  return `commands.${version}-${platform}-${arch}-${size}.bytecode`;
}
