/** A live guest, seen through QEMU's gdb stub. Nothing here writes to the guest, and each setting of the stub is put back. */
import { InputError } from "../../base/input-error.js";
import { PAGE_SIZE } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { frameAddress } from "../tables/addresses.js";
import { type Description, readDescription } from "./description.js";
import { type Features, type Guest, type Processor, REGISTER_NAMES, type Registers } from "./guest.js";

/** Each call sends all of its requests at once, and gives a reply to each. */
export interface StubLink {
  request(packets: readonly string[]): Promise<string[]>;
  /** Commands of QEMU's own monitor, and what each prints. */
  monitor(commands: readonly string[]): Promise<string[]>;
}

/** What a gdb that shares the connection relies on. */
export interface GdbState {
  /** The user's thread, and the one whose registers gdb believes that it is reading. One is written as "p01.02". */
  readonly presentThread: string | undefined;
  readonly threadBeingRead: string | undefined;
  readonly isInPhysicalMode: boolean;
}

/** A packet holds 4,096 characters, and a byte takes two. */
const BYTES_IN_PACKET = 2048;
const MAX_HARTS = 4096;
const MAX_DOCUMENT_LENGTH = 1 << 20;

export async function openStub(link: StubLink, gdb?: GdbState): Promise<Guest> {
  // Until the description has been read, QEMU gives no control register.
  const description = await readDescription((name) => readDocument(link, name));
  const threads = await listThreads(link);
  const present = threads.findIndex((thread) => numberOf(thread) === numberOf(gdb?.presentThread ?? ""));
  return {
    processor: description.processor,
    harts: threads.length,
    presentHart: Math.max(present, 0),
    memoryName: "RAM",
    features: await readFeatures(link, description.processor),
    registersOf: (hart) => readRegisters(link, description, threads[hart] ?? "", gdb?.threadBeingRead),
    readFrames: (frames) => readFrames(link, frames, gdb?.isInPhysicalMode ?? false),
  };
}

function unexpected(what: string, reply: string): InputError {
  return new InputError(`QEMU's gdb stub did not give ${what}: it answered ${quote(reply)}`);
}

/** A thread is "02", or with its process "p01.02". */
function numberOf(thread: string): number {
  return Number.parseInt(thread.replace(/^p\w+\./, ""), 16);
}

/** It comes in pieces. Each starts with `m`, but for the last, which starts with `l`. */
async function readDocument(link: StubLink, name: string): Promise<string> {
  let text = "";
  while (text.length < MAX_DOCUMENT_LENGTH) {
    const [reply = ""] = await link.request([`qXfer:features:read:${name}:${text.length.toString(16)},7fb`]);
    // QEMU has no description at all of some processors.
    if (reply === "") return text;
    if (!/^(l|m.)/s.test(reply)) throw unexpected(name, reply);
    text += reply.slice(1);
    if (reply.startsWith("l")) return text;
  }
  throw unexpected(`the end of ${name}`, text);
}

/** To gdb, each CPU is a thread. */
async function listThreads(link: StubLink): Promise<string[]> {
  const threads: string[] = [];
  let [reply = ""] = await link.request(["qfThreadInfo"]);
  while (/^m[\w.,]+$/.test(reply) && threads.length < MAX_HARTS) {
    threads.push(...reply.slice(1).split(","));
    [reply = ""] = await link.request(["qsThreadInfo"]);
  }
  if (reply !== "l" || threads.length === 0) throw unexpected("its list of CPUs", reply);
  return threads;
}

/** These are properties of QEMU's object for the first CPU. A board that keeps it elsewhere leaves them unknown. */
async function readFeatures(link: StubLink, { family }: Processor): Promise<Features> {
  if (family === "x86") {
    const [reply] = await link.monitor(["qom-get /machine/unattached/device[0] phys-bits"]);
    const physicalBits = Number(reply);
    return physicalBits >= 32 && physicalBits <= 52 ? { physicalBits } : {};
  }
  const features: Features = {};
  for (const name of ["svpbmt", "svnapot"] as const) {
    const [reply = ""] = await link.monitor([`qom-get harts[0] ${name}`]);
    if (/^(true|false)\b/.test(reply)) features[name] = reply.startsWith("true");
  }
  return features;
}

async function readRegisters(
  link: StubLink,
  description: Description,
  thread: string,
  threadAfter = thread,
): Promise<Registers> {
  const names = REGISTER_NAMES.filter((name) => description.registerNumbers.has(name));
  const reads = names.map((name) => `p${description.registerNumbers.get(name)?.toString(16)}`);
  // `Hg` chooses the CPU. gdb remembers its own choice and would not send it again, so the last packet puts that back.
  const [choice = "", ...replies] = await link.request([`Hg${thread}`, ...reads, `Hg${threadAfter}`]);
  if (choice !== "OK") throw unexpected("that CPU's registers", choice);

  const registers: Record<string, bigint> = {};
  for (const [index, name] of names.entries()) {
    const digits = replies[index] ?? "";
    // The lowest byte comes first. A register that this CPU cannot read gives an error, and is left out.
    const bytes = /^([\da-f]{2})+$/.test(digits) ? digits.match(/../g) : null;
    if (bytes) registers[name] = BigInt(`0x${bytes.reverse().join("")}`);
  }
  return registers;
}

async function readFrames(
  link: StubLink,
  frames: readonly number[],
  wasInPhysicalMode: boolean,
): Promise<(Uint8Array | undefined)[]> {
  const places = await link.monitor(frames.map((frame) => `gpa2hva ${frameAddress(frame)}`));
  const inRam = frames.filter((_, index) => saysRam(places[index] ?? ""));
  const reads = inRam.flatMap((frame) =>
    [0, BYTES_IN_PACKET].map(
      (offset) => `m${(frame * PAGE_SIZE + offset).toString(16)},${BYTES_IN_PACKET.toString(16)}`,
    ),
  );
  // The packet that ends physical-memory mode travels with the reads. So QEMU gets it, whatever happens to us.
  const restore = `Qqemu.PhyMemMode:${wasInPhysicalMode ? 1 : 0}`;
  const [mode = "", ...halves] = await link.request(["Qqemu.PhyMemMode:1", ...reads, restore]);
  if (mode !== "OK") throw unexpected("physical memory", mode);

  const contents = new Map<number, Uint8Array>();
  for (const [index, frame] of inRam.entries())
    contents.set(frame, frameFrom(`${halves[2 * index]}${halves[2 * index + 1]}`, frame));
  return frames.map((frame) => contents.get(frame));
}

function saysRam(reply: string): boolean {
  if (reply.startsWith("Host virtual address")) return true;
  if (/is not RAM|No memory is mapped|exceeded/.test(reply)) return false;
  throw unexpected("an answer to gpa2hva", reply);
}

function frameFrom(digits: string, frame: number): Uint8Array {
  if (digits.length !== 2 * PAGE_SIZE || /[^\da-f]/.test(digits))
    throw unexpected(`the memory at ${frameAddress(frame)}`, digits);
  const words = new DataView(new ArrayBuffer(PAGE_SIZE));
  for (let at = 0; at < PAGE_SIZE; at += 4)
    words.setUint32(at, Number.parseInt(digits.slice(2 * at, 2 * at + 8), 16));
  return new Uint8Array(words.buffer);
}
