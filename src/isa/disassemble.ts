import { match } from "ts-pattern";
import { hex } from "../base/numbers.js";
import { type Decoded, decode } from "./encoding.js";
import { Op, ORDERINGS } from "./instructions.js";
import { REGISTER_NAMES } from "./registers.js";

/** The word at `pc` as assembly, with no pseudo-instructions. `nameOf` may put a label on a target. */
export function disassemble(word: number, pc: number, nameOf: (address: number) => string = hex): string {
  const decoded = decode(word);
  if (!decoded) return `.word ${hex(word)}`;
  const rd = REGISTER_NAMES[decoded.rd];
  const rs1 = REGISTER_NAMES[decoded.rs1];
  const rs2 = REGISTER_NAMES[decoded.rs2];

  const { instruction, imm } = decoded;
  const target = (): string => nameOf((pc + imm) >>> 0);
  const operands = match(instruction.format)
    .with("register", () => `${rd}, ${rs1}, ${rs2}`)
    .with("immediate", "shift", () => `${rd}, ${rs1}, ${imm}`)
    .with("load", "indirect", () => `${rd}, ${imm}(${rs1})`)
    .with("store", () => `${rs2}, ${imm}(${rs1})`)
    .with("branch", () => `${rs1}, ${rs2}, ${target()}`)
    .with("upper", () => `${rd}, ${hex(imm >>> 12, 1)}`)
    .with("jump", () => `${rd}, ${target()}`)
    .with("reserve", () => `${rd}, (${rs1})`)
    .with("atomic", () => `${rd}, ${rs2}, (${rs1})`)
    .with("counter", () => `${rd}`)
    .with("fence", () => fenceSets(decoded))
    .with("system", () => "")
    .exhaustive();
  const isAtomic = instruction.format === "reserve" || instruction.format === "atomic";
  return `${instruction.name}${isAtomic ? ORDERINGS[imm] : ""} ${operands}`.trimEnd();
}

function fenceSets({ instruction, imm }: Decoded): string {
  if (instruction.op === Op.FenceI || (imm & 0xff) === 0xff) return "";
  const letters = (set: number): string =>
    [..."iorw"].filter((_, index) => set & (8 >> index)).join("") || "0";
  return `${letters(imm >> 4)}, ${letters(imm)}`;
}
