import { InputError } from "../../base/input-error.js";
import { decodeText, splitLines, utf8 } from "../../base/text.js";
import { listingOf } from "../../explain/listing.js";
import { loadPager } from "../../lab/loading/pager-code.js";
import { setupOf } from "../../lab/stages/check.js";
import { compiledLines } from "../../system/programs/compiled-lines.js";
import { DEMOS } from "../../system/programs/demos.js";
import { isC, type LoadedProgram, loadCompiled, loadProgram } from "../../system/programs/program.js";
import { readHeader } from "../../system/settings/header.js";
import { resolveSettings } from "../../system/settings/settings.js";
import { System } from "../../system/system.js";
import { BROWSER_HOST } from "../pager/browser-host.js";
import { SEED, stageOf, type TrialRun, trialOf } from "../pager/trial.js";
import type { Position } from "../work/link.js";
import { argumentsOf, fromBase64, type Work } from "../work/work.js";
import { Engine } from "./engine.js";
import { inPageWords } from "./page-words.js";
import type { Loaded } from "./protocol.js";

const MAX_LISTING_LINES = 20_000;

export type Started = Loaded & { readonly engine: Engine | undefined };

export function load(work: Work, position: Position | undefined): Started {
  const files = new Map(work.files.map(({ name, bytes }) => [name, fromBase64(bytes)]));
  let program: LoadedProgram | undefined;
  let listing: Loaded["listing"] = null;
  try {
    const include = (name: string) => (files.has(name) ? { name, source: files.get(name) ?? "" } : undefined);
    const path = DEMOS.has(work.name) ? `${work.name}.s` : work.name;
    const content = work.elf === undefined ? work.source : fromBase64(work.elf);
    program = loadProgram(path, content, { include, name: work.name });
    const sources = [...files].filter(([name]) => isC(name) && !program?.source);
    program = withSource(program, sources) ?? program;
    const remark =
      sources.length === 0 || program.source
        ? null
        : `${work.name} has no lines from ${sources.map(([name]) => name).join(" or ")}, so its disassembly is shown. Compile it with -g, and keep the source's name.`;
    const { lineAt, text } = linesOf(program);
    if (work.elf !== undefined) listing = { text, isC: program.source !== undefined };
    const system = new System({
      programs: [{ program, args: argumentsOf(work) }],
      files,
      settings: resolveSettings(program.settings, work.settings),
    });
    system.terminal.type(utf8(position?.input ?? ""));
    Object.assign(system.terminal, {
      interactive: true,
      isScreen: true,
      inputEnded: position?.inputEnded ?? false,
    });
    return {
      problem: null,
      header: program.settings,
      listing,
      remark,
      engine: new Engine(system, lineAt),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A bad setting is no fault of the program, which stays on show.
    return { ...notStarted(error), header: program?.settings ?? {}, listing };
  }
}

/** One of the lab's programs, under the student's pager. */
export function loadTrial({ code, stage, trial }: TrialRun): Started {
  try {
    const pager = loadPager(code, BROWSER_HOST);
    const setup = setupOf(stageOf(stage), trialOf(stage, trial), pager, SEED);
    const engine = new Engine(new System(setup), new Map());
    return { problem: null, header: {}, listing: null, remark: null, engine };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return notStarted(error);
  }
}

function notStarted(error: InputError): Started {
  const { message, diagnostics } = inPageWords(error);
  return { problem: { message, diagnostics }, header: {}, listing: null, remark: null, engine: undefined };
}

/** The ELF with whichever of these files has its `main`, or else any of its lines. */
function withSource(bare: LoadedProgram, sources: [string, Uint8Array][]): LoadedProgram | undefined {
  const texts = new Map(
    sources.map(([name, bytes]) => [name, splitLines(decodeText(bytes).text).join("\n")]),
  );
  if (texts.size === 0) return undefined;
  const lines = compiledLines(bare.executable, texts);
  const main = bare.executable.symbols.find(({ name }) => name === "main")?.address ?? 0;
  const file = [lines.get(main), ...lines.values()].find((line) => line && texts.has(line.file))?.file;
  if (file === undefined) return undefined;
  const text = texts.get(file) ?? "";
  return loadCompiled(bare.elf, new Map([[file, text], ...texts]), readHeader(text, file), bare.name);
}

function linesOf(program: LoadedProgram): { lineAt: Map<number, number>; text: string } {
  const lineAt = new Map<number, number>();
  if (program.source) {
    for (const [address, { file, line }] of program.lines)
      if (file === program.source.file) lineAt.set(address, line);
    return { lineAt, text: program.source.text };
  }
  const lines: string[] = [];
  for (const { text, address } of listingOf(program)) {
    if (lines.push(text) > MAX_LISTING_LINES) break;
    if (address !== undefined) lineAt.set(address, lines.length);
  }
  return { lineAt, text: lines.join("\n") };
}
