/** What the user is working on. Links and saved edits both hold it, so its shape is part of their formats. */
import * as v from "valibot";
import { DEMOS } from "../../system/programs/demos.js";

const Base64 = v.pipe(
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
