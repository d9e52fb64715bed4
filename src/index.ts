/** The library. Whatever is exported here is promised for good, so it is kept small. See docs/library.md. */
export { type Diagnostic, InputError } from "./base/input-error.js";
export { type DecodedPte, decodePte } from "./hardware/mmu/decode-pte.js";
export type { EventType, MachineEvent } from "./kernel/records/events.js";
export type { Frames, Policy } from "./replacement/policy.js";
export { createMmu, type StandaloneMmu, type Translation } from "./system/library/mmu.js";
export { type CustomPolicy, definePolicy } from "./system/library/policy.js";
export { assemble, loadElf, type Program } from "./system/library/program.js";
export { type ReplayReport, replay } from "./system/library/replay.js";
export { createSystem, type Settings, type System, type SystemOptions } from "./system/library/system.js";
export type { Statistics } from "./system/statistics.js";
