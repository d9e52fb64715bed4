// Makes small mistakes in right pagers, and checks that the lab's stages catch each one that can do harm. It needs zig.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { InvalidArgumentError, Option, program } from "commander";
import { buildBundle } from "./pager-mutants/bundle.js";
import { harmInWords, mutantInWords, outcomeInWords, tables } from "./pager-mutants/report.js";
import { VERDICTS } from "./pager-mutants/verdicts.js";

const PAGERS = [
  "src/lab/model.ts",
  "test/lab/pagers/aging.ts",
  "test/lab/pagers/swap-cache.ts",
  "test/lab/pagers/clock.c",
  "test/lab/pagers/rings.c",
];

/** A change to one of these makes the verdicts that were kept useless. */
const JUDGE_FILES = [
  "scripts/pager-mutants/judge.js",
  "scripts/pager-mutants/random-runs.js",
  "test/support/model-trial.js",
  "test/support/plain-model.js",
  "test/support/puppets.js",
];

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number, from 1.");
  return Number(text);
}

const options = program
  .addOption(new Option("--pager <name>", "only this pager").choices(PAGERS.map((path) => basename(path))))
  .addOption(
    new Option("--mutant <names...>", "only these, such as clock.c#12").conflicts(["pager", "sample"]),
  )
  .option("--sample <n>", "only so many mutants, with the right pagers at one seed", positive)
  .option("--seed <n>", "chooses the sample", positive, 1)
  .option("--seeds <n>", "a mutant passes if it does so at any of the seeds from 1 to this", positive, 10)
  .option("--runs <n>", "the judge's runs for each mutant, without mprotect and again with it", positive)
  .option("--jobs <n>", "threads", positive, availableParallelism())
  .option("--forget", "drop the judge's earlier verdicts, as is needed after a change to the checker")
  .option("--verbose", "tell what became of each mutant")
  .parse()
  .opts();
if (program.getOptionValueSource("seed") === "cli" && !options.sample) program.error("--seed needs --sample");
if (options.forget) rmSync(VERDICTS, { recursive: true, force: true });

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (path) => readFileSync(join(root, path), "utf8");
const bundle = await buildBundle(root);
const { CMutants, FIRST_MAPPINGS, Random, ScriptMutants, USUAL_RUNS } = await import(bundle);
const judgeHash = createHash("sha256").update(JUDGE_FILES.map(read).join("")).digest("hex");
const seeds = Array.from({ length: options.seeds }, (_, index) => index + 1);

function mutantsOf(path) {
  const family = path.endsWith(".c") ? new CMutants(read(path)) : new ScriptMutants(read(path));
  return family.mutations.map((mutation, index) => ({
    name: `${basename(path)}#${index}`,
    path,
    family,
    mutation,
  }));
}

function choose(all) {
  if (options.mutant) {
    const named = (wanted) =>
      all.find(({ name }) => name === wanted) ?? program.error(`there is no mutant ${wanted}`);
    return options.mutant.map(named);
  }
  const mutants = all.filter(({ path }) => !options.pager || basename(path) === options.pager);
  const random = new Random(options.seed);
  while (mutants.length > (options.sample ?? Infinity)) mutants.splice(random.below(mutants.length), 1);
  return mutants;
}

/** Leaves out the mutants that do not compile, and puts each right pager before its own. */
async function prepare(mutants) {
  const pagers = [];
  for (const family of new Set(mutants.map((mutant) => mutant.family))) {
    const own = mutants.filter((mutant) => mutant.family === family);
    const compiled = await family.prepare(own.map(({ mutation }) => mutation));
    if (!options.mutant) pagers.push({ path: own[0].path, family });
    pagers.push(...own.filter(({ mutation }) => compiled.includes(mutation)));
  }
  return pagers;
}

function tell(pager) {
  const { path, mutation, outcome } = pager;
  if (mutation) {
    const isHarmful = Boolean(outcome.usual?.harm ?? outcome.protect?.harm);
    if (isHarmful || options.verbose || options.mutant)
      console.log(`${mutantInWords(pager)}\n  ${outcomeInWords(outcome)}`);
    if (isHarmful) process.exitCode = 1;
    return;
  }
  if (outcome.finding) console.log(`${path} is right, and FAILS ${outcome.finding}`);
  if (outcome.harm) console.log(`${path} is right, and the judge finds HARM\n${harmInWords(outcome.harm)}`);
  if (outcome.finding || outcome.harm) process.exitCode = 1;
  else console.log(`${path} passes every stage, and the judge clears it`);
}

async function work(queue) {
  // Each run builds a machine and drops it, and with more room for that there is less collecting.
  const worker = new Worker(bundle, { resourceLimits: { maxYoungGenerationSizeMb: 192 } });
  for (const pager of queue) {
    const { path, family, mutation } = pager;
    const isRight = mutation === undefined;
    worker.postMessage({
      path,
      rightCode: await family.codeOf(),
      code: isRight ? undefined : await family.codeOf(mutation),
      key: { judgeHash, text: family.text, mutation },
      seeds: isRight && options.sample ? [options.seed] : seeds,
      runs: options.runs ?? USUAL_RUNS,
    });
    [pager.outcome] = await once(worker, "message");
    tell(pager);
  }
  await worker.terminate();
}

const chosen = choose(PAGERS.flatMap(mutantsOf));
const pagers = await prepare(chosen);
const mutants = pagers.filter(({ mutation }) => mutation);
console.log(`${mutants.length} mutants, and ${chosen.length - mutants.length} more that do not compile.`);
console.log(`Each of the judge's runs starts with pid 1, and 3 pages each at ${FIRST_MAPPINGS}.`);
// The workers share one iterator, so each pager goes to just one of them.
const queue = pagers.values();
await Promise.all(Array.from({ length: options.jobs }, () => work(queue)));
console.log(`\n${tables(mutants).join("\n\n")}`);
