/** A gdb stub's `target.xml`, which names the processor and numbers its registers. */
import { InputError } from "../../base/input-error.js";
import { quote } from "../../base/text.js";
import type { Processor } from "./guest.js";

export interface Description {
  readonly processor: Processor;
  readonly registerNumbers: ReadonlyMap<string, number>;
}

const PROCESSORS = new Map<string, Processor>([
  ["i386", { family: "x86", bits: 32 }],
  ["i386:x86-64", { family: "x86", bits: 64 }],
  ["riscv:rv32", { family: "RISC-V", bits: 32 }],
  ["riscv:rv64", { family: "RISC-V", bits: 64 }],
]);

/** QEMU's has a handful. */
const MAX_INCLUDES = 64;

export async function readDescription(read: (name: string) => Promise<string>): Promise<Description> {
  const main = await read("target.xml");
  const architecture = /<architecture>([^<]*)/.exec(main)?.[1];
  const processor = PROCESSORS.get(architecture ?? "");
  if (!processor) {
    const what = architecture ? `is ${quote(architecture)}` : "has no name in QEMU's gdb stub";
    throw new InputError(
      `this guest's processor ${what}, and pagewalk knows only the tables of x86 and RISC-V`,
    );
  }
  const includes = [...main.matchAll(/<xi:include href="([\w.-]+)"/g)].slice(0, MAX_INCLUDES);
  let whole = main;
  for (const [, name = ""] of includes) whole += await read(name);
  return { processor, registerNumbers: numberRegisters(whole) };
}

/** A register that is given no number has the one after the last. */
function numberRegisters(xml: string): Map<string, number> {
  const numbers = new Map<string, number>();
  let number = -1;
  for (const [tag] of xml.replace(/<!--.*?(-->|$)/gs, "").matchAll(/<reg\s[^<>]*>/g)) {
    const given = /\bregnum="(\d+)"/.exec(tag)?.[1];
    number = given === undefined ? number + 1 : Number(given);
    numbers.set(/\bname="([^"]*)"/.exec(tag)?.[1] ?? "", number);
  }
  return numbers;
}
