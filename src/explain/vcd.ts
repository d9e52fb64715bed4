/** The MMU's signals as a Value Change Dump (IEEE 1364), which waveform viewers read. */

import type { Cache } from "../hardware/caches/cache.js";
import type { Machine } from "../hardware/machine.js";
import { FAULT_FETCH, FAULT_WRITE } from "../hardware/mmu/entry.js";
import type { EntryFormat } from "../hardware/modes/mode.js";
import { hostMode } from "../hardware/modes/modes.js";
import { type ActivityName, BUCKET_OF } from "../hardware/timing.js";
import type { System } from "../system/system.js";
import { lookupsIn } from "./cache-words.js";
import type { Recorder, Write } from "./recorder.js";

const STATES = Object.keys(BUCKET_OF) as ActivityName[];
const NAME_LETTERS = Math.max(...STATES.map(({ length }) => length));
const NAME_BITS = new Map(
  STATES.map((name) => [
    name,
    [...name].map((letter) => letter.charCodeAt(0).toString(2).padStart(8, "0")).join(""),
  ]),
);

/** `undefined` is drawn as high impedance: nothing is driving the signal. */
type Reading = (machine: Machine) => number | boolean | string | undefined;

const isTableAccess = ({ activity }: Machine): boolean =>
  BUCKET_OF[activity.name] === "walk" || activity.name === "refill";
const isOnBus = (machine: Machine): boolean => isTableAccess(machine) || machine.activity.name === "access";
const isTranslating = (machine: Machine): boolean =>
  isOnBus(machine) || ["lookup", "lookup2", "fault"].includes(machine.activity.name);

type Signal = readonly [name: string, width: number, read: Reading];

const SIGNALS: readonly Signal[] = [
  ["state_name", 8 * NAME_LETTERS, ({ activity }) => NAME_BITS.get(activity.name)],
  ["kernel_mode", 1, ({ inKernel, activity }) => inKernel || activity.name === "idle"],
  ["virtual_address", 32, (machine) => (isTranslating(machine) ? machine.signals.virtual : undefined)],
  [
    "physical_address",
    32,
    ({ activity, signals }) => (activity.name === "access" ? signals.physical : undefined),
  ],
  ["tlb_hit", 1, (machine) => isTranslating(machine) && machine.signals.hit],
  ["bus_active", 1, isOnBus],
  [
    "bus_write",
    1,
    ({ activity: { name }, signals }) =>
      name === "write-ad" || (name === "access" && (signals.access & FAULT_WRITE) !== 0),
  ],
  [
    "bus_address",
    32,
    (machine) => {
      if (isTableAccess(machine)) return machine.signals.entryAddress;
      return isOnBus(machine) ? machine.signals.physical : undefined;
    },
  ],
  ["entry", 32, (machine) => (isTableAccess(machine) ? machine.signals.entry.value : undefined)],
  ["fault", 1, ({ activity }) => activity.name === "fault"],
];

function registerSignals({ words, rootRegister }: EntryFormat): Signal[] {
  const rootBits = typeof rootRegister(0, 0) === "bigint" ? 64 : 32;
  return [
    [words.faultAddress.toLowerCase(), 32, ({ signals }) => signals.cr2],
    [
      words.root.toLowerCase(),
      rootBits,
      ({ signals, mmu }) => rootRegister(signals.cr3, mmu.asid).toString(2),
    ],
  ];
}

/** Nothing drives it unless that level is asked. */
function cacheSignal(level: Cache): Signal {
  const read: Reading = (machine) =>
    isOnBus(machine) ? lookupsIn(machine.signals.cache).find(({ cache }) => cache === level)?.hit : undefined;
  return [`${level.name}_hit`, 1, read];
}

/** A part that is off has no state. */
function statesOf({ machine, settings }: System): ActivityName[] {
  const off = [!machine.mmu.tlb2 && "lookup2", settings.nested === 0 && "read-host"];
  return STATES.filter((name) => !off.includes(name));
}

/** A part that is off has no signal. */
function signalsOf(system: System): Signal[] {
  const { mmu, caches } = system.machine;
  const { hugePages, nested } = system.settings;
  const formats = [mmu.mode.format, ...(nested > 0 ? [hostMode(nested).format] : [])];
  const optional: readonly (readonly [unknown, Signal])[] = [
    [
      formats.some(({ bytes }) => bytes > 4),
      ["entry_high", 32, (machine) => (isTableAccess(machine) ? machine.signals.entry.high : undefined)],
    ],
    [
      hugePages > 0,
      [
        "large_page",
        1,
        ({ activity, inKernel }) => activity.name === "access" && !inKernel && Boolean(mmu.leaf?.largeBits),
      ],
    ],
    [
      mmu.itlb,
      ["itlb_used", 1, (machine) => isTranslating(machine) && (machine.signals.access & FAULT_FETCH) !== 0],
    ],
    [mmu.tlb2, ["tlb2_hit", 1, (machine) => isTranslating(machine) && machine.signals.secondHit]],
    [
      mmu.walkCache,
      ["walk_cache_hit", 1, (machine) => isTableAccess(machine) && machine.signals.usedWalkCache],
    ],
  ];
  const state: Signal = [
    "state",
    mmu.tlb2 || nested > 0 ? 5 : 4,
    ({ activity }) => STATES.indexOf(activity.name),
  ];
  return [
    state,
    ...SIGNALS,
    ...registerSignals(mmu.mode.format),
    ...optional.filter(([isOn]) => isOn).map(([, signal]) => signal),
    ...(caches?.levels ?? []).map(cacheSignal),
  ];
}

function codeOf(index: number): string {
  return String.fromCharCode("a".charCodeAt(0) + index);
}

export class VcdRecorder implements Recorder {
  private readonly last: string[] = [];
  private readonly signals: readonly Signal[];
  private detach: (() => void) | undefined;

  constructor(
    private readonly system: System,
    private readonly write: Write,
  ) {
    this.signals = signalsOf(system);
    const legend = statesOf(system)
      .map((name) => `  state ${STATES.indexOf(name)} = ${name} (${BUCKET_OF[name]})\n`)
      .join("");
    const variables = this.signals.map(
      ([name, width], index) =>
        `$var wire ${width} ${codeOf(index)} ${name}${width > 1 ? ` [${width - 1}:0]` : ""} $end\n`,
    );
    write(`$version pagewalk $end\n$comment\n${legend}$end\n$timescale 1ns $end\n`);
    write(`$scope module mmu $end\n${variables.join("")}$upscope $end\n$enddefinitions $end\n`);
  }

  start(): void {
    if (this.system.machine.remaining > 0) this.dump();
    this.detach = this.system.instruments.attach({ everyStep: true, onActivity: () => this.dump() });
  }

  stop(): void {
    this.detach?.();
    this.write(`#${this.system.cycle}\n`);
  }

  private dump(): void {
    let changes = "";
    for (const [index, [, width, read]] of this.signals.entries()) {
      const value = read(this.system.machine) ?? "z";
      const bits = typeof value === "string" ? value : Number(value).toString(2);
      if (bits !== this.last[index]) changes += `${width > 1 ? `b${bits} ` : bits}${codeOf(index)}\n`;
      this.last[index] = bits;
    }
    if (changes) this.write(`#${this.system.cycle}\n${changes}`);
  }
}
