/** Tells what a C program's author wrote from what the library does for it. */
import { CallFrames } from "../../elf/call-frames.js";
import { type ElfSymbol, type Executable, wordInFile } from "../../elf/executable.js";
import { decode } from "../../isa/encoding.js";
import type { AccessToLocate, ThreadState } from "../../kernel/records/options.js";
import { type StackFrame, stackFrames } from "./call-stack.js";
import { ownVariables, plainestNameBefore, variableAt } from "./symbols.js";

/** No library goes this deep between two of the program's own functions. */
const MAX_LIBRARY_FRAMES = 200;
/** Whatever these touch is the library's own business, though it is in the heap or in a thread's stack. */
const ALLOCATORS =
  /^(__libc_)?(malloc(_impl)?|calloc|realloc|free|aligned_alloc|operator (new|delete).*|_*pthread_create)$/;
/** A program that calls `on_exit` reaches the first through the second. */
const EXITS = ["exit", "__wrap_exit"];

/** A library's function is running, on behalf of an instruction of the program. */
export interface LibraryCall {
  readonly ownPc: number;
  /** The function that the program called, or that runs before or after the program's own. */
  readonly called: string;
  /** Whether `malloc` or one of its kin is among the library's functions that are running. */
  readonly isAllocating: boolean;
  /** The library's part of the stack: from `low`, up to but not including `high`. */
  readonly stack: { readonly low: number; readonly high: number };
}

export class OwnCode {
  private readonly frames: CallFrames;
  private readonly variables: readonly ElfSymbol[];

  constructor(
    private readonly elf: Uint8Array,
    private readonly executable: Executable,
    /** The instructions that have a line of the program's own. */
    private readonly lines: ReadonlyMap<number, unknown>,
    /** The sources' names, without their folders. */
    files: ReadonlySet<string>,
  ) {
    this.frames = new CallFrames(executable.frameSections);
    this.variables = ownVariables(executable.symbols, files);
  }

  stack(pc: number, thread: ThreadState, limit: number): Generator<StackFrame> {
    return stackFrames(this.frames, pc, thread, limit);
  }

  functionAt(pc: number): string | undefined {
    const { code, symbols } = this.executable;
    const isCode = code.some(({ address, fileSize }) => address <= pc && pc < address + fileSize);
    return isCode ? plainestNameBefore(symbols, pc) : undefined;
  }

  variableAt(address: number): string | undefined {
    return variableAt(this.variables, address);
  }

  /** Unwinds from an instruction of the library to the program's that called it. Before `main` there is none. */
  libraryCallAt(pc: number, thread: ThreadState): LibraryCall | undefined {
    if (this.lines.size === 0) return undefined;
    const names: string[] = [];
    let low: number | undefined;
    for (const frame of this.stack(pc, thread, MAX_LIBRARY_FRAMES)) {
      low ??= frame.sp;
      if (this.lines.has(frame.pc)) {
        const called = this.calledBy(frame.pc) ?? names.at(-1) ?? "a pointer to no function";
        const isAllocating = [called, ...names].some((name) => ALLOCATORS.test(name));
        return { ownPc: frame.pc, called, isAllocating, stack: { low, high: frame.sp } };
      }
      const name = this.functionAt(frame.pc);
      if (name !== undefined) names.push(name);
    }
    // The library is starting or ending a thread, or `main` has returned. All of the stack is then the library's.
    const hasMainReturned = EXITS.some((name) => names.includes(name) || this.isAboutToCall(name, pc));
    const ownPc = thread.startedAt ?? (hasMainReturned ? this.endOfMain() : undefined);
    if (ownPc === undefined) return undefined;
    const called = hasMainReturned ? "exit" : "pthread_create";
    return { ownPc, called, isAllocating: false, stack: { low: 0, high: Infinity } };
  }

  isHousekeeping({ isAllocating, stack }: LibraryCall, { address, isFetch }: AccessToLocate): boolean {
    if (isFetch || isAllocating) return true;
    if (this.variableAt(address) !== undefined) return false;
    const isOnLibraryStack = stack.low <= address && address < stack.high;
    const { segments } = this.executable;
    const isInImage = segments.some(
      (each) => each.address <= address && address < each.address + each.memorySize,
    );
    return isOnLibraryStack || isInImage;
  }

  /** The function that a call names. The stack may not show it, since a function's last call can take its place there. */
  private calledBy(pc: number): string | undefined {
    const call = decode(wordInFile(this.elf, this.executable, pc) ?? 0);
    if (call?.instruction.name === "jal") return this.functionAt(pc + call.imm);
    const before = decode(wordInFile(this.elf, this.executable, pc - 4) ?? 0);
    const isFarCall =
      call?.instruction.name === "jalr" && before?.instruction.name === "auipc" && before.rd === call.rs1;
    return isFarCall ? this.functionAt((pc - 4 + before.imm + call.imm) >>> 0) : undefined;
  }

  /** A call to a far function is two instructions. */
  private isAboutToCall(name: string, pc: number): boolean {
    const isFirstHalf = decode(wordInFile(this.elf, this.executable, pc) ?? 0)?.instruction.name === "auipc";
    return this.calledBy(isFirstHalf ? pc + 4 : pc) === name;
  }

  private endOfMain(): number | undefined {
    const { symbols } = this.executable;
    const main = symbols.find(({ name }) => name === "main")?.address;
    if (main === undefined || !this.lines.has(main)) return undefined;
    const next = symbols.find(({ address }) => address > main)?.address ?? Infinity;
    let last = main;
    while (last + 4 < next && this.lines.has(last + 4)) last += 4;
    return last;
  }
}
