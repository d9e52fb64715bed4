/**
 * Which accesses a page's flags refuse, and why. Each format's `refusal` is one of these two rules. The MMU
 * applies it to a TLB entry on a hit, and to the page's entry at the end of a walk.
 */
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE, NO_EXECUTE, NO_READ, USER, WRITABLE } from "../mmu/entry.js";
import type { Controls } from "./mode.js";

/** The test of W, under every mode. This is what notices a store to a copy-on-write page. */
function isStoreToReadOnlyPage(flags: number, access: number): boolean {
  const isStore = (access & FAULT_WRITE) !== 0;
  const isWritable = (flags & WRITABLE) !== 0;
  return isStore && !isWritable;
}

export function x86Refusal(flags: number, access: number, controls: Controls): string | undefined {
  const isUser = (access & FAULT_USER) !== 0;
  const isFetch = (access & FAULT_FETCH) !== 0;
  if (isUser && !(flags & USER)) return "U = 0";
  if (isFetch && flags & NO_EXECUTE) return "XD = 1";
  if (isStoreToReadOnlyPage(flags, access)) {
    if (isUser) return "W = 0";
    // W binds the supervisor only while CR0.WP is set.
    if (controls.writeProtect) return "W = 0 and CR0.WP = 1";
  }
  if (!isUser && flags & USER) {
    if (isFetch && controls.smep) return "U = 1 and CR4.SMEP = 1";
    if (!isFetch && controls.smap) return "U = 1 and CR4.SMAP = 1, unless EFLAGS.AC = 1";
  }
  return undefined;
}

export function riscVRefusal(flags: number, access: number, controls: Controls): string | undefined {
  const isUser = (access & FAULT_USER) !== 0;
  const isFetch = (access & FAULT_FETCH) !== 0;
  const isLoad = !isFetch && (access & FAULT_WRITE) === 0;
  if (isUser && !(flags & USER)) return "U = 0";
  if (isFetch && flags & NO_EXECUTE) return "X = 0";
  if (isStoreToReadOnlyPage(flags, access)) return "W = 0";
  if (isLoad && flags & NO_READ && !controls.mxr) return "R = 0, unless sstatus.MXR = 1";
  if (!isUser && flags & USER) {
    if (isFetch) return "the kernel never runs a user's page";
    if (!controls.sum) return "U = 1, unless sstatus.SUM = 1";
  }
  return undefined;
}
