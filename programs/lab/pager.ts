// Your pager. README.md says what each stage asks, and machine.d.ts has every call that you can make.
//
//     pagewalk lab check pager.ts --stage 1
import type { Machine, Pager } from "./machine.js";

//  31            12 11   7   6   5  4 3   2   1   0
// |     frame      |      | D | A |    | U | W | P |
const PTE_P = 1 << 0; // present
const PTE_W = 1 << 1; // writable
const PTE_U = 1 << 2; // user code may use it
const PTE_A = 1 << 5; // accessed: the MMU sets it
const PTE_D = 1 << 6; // dirty: the MMU sets it

export default function createPager(machine: Machine): Pager {
  // Keep your records here. Each run gets a new pager.

  function fault(pid: number, page: number, write: boolean): void {
    const region = machine.regionOf(pid, page);
    // Stage 1: give the page a frame, fill the frame, and write the page's entry.
  }

  function unmap(pid: number, page: number): void {
    // Stage 2: give back what the page has, and leave its entry 0.
  }

  function fork(parent: number, child: number, page: number): void {
    // Stage 6: give the child this page of its parent's, without copying it.
  }

  return { fault, unmap, fork };
}
