import { readFileSync } from "node:fs";
import { join } from "node:path";
import { memoryOfPager } from "../../src/lab/memory/pager-memory.js";
import { loadProgram, shippedProgram } from "../../src/system/programs/program.js";
import { resolveSettings } from "../../src/system/settings/settings.js";
import { statisticsOf } from "../../src/system/statistics.js";
import { System } from "../../src/system/system.js";
import { ROOT } from "./cli.js";

export const CONFORMANCE = join(ROOT, "test", "conformance");

/** A few lines of assembly, with the include file already in. */
export function toy(source) {
  return loadProgram("toy.s", `.include "pagewalk.inc"\n${source}`);
}

export function linuxProgram(name) {
  const path = join(CONFORMANCE, "linux", name);
  return {
    program: loadProgram(name, readFileSync(`${path}.elf`)),
    expected: readFileSync(`${path}.out`, "utf8"),
  };
}

/** `program` is a loaded program, a shipped one's name, or a list of those. Any finding about a `pager` is thrown. */
export function boot(program, settings = {}, { args = [], files = {}, input = "", hot = 1000, pager } = {}) {
  const programs = [program]
    .flat()
    .map((each) => ({ program: typeof each === "string" ? shippedProgram(each) : each, args }));
  const system = new System({
    programs,
    foreignMemory: pager && memoryOfPager(pager),
    settings: resolveSettings(programs[0].program.settings, settings),
    files: new Map(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])),
  });
  const failOn = ({ finding }) => {
    throw new Error(`${finding.code}: ${finding.sentences.join(" ")}`);
  };
  if (pager) system.kernel.log.listeners.subscribe(failOn, ["finding"]);
  // Short programs then reach compiled code too.
  const { compiler } = system.machine.fastPath;
  if (compiler) compiler.hot = hot;
  if (input !== null) {
    system.terminal.type(Buffer.from(input));
    system.terminal.inputEnded = true;
  }
  const chunks = [];
  system.terminal.onOutput = (bytes) => chunks.push(bytes);
  return { system, output: () => Buffer.concat(chunks).toString() };
}

/** Runs to the end. The limit turns a livelock into a failure. */
export function run(program, settings, { listen = false, mostPauses = 3000, ...options } = {}) {
  const { system, output } = boot(program, settings, options);
  const events = [];
  if (listen) system.kernel.log.listeners.subscribe((event) => events.push(event));
  for (let pauses = 0; system.runBriefly() !== "finished"; pauses++) {
    if (pauses > mostPauses) throw new Error(`the program does not finish with ${JSON.stringify(settings)}`);
  }
  const ofType = (type) => events.filter((event) => event.type === type);
  return { system, output: output(), stats: statisticsOf(system), events, ofType };
}
