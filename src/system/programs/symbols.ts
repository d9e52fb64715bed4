/** A program's functions and variables, by address. */
import { firstIndexWhere } from "../../base/binary-search.js";
import { demangled } from "../../elf/demangle.js";
import type { ElfSymbol } from "../../elf/executable.js";

/** The C library's variables that a program can name. Its others are hidden, or begin with an underscore. */
// biome-ignore format: a list
const LIBRARY_VARIABLES = [
  "stdin", "stdout", "stderr", "environ", "optarg", "optind", "opterr", "optopt", "optreset", "timezone", "tzname", "daylight",
  "program_invocation_name", "program_invocation_short_name", "signgam",
];

/** The last of those that start at or before the address. `symbols` is in order of address. */
export function symbolBefore(symbols: readonly ElfSymbol[], address: number): ElfSymbol | undefined {
  const count = countUpTo(symbols, address);
  return count === 0 ? undefined : symbols[count - 1];
}

/** A library's function may have several names, such as `__stpcpy` and `stpcpy`. The shortest is the one that programs use. */
export function plainestNameBefore(symbols: readonly ElfSymbol[], address: number): string | undefined {
  const start = symbolBefore(symbols, address)?.address;
  if (start === undefined) return undefined;
  const aliases = symbols.slice(countUpTo(symbols, start - 1), countUpTo(symbols, start));
  const names = aliases.map(({ name }) => demangled(name));
  return names.sort((a, b) => a.length - b.length)[0];
}

/** How many of them start at or before the address. */
function countUpTo(symbols: readonly ElfSymbol[], address: number): number {
  return firstIndexWhere(symbols.length, (index) => (symbols[index]?.address ?? 0) > address);
}

/** Those that the program's author wrote. `ownFiles` are the names of the sources, without their folders. */
export function ownVariables(symbols: readonly ElfSymbol[], ownFiles: ReadonlySet<string>): ElfSymbol[] {
  return symbols.filter(({ name, variable }) => {
    if (!variable || /^(_|std::|\.)/.test(demangled(name))) return false;
    return variable.file === undefined ? !LIBRARY_VARIABLES.includes(name) : ownFiles.has(variable.file);
  });
}

/** "pages+4096", if the address is in one of the variables. */
export function variableAt(variables: readonly ElfSymbol[], address: number): string | undefined {
  const { name = "", address: start = 0, variable } = symbolBefore(variables, address) ?? {};
  if (!variable || address >= start + variable.size) return undefined;
  // A static variable of a function has the function's name in front.
  const plain = demangled(name).replace(/^\w+\.(?=\D)|\.\d+$/g, "");
  return address === start ? plain : `${plain}+${address - start}`;
}
