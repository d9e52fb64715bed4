import { createReadStream, openSync, statSync } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError } from "../../../base/input-error.js";
import { printable } from "../../../base/text.js";
import { onFile } from "../../host/files.js";
import { errorCode, isTerminal, STDERR } from "../../host/terminal.js";

const CHUNK_BYTES = 1 << 18;
const WORTH_A_PROGRESS_BAR = 8 * 2 ** 20;

/** Streams a file, or stdin for "-", unzipping it if it is gzipped. */
export async function streamTrace(path: string, take: (chunk: Uint8Array) => void): Promise<void> {
  const isStdin = path === "-";
  const source = isStdin
    ? process.stdin
    : createReadStream("", {
        fd: onFile("read", path, () => openSync(path, "r")),
        highWaterMark: CHUNK_BYTES,
      });
  const size = isStdin ? 0 : statSync(path).size;
  const bar = size >= WORTH_A_PROGRESS_BAR && isTerminal(STDERR) ? await progressBar(size) : undefined;
  try {
    for await (const chunk of unzipped(source, (bytes) => bar?.increment(bytes))) take(chunk);
  } catch (error) {
    if (errorCode(error)?.startsWith("Z_"))
      throw new InputError(`${printable(isStdin ? "stdin" : path)} is gzipped, but damaged or cut short`);
    onFile("read", path, () => {
      throw error;
    });
  } finally {
    bar?.stop();
  }
}

async function* unzipped(
  source: AsyncIterable<Uint8Array>,
  count: (bytes: number) => void,
): AsyncIterable<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  let start = new Uint8Array(0);
  while (start.length < 2) {
    const { done, value } = await chunks.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* whole(): AsyncIterable<Uint8Array> {
    for (let next: IteratorResult<Uint8Array> = { value: start }; !next.done; next = await chunks.next()) {
      count(next.value.length);
      yield next.value;
    }
  }
  const isGzip = start[0] === 0x1f && start[1] === 0x8b;
  // The pipeline's errors also come out of the loop that reads it, which is where they are handled.
  yield* isGzip ? pipeline(whole(), createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : whole();
}

async function progressBar(total: number) {
  const { SingleBar, Presets } = (await import("cli-progress")).default;
  const bar = new SingleBar(
    { format: "reading {bar} {percentage}%", clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  bar.start(total, 0);
  return bar;
}
