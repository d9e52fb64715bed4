/** Builds that are kept in the user's cache folder, each under a hash of all that went into it. */
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { isElf, MAX_ELF_BYTES } from "../../elf/executable.js";
import { readWhole } from "../host/files.js";
import { errorCode } from "../host/terminal.js";

const MAX_CACHED_BUILDS = 200;

export function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual =
    process.platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
  return join(XDG_CACHE_HOME || (process.platform === "win32" && LOCALAPPDATA) || usual, "pagewalk");
}

export function keyOf(parts: readonly string[]): string {
  // Importing this would slow the start of every run.
  const { createHash } = process.getBuiltinModule("node:crypto");
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}

export function findBuild(key: string): Uint8Array | undefined {
  const path = join(cacheFolder(), `${key}.elf`);
  const elf = existsSync(path) ? readWhole(path, MAX_ELF_BYTES) : undefined;
  return elf && isElf(elf) ? elf : undefined;
}

/** A cache that cannot be written costs only time. */
export function keepBuild(key: string, elf: Uint8Array): void {
  try {
    const folder = cacheFolder();
    const path = join(folder, `${key}.elf`);
    mkdirSync(folder, { recursive: true });
    // Another run may be reading it, so it appears whole or not at all.
    writeFileSync(`${path}.${process.pid}`, elf);
    renameSync(`${path}.${process.pid}`, path);
    const builds = readdirSync(folder)
      .filter((name) => /^[\da-f]{64}\.elf$/.test(name))
      .map((name) => join(folder, name));
    const newestFirst = builds.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
    for (const old of newestFirst.slice(MAX_CACHED_BUILDS)) rmSync(old);
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
  }
}
