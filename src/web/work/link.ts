/** A shared link's fragment: "v1." and then JSON, deflated, in URL-safe base 64. */
import * as v from "valibot";
import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { fromBase64, toBase64, WorkSchema } from "./work.js";

export const MAX_FRAGMENT_LENGTH = 2 ** 20;
const MAX_JSON_BYTES = 8 * 2 ** 20;

export const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

/** A moment of a run. */
export const PositionSchema = v.object({
  /** What had been typed, which the run up to `cycle` depends on. */
  input: v.string(),
  inputEnded: v.boolean(),
  cycle: Count,
});

const LinkSchema = v.object({ work: WorkSchema, ...PositionSchema.entries });

export type Position = v.InferOutput<typeof PositionSchema>;
export type Link = v.InferOutput<typeof LinkSchema>;

export async function encodeLink(link: Link): Promise<string> {
  const json = new Blob([JSON.stringify(link)]);
  const deflated = await new Response(
    json.stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const fragment = `v1.${toBase64(new Uint8Array(deflated))}`;
  if (json.size <= MAX_JSON_BYTES && fragment.length <= MAX_FRAGMENT_LENGTH) return fragment;
  throw new InputError(
    `the program and its files are too large for a link, which may hold ${byteSize(MAX_FRAGMENT_LENGTH)}`,
  );
}

export function checkFragmentLength(fragment: string): void {
  if (fragment.length > MAX_FRAGMENT_LENGTH)
    throw new InputError(`it is longer than the limit of ${byteSize(MAX_FRAGMENT_LENGTH)}`);
}

export async function decodeLink(fragment: string): Promise<Link> {
  const [, version, payload = ""] = /^v(\d+)\.(.*)$/s.exec(fragment) ?? [];
  if (version === undefined) throw new InputError("it is not a pagewalk link");
  if (version !== "1") throw new InputError("it was made by a newer version of pagewalk");
  checkFragmentLength(fragment);
  try {
    return v.parse(LinkSchema, JSON.parse(await inflate(fromBase64(payload))));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError("it is damaged, or was cut short");
  }
}

async function inflate(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  // Fed in small pieces, so that a bomb is stopped long before it has all been unpacked.
  const pieces = new ReadableStream<Uint8Array<ArrayBuffer>>({
    start(controller) {
      for (let at = 0; at < bytes.length; at += 4096) controller.enqueue(bytes.subarray(at, at + 4096));
      controller.close();
    },
  });
  const reader = pieces.pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; size <= MAX_JSON_BYTES; ) {
    const { done, value } = await reader.read();
    if (done) return new Blob(chunks).text();
    chunks.push(value);
    size += value.length;
  }
  await reader.cancel();
  throw new InputError(`it unpacks to more than the limit of ${byteSize(MAX_JSON_BYTES)}`);
}
