import { InputError } from "../../base/input-error.js";
import { utf8 } from "../../base/text.js";
import { listingOf } from "../../explain/listing.js";
import { DEMOS } from "../../system/demos.js";
import { type LoadedProgram, loadProgram } from "../../system/program.js";
import { resolveSettings } from "../../system/settings.js";
import { System } from "../../system/system.js";
import type { Link } from "../link.js";
import type { Loaded } from "../protocol.js";
import { fromBase64, type Work } from "../work.js";
import { Engine } from "./engine.js";

const MAX_LISTING_LINES = 20_000;

export function load(
  work: Work,
  position: Omit<Link, "work"> | undefined,
): Loaded & { engine: Engine | undefined } {
  const files = new Map(work.files.map(({ name, bytes }) => [name, fromBase64(bytes)]));
  let program: LoadedProgram | undefined;
  try {
    const include = (name: string) => (files.has(name) ? { name, source: files.get(name) ?? "" } : undefined);
    const path = DEMOS.has(work.name) ? `${work.name}.s` : work.name;
    program = loadProgram(path, work.elf === undefined ? work.source : fromBase64(work.elf), {
      include,
      name: work.name,
    });
    const args = work.args.split(/\s+/).filter(Boolean);
    const system = new System({
      programs: [{ program, args }],
      files,
      settings: resolveSettings(program.settings, work.settings),
    });
    system.terminal.type(utf8(position?.input ?? ""));
    Object.assign(system.terminal, {
      interactive: true,
      isScreen: true,
      inputEnded: position?.inputEnded ?? false,
    });
    const { lineAt, listing } = linesOf(program);
    return { problem: null, header: program.settings, listing, engine: new Engine({ system, lineAt }) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const problem = { message: error.message, diagnostics: error.diagnostics };
    return { problem, header: program?.settings ?? {}, listing: null, engine: undefined };
  }
}

function linesOf(program: LoadedProgram): { lineAt: Map<number, number>; listing: string | null } {
  const lineAt = new Map<number, number>();
  if (program.source) {
    for (const [address, { file, line }] of program.lines)
      if (file === program.source.file) lineAt.set(address, line);
    return { lineAt, listing: null };
  }
  const lines: string[] = [];
  for (const { text, address } of listingOf(program)) {
    if (lines.push(text) > MAX_LISTING_LINES) break;
    if (address !== undefined) lineAt.set(address, lines.length);
  }
  return { lineAt, listing: lines.join("\n") };
}
