import { printable } from "./text.js";

/** One mistake in a text file. Lines and columns count from 1. */
export interface Diagnostic {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
  /** The text of the line. */
  readonly source: string;
}

/** A mistake in what the user gave us. Any other exception is a bug in pagewalk. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(problem: string | readonly Diagnostic[]) {
    super(typeof problem === "string" ? problem : problem.map(formatDiagnostic).join("\n"));
    this.diagnostics = typeof problem === "string" ? [] : problem;
  }
}

const EXCERPT_WIDTH = 100;

function formatDiagnostic({ file, line, column, message, source }: Diagnostic): string {
  const start = source.length <= EXCERPT_WIDTH ? 0 : Math.max(0, column - EXCERPT_WIDTH / 2);
  const show = (text: string): string => printable(text.replaceAll("\t", "    "));
  const before = (start > 0 ? "…" : "") + show(source.slice(start, column - 1));
  const after = show(source.slice(column - 1, start + EXCERPT_WIDTH));
  const clipped = start + EXCERPT_WIDTH < source.length ? "…" : "";
  return [
    `${printable(file)}:${line}:${column}: error: ${printable(message)}`,
    `  ${before}${after}${clipped}`,
    `  ${" ".repeat([...before].length)}^`,
  ].join("\n");
}

/** Runs `action`, and puts `place` in front of any mistake that does not already name its line. */
export function withPlace<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError) || error.diagnostics.length > 0) throw error;
    throw new InputError(`${printable(place)}: ${error.message}`);
  }
}

/** Runs `action`, whose complaints go on from a name, as "must be a number" does from "--frames". */
export function withName<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name} ${error.message}`) : error;
  }
}
