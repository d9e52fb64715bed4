/**
 * Builds that are kept in the user's cache folder, each under a hash of all that went into it. A file has:
 *
 *   a hash of the rest │ the compiler's messages, as one line of JSON │ the ELF
 */
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { errorCode } from "../host/terminal.js";
import type { Build } from "./c-workshop.js";

const MAX_CACHED_BUILDS = 200;
const HASH_DIGITS = 64;
/** Earlier versions kept a bare ELF. */
const NAME_OF_BUILD = /^[\da-f]{64}\.(build|elf)$/;

export function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual =
    process.platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
  return join(XDG_CACHE_HOME || (process.platform === "win32" && LOCALAPPDATA) || usual, "pagewalk");
}

function hashOf(data: string | Uint8Array): string {
  // Importing this would slow the start of every run.
  const { createHash } = process.getBuiltinModule("node:crypto");
  return createHash("sha256").update(data).digest("hex");
}

export function keyOf(parts: readonly string[]): string {
  return hashOf(JSON.stringify(parts));
}

const pathOf = (key: string): string => join(cacheFolder(), `${key}.build`);

/** A file that cannot be read, or is cut short or damaged, counts as no build. */
export function findBuild(key: string): Build | undefined {
  try {
    const file = readFileSync(pathOf(key));
    const rest = file.subarray(HASH_DIGITS);
    if (file.toString("latin1", 0, HASH_DIGITS) !== hashOf(rest)) return undefined;
    const lineEnd = rest.indexOf("\n");
    const messages: string = JSON.parse(rest.toString("utf8", 0, lineEnd));
    return { elf: new Uint8Array(rest.subarray(lineEnd + 1)), messages };
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}

/** A cache that cannot be written costs only time. */
export function keepBuild(key: string, { elf, messages }: Build): void {
  try {
    const folder = cacheFolder();
    const path = pathOf(key);
    const rest = Buffer.concat([Buffer.from(`${JSON.stringify(messages)}\n`), elf]);
    mkdirSync(folder, { recursive: true });
    // Another run may be reading it, so it appears whole or not at all.
    writeFileSync(`${path}.${process.pid}`, Buffer.concat([Buffer.from(hashOf(rest)), rest]));
    renameSync(`${path}.${process.pid}`, path);
    const builds = readdirSync(folder)
      .filter((name) => NAME_OF_BUILD.test(name))
      .map((name) => join(folder, name));
    const newestFirst = builds.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
    for (const old of newestFirst.slice(MAX_CACHED_BUILDS)) rmSync(old);
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
  }
}
