/** What the user is working on. Links and saved edits both hold it, so its shape is part of their formats. */
import * as v from "valibot";
import { InputError } from "../../base/input-error.js";
import { DEMOS } from "../../system/programs/demos.js";
import { slimmedElf } from "../../system/programs/slim-elf.js";
import { hashOf } from "./hash.js";

export const Base64 = v.pipe(
  v.string(),
  v.regex(/^[\w-]*$/),
  v.check((text) => text.length % 4 !== 1),
);

export const WorkSchema = v.object({
  name: v.pipe(v.string(), v.maxLength(300)),
  /** Assembly, unless there is an `elf`. */
  source: v.string(),
  elf: v.optional(Base64),
  args: v.string(),
  /** As their flags would say them. */
  settings: v.record(v.string(), v.string()),
  files: v.array(v.object({ name: v.string(), bytes: Base64 })),
});

export type Work = v.InferOutput<typeof WorkSchema>;

export function demoWork(name: string): Work {
  return { name, source: DEMOS.get(name)?.source ?? "", args: "", settings: {}, files: [] };
}

function spelledOut({ name, source, elf, args, settings, files }: Work): string {
  return JSON.stringify([name, source, elf, args, settings, files]);
}

export function isSameWork(first: Work, second: Work): boolean {
  return first === second || spelledOut(first) === spelledOut(second);
}

export const fingerprintOf = (work: Work): string => hashOf(spelledOut(work));

/** As a link carries it. An ELF that cannot be read goes whole. */
export function slimmedWork(work: Work): Work {
  try {
    return work.elf === undefined ? work : { ...work, elf: toBase64(slimmedElf(fromBase64(work.elf))) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return work;
  }
}

export function argumentsOf({ args }: Work): string[] {
  return args.split(/\s+/).filter(Boolean);
}

/** In the alphabet that is safe in a URL. */
export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
