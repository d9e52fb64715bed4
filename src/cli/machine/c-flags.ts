/** The flags that go to the C compiler. A header or a link can set none of them. */
import type { Command } from "commander";
import { collect } from "../flags/flags.js";
import { splitWords } from "../host/shell-words.js";
import { warn } from "../host/terminal.js";

/** Commander names a flag that has only a letter by that letter. */
export interface BuildFlags {
  readonly link?: readonly string[];
  readonly I?: readonly string[];
  readonly D?: readonly string[];
  readonly L?: readonly string[];
  readonly l?: readonly string[];
  readonly cflags?: readonly string[];
}

const LETTERS = ["I", "D", "L", "l"] as const;

export function defineBuildFlags(command: Command): Command {
  const outputError = (text: string, write: (text: string) => void): void => {
    const [, flag] = /unknown option '(-(?:O|W|f|g|std|pthread|ansi|pedantic)[^']*)'/.exec(text) ?? [];
    write(flag ? `error: unknown option '${flag}'; for the C compiler, say --cflags "${flag}"\n` : text);
  };
  return command
    .configureOutput({ outputError })
    .option("--link <FILE>", "add another source file to the program; may be repeated", collect)
    .option("-I <DIR>", "for C: also look for headers there", collect)
    .option("-D <NAME[=VALUE]>", "for C: define a macro", collect)
    .option("-L <DIR>", "for C: also look for libraries there", collect)
    .option("-l <NAME>", "for C: link with a library, as in -lm", collect)
    .option("--cflags <FLAGS>", 'for C: more flags for the compiler, as in --cflags "-O2 -Wall"', collect);
}

export function compilerWords(flags: BuildFlags): string[] {
  const lettered = LETTERS.flatMap((letter) => (flags[letter] ?? []).map((value) => `-${letter}${value}`));
  return [...lettered, ...(flags.cflags ?? []).flatMap(splitWords)];
}

export function warnThatNothingIsCompiled(flags: BuildFlags): void {
  const given = LETTERS.filter((letter) => flags[letter]).map((letter) => `-${letter}`);
  if (flags.cflags) given.push("--cflags");
  for (const flag of given) warn(`${flag} has no effect, since no C or C++ is being built`);
}

/** Parts the words into those for compiling each source, and those for the link. Most go to both. */
export function wordsByStep(words: readonly string[]): { compiling: string[]; linking: string[] } {
  const compiling: string[] = [];
  const linking: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const takesNext = /^-(L|l|T|z|Xlinker|I|D|U|include|imacros|isystem|iquote|idirafter|x)$/.test(word);
    const whole = takesNext ? [word, ...rest.splice(0, 1)] : [word];
    const isForLink = /^-(L|l|T|z$|Wl,|Xlinker)|^[^-].*\.([ao]|lib)$/.test(word);
    // An -O at the link would choose another build of the library. The others could disturb our own few lines of C.
    const isForCompiling = /^-(O|W|I|D|U|i|x|std|ansi|pedantic)/.test(word);
    if (!isForLink) compiling.push(...whole);
    if (isForLink || !isForCompiling) linking.push(...whole);
  }
  return { compiling, linking };
}

/** Whether the link may read a file of the user's, which no compiler will report. */
export function linksUsersFiles(words: readonly string[]): boolean {
  return words.some((word) => /^-(L|T|Wl,|Xlinker|l:)|^@|\.([acosS]|lib|cc|cpp)$/.test(word));
}
