import { type Diagnostic, InputError } from "../base/input-error.js";
import { LIMITS } from "./limits.js";
import { Mistake } from "./statement.js";

/** Collects mistakes, each once however often a macro repeats it. */
export class Mistakes {
  private readonly found = new Map<string, Diagnostic>();
  private repeats = 0;

  add(mistake: Mistake): void {
    const diagnostic = mistake.diagnostic();
    const key = `${diagnostic.file}:${diagnostic.line}:${diagnostic.column}:${mistake.message}`;
    if (this.found.has(key)) this.repeats++;
    else this.found.set(key, diagnostic);
    if (this.found.size < LIMITS.reportedMistakes && this.repeats < 100 * LIMITS.reportedMistakes) return;
    throw new Mistake(mistake.place, "too many mistakes; stopping here", true);
  }

  attempt(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof Mistake) || error.fatal) throw error;
      this.add(error);
    }
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw this.toError();
  }

  /** In the order of the source, with the mistake that stopped the assembler last. */
  toError(last?: Mistake): InputError {
    const diagnostics = [...this.found.values()];
    const files = [...new Set(diagnostics.map(({ file }) => file))];
    diagnostics.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line);
    return new InputError(last ? [...diagnostics, last.diagnostic()] : diagnostics);
  }
}
