/** An access, as the user names it and as the walker is told it. */
import { hex } from "../../base/numbers.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";

const ACCESS_BITS = { read: 0, write: FAULT_WRITE, fetch: FAULT_FETCH } as const;
export type AccessName = keyof typeof ACCESS_BITS;

export interface AccessFlags {
  readonly access: AccessName | undefined;
  readonly isUser: boolean | undefined;
}

export function accessBits(access: AccessName, isUser: boolean): number {
  return ACCESS_BITS[access] | (isUser ? FAULT_USER : 0);
}

/** "A write to 0x4008 in user mode" */
export function accessInWords(address: bigint, access: AccessName, isUser: boolean | undefined): string {
  const act = { read: "A read of", write: "A write to", fetch: "A fetch from" }[access];
  const mode = isUser ? " in user mode" : " by the kernel";
  return `${act} ${hex(address, 1)}${isUser === undefined ? "" : mode}`;
}
