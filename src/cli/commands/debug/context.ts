import { InputError } from "../../../base/input-error.js";
import { parseInteger } from "../../../base/numbers.js";
import { didYouMean } from "../../../base/suggest.js";
import { quote } from "../../../base/text.js";
import type { Style } from "../../../explain/style.js";
import { registerNumber } from "../../../isa/registers.js";
import type { ProcessView } from "../../../system/inspection/inspect.js";
import {
  livingPid,
  livingPids,
  programOf,
  type ThreadView,
  threadToShow,
} from "../../../system/inspection/threads.js";
import type { LoadedProgram } from "../../../system/programs/program.js";
import type { Debugger } from "../../../system/rewind/debugger.js";
import type { Interrupt } from "../../host/interrupt.js";
import type { Screen } from "../../host/screen.js";
import { type Cell, formatTable } from "../../host/tables.js";

export interface DebugCommand {
  /** The first is its name, and the rest are short for it. */
  readonly names: readonly [string, ...string[]];
  readonly operands: string;
  readonly help: string;
  /** Whether Enter does it again. */
  readonly repeats?: boolean;
  /** How many of the typed words it reads, if that is not what `operands` shows. */
  wordsRead?(words: readonly string[]): number;
  run(context: Context, ...words: string[]): void | Promise<void>;
}

/** What the commands of one debugging run share. */
export class Context {
  /** The process that `pid` has chosen to look at. */
  chosenPid: number | undefined;
  /** How many of the journal's events have been narrated. */
  told = 0;
  /** The cycle of a fault that was told ahead of its trap. */
  announcedFault: number | undefined;

  /** The program's output, until the narration has caught up with it. */
  readonly printed: { bytes: Uint8Array; cycle: number }[] = [];

  constructor(
    readonly debug: Debugger,
    readonly screen: Pick<Screen, "style" | "say" | "tell" | "guest" | "flush">,
    readonly interrupt: Pick<Interrupt, "check">,
  ) {}

  get style(): Style {
    return this.screen.style;
  }

  get pid(): number {
    const { system } = this.debug;
    const isAlive = livingPids(system).some((pid) => pid === this.chosenPid);
    return livingPid(system, isAlive ? this.chosenPid : undefined);
  }

  get process(): ProcessView {
    const { pid } = this;
    return this.debug.inspect.processes().find((process) => process.pid === pid) as ProcessView;
  }

  /** The thread of that process which is running, or else its oldest. */
  get thread(): ThreadView {
    return threadToShow(this.debug.system, this.pid);
  }

  get program(): LoadedProgram {
    const { system } = this.debug;
    const isAnyAlive = livingPids(system).length > 0;
    const program = isAnyAlive ? programOf(system, this.pid) : system.setup.programs[0]?.program;
    if (program) return program;
    throw new InputError("there is no program");
  }

  showOutput(until = this.debug.system.cycle): void {
    const later = this.printed.findIndex(({ cycle }) => cycle > until);
    for (const { bytes } of this.printed.splice(0, later < 0 ? Infinity : later))
      this.screen.guest(bytes, "stdout");
  }

  say(...lines: readonly string[]): void {
    this.screen.say(lines.join("\n"));
  }

  sayTable(head: readonly string[], rows: readonly (readonly Cell[])[], ifEmpty: string): void {
    this.say(rows.length > 0 ? formatTable(head, rows, this.style) : ifEmpty);
  }

  count(text: string | undefined, usual = 1): number {
    const value = text === undefined ? usual : parseInteger(text);
    if (value !== undefined && Number.isSafeInteger(value)) return value;
    throw new InputError(`${quote(text ?? "")} is not a whole number`);
  }

  /** Numbers, labels and registers, added and subtracted: "0x10010000", "value+4", "$sp-16". */
  address(text: string | undefined): number {
    if (text === undefined)
      throw new InputError(
        "give an address: a number such as 0x10010000, a label, or a register such as $sp",
      );
    const terms = text.replace(/^[*&]/, "").split(/(?=[+-])/);
    const address = terms.reduce(
      (sum, term) => sum + (term.startsWith("-") ? -1 : 1) * this.valueOf(term.replace(/^[+-]/, "")),
      0,
    );
    if (address < 0 || address >= 2 ** 32)
      throw new InputError(`${quote(text)} is not an address from 0 to 0xffffffff`);
    return address;
  }

  private valueOf(word: string): number {
    const { symbols } = this.program.executable;
    const name = word.replace(/^\$/, "");
    const value = parseInteger(word) ?? symbols.find((symbol) => symbol.name === word)?.address;
    if (value !== undefined) return value;
    const register = name === "pc" ? this.process.pc : this.process.registers[registerNumber(name) ?? -1];
    if (register !== undefined) return register;
    const hint = /^[\da-f]+$/i.test(word)
      ? `; did you mean 0x${word}?`
      : didYouMean(
          word,
          symbols.map((symbol) => symbol.name),
        );
    throw new InputError(`${quote(word)} is not a number, a label or a register${hint}`);
  }
}
