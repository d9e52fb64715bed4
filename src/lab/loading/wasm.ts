/** Runs a pager that was built from C or C++. It can reach nothing but what is imported here. */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { printable, quote } from "../../base/text.js";
import type { Machine, Pager } from "../machine.js";
import type { PagerLine } from "../source.js";
import { PagerFailure, type PagerLink, type PagerSource } from "../source.js";
import type { PagerHost } from "./host.js";
import { ALLOWANCES, Limits } from "./limits.js";
import { CALLBACKS } from "./script-runtime.js";
import { Wasi } from "./wasi.js";
import { WasmLines } from "./wasm-lines.js";

/** Plain data, so that it can be sent to another thread. */
export interface WasmCode {
  readonly language: "wasm";
  readonly name: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** The names of the pager's own files, without their folders. */
  readonly files: readonly string[];
}

const OUT_OF_STACK = "ran out of stack, as endless recursion does";

export const MAX_WASM_BYTES = 256 * 2 ** 20;
const LONGEST_FILE_NAME = 4096;
/** Inside the C++ library, the pager's own function can be many calls away. */
const FRAMES_IN_A_TRACE = 100;

/** "setPte" → "set_pte", and "fork" → "pager_fork" */
function spell(name: keyof Machine | keyof Pager): string {
  if (CALLBACKS.some((callback) => callback === name)) return `pager_${name}`;
  return name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}

export function wasmSource(code: WasmCode, host: PagerHost): PagerSource {
  const module = moduleOf(code);
  const exported = WebAssembly.Module.exports(module).map(({ name }) => name);
  const lines = new WasmLines(code, module);
  const limits = new Limits(host, ALLOWANCES.c, () => lines.lineIn(new Error()));
  let running: Instance | undefined;
  return Object.freeze({
    name: code.name,
    spell,
    beginStage: () => limits.beginStage(),

    start(machine, link) {
      running = new Instance(code.name, module, machine, link, limits);
      return running.start();
    },

    guard(link, action) {
      const usualFrames: unknown = Reflect.get(Error, "stackTraceLimit");
      Reflect.set(Error, "stackTraceLimit", FRAMES_IN_A_TRACE);
      try {
        limits.runTurn(link, action);
      } catch (thrown) {
        if (!(thrown instanceof Error) || thrown instanceof InputError) throw thrown;
        const advice = `${running?.wasi.lastComplaint() ?? ""}${lastCallOf(link)}`.trim();
        throw new PagerFailure("crash", trapInWords(thrown), lines.lineIn(thrown), advice || undefined);
      } finally {
        Reflect.set(Error, "stackTraceLimit", usualFrames);
        running?.wasi.flush();
      }
    },

    checkLoads() {
      if (exported.includes(spell("fault"))) return;
      throw new InputError(
        `${printable(code.name)} is no pager: it must include "pager.h", and define void pager_fault(int pid, unsigned page, bool write)`,
      );
    },
  } satisfies PagerSource);
}

function moduleOf({ name, bytes }: WasmCode): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    if (!(error instanceof WebAssembly.CompileError)) throw error;
    throw new InputError(`${printable(name)} cannot be loaded: ${printable(error.message)}`);
  }
}

function lastCallOf({ at }: PagerLink): string {
  return at ? ` Its last call to the machine was at ${printable(at.file)}:${at.line}.` : "";
}

function trapInWords({ message }: Error): string {
  if (/out of bounds/.test(message))
    return "used an address outside its memory, as a bad pointer or index does, or endless recursion";
  if (/call stack/.test(message)) return OUT_OF_STACK;
  if (/unreachable/.test(message)) return "stopped itself, as abort and a failed assert do";
  return `crashed: ${printable(message)}`;
}

class Instance {
  readonly wasi: Wasi;
  private memory: WebAssembly.Memory | undefined;
  /** By the address of the name that `pager.h` passes with each call. */
  private readonly fileNames = new Map<number, string>();

  constructor(
    private readonly name: string,
    private readonly module: WebAssembly.Module,
    private readonly machine: Machine,
    private readonly link: PagerLink,
    private readonly limits: Limits,
  ) {
    this.wasi = new Wasi(
      () => this.view,
      (text) => link.print(text, undefined),
      () => limits.countPrint(),
    );
  }

  start(): Pager {
    const imports = {
      pagewalk: this.machineCalls(),
      pagewalk_support: this.supportCalls(),
      wasi_snapshot_preview1: this.wasi.imports(),
    };
    for (const { module, name, kind } of WebAssembly.Module.imports(this.module)) {
      const isThere =
        kind === "function" && Object.hasOwn(imports, module) && Reflect.get(imports, module)[name];
      if (!isThere)
        throw new InputError(`${printable(this.name)} needs ${quote(name)}, which a pager cannot have`);
    }
    const { exports } = new WebAssembly.Instance(this.module, imports);
    const { memory, _initialize: initialize } = exports;
    this.memory = memory as WebAssembly.Memory;
    const { pagewalk_begin_turn: beginTurn } = exports;
    const inTurn = (action: unknown): ((...args: unknown[]) => void) | undefined => {
      if (typeof action !== "function" || typeof beginTurn !== "function") return undefined;
      return (...args: unknown[]): void => {
        beginTurn(ALLOWANCES.c.batch);
        action(...args);
      };
    };
    inTurn(initialize)?.();
    return Object.fromEntries(
      CALLBACKS.map((name) => [name, inTurn(exports[spell(name)])]),
    ) as unknown as Pager;
  }

  /** The memory is a new buffer each time that it grows. */
  private get view(): DataView {
    return new DataView(this.memory?.buffer ?? new ArrayBuffer(0));
  }

  /** What `support.c` imports. */
  private supportCalls(): WebAssembly.ModuleImports {
    const { limits } = this;
    return {
      end_batch(): number {
        limits.countBatch();
        return ALLOWANCES.c.batch;
      },
      followed_null(address: number): void {
        const deed =
          address === 0
            ? "followed a NULL pointer"
            : `used address ${grouped(address)}, as a field or an index of a NULL pointer does`;
        limits.fail(
          new PagerFailure("crash", deed, limits.where(), "Has everything that it uses been allocated?"),
        );
      },
      ran_out_of_stack: (): never => limits.refuse(OUT_OF_STACK),
    };
  }

  private machineCalls(): WebAssembly.ModuleImports {
    const { machine, link } = this;
    const calls: WebAssembly.ModuleImports = {};
    for (const name of Object.keys(machine) as (keyof Machine)[]) {
      const call = machine[name] as (...args: number[]) => number | undefined;
      calls[spell(name)] = (file: number, line: number, ...args: number[]): number => {
        link.at = this.lineAt(file, line);
        return call(...args) ?? -1;
      };
    }
    // A function that returns a struct is first told where to put it.
    calls[spell("regionOf")] = (
      result: number,
      file: number,
      line: number,
      pid: number,
      page: number,
    ): void => {
      link.at = this.lineAt(file, line);
      const region = machine.regionOf(pid, page);
      const { view } = this;
      view.setUint8(result, Number(region.writable));
      view.setUint8(result + 1, Number(region.shared));
      view.setInt32(result + 4, region.file, true);
      view.setUint32(result + 8, region.index, true);
    };
    return calls;
  }

  private lineAt(address: number, line: number): PagerLine {
    const file = this.fileNames.get(address) ?? this.fileNameAt(address);
    this.fileNames.set(address, file);
    return { file, line };
  }

  private fileNameAt(address: number): string {
    const bytes = new Uint8Array(this.view.buffer).subarray(address, address + LONGEST_FILE_NAME);
    const path = new TextDecoder().decode(bytes.subarray(0, Math.max(0, bytes.indexOf(0))));
    return path.replace(/^.*[/\\]/, "");
  }
}
