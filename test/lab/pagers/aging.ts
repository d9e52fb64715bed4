// A pager with counts in arrays and no reverse map: to evict, it looks through every present page.
//
// An entry is 0 (the page comes from its file, or is zeros), present, or a slot's number with P = 0.
// A slot is given up when its page comes back. Pages of zeros share one frame until they are stored to.
import type { Machine, Pager, Region } from "../../../src/lab/machine.js";

const P = 1 << 0;
const W = 1 << 1;
const U = 1 << 2;
const A = 1 << 5;
const D = 1 << 6;

interface PresentPage {
  readonly pid: number;
  readonly page: number;
  readonly frame: number;
}

export default function createPager(machine: Machine): Pager {
  const present = new Map<string, PresentPage>();
  const frameRefs = new Array(machine.frameCount()).fill(0);
  const ages = new Array(machine.frameCount()).fill(0);
  /** Whether a frame must be saved, whatever the D bits of its entries say now. */
  const mustSave = new Array(machine.frameCount()).fill(false);
  const slotRefs = new Array(1).fill(0);
  let frameOfZeros: number | undefined;

  function map(pid: number, page: number, frame: number, bits: number): void {
    machine.setPte(pid, page, (frame << 12) | bits);
    present.set(`${pid}:${page}`, { pid, page, frame });
    frameRefs[frame]++;
  }

  /** Leaves the entry 0. */
  function unmapPresent(pid: number, page: number, frame: number): void {
    if (machine.getPte(pid, page) & D) mustSave[frame] = true;
    machine.setPte(pid, page, 0);
    machine.invlpg(pid, page);
    present.delete(`${pid}:${page}`);
    frameRefs[frame]--;
    if (frameRefs[frame] > 0) return;

    const region = machine.regionOf(pid, page);
    if (region.shared && mustSave[frame]) machine.writeFile(region.file, region.index, frame);
    if (frame === frameOfZeros) frameOfZeros = undefined;
    machine.freeFrame(frame);
  }

  function releaseSlot(slot: number): void {
    slotRefs[slot]--;
    if (slotRefs[slot] === 0) machine.freeSlot(slot);
  }

  function oldestFrame(pinned: number | undefined): number {
    for (let frame = 0; frame < ages.length; frame++) ages[frame] >>= 1;
    for (const { pid, page, frame } of present.values()) {
      const entry = machine.getPte(pid, page);
      if (!(entry & A)) continue;
      ages[frame] |= 0x80;
      machine.setPte(pid, page, entry & ~A);
    }
    const candidates = [...ages.keys()].filter((frame) => frame !== pinned);
    return candidates.reduce((oldest, frame) => (ages[frame] < ages[oldest] ? frame : oldest));
  }

  function evict(victim: number): void {
    const pages = [...present.values()].filter(({ frame }) => frame === victim);
    const needsSlot = pages.some(
      ({ pid, page }) =>
        !machine.regionOf(pid, page).shared && (mustSave[victim] || machine.getPte(pid, page) & D),
    );
    let slot = 0;
    if (needsSlot) {
      slot = machine.allocSlot();
      slotRefs[slot] = pages.length;
      machine.writeSlot(slot, victim);
    }
    for (const { pid, page } of pages) {
      unmapPresent(pid, page, victim);
      machine.setPte(pid, page, slot << 12);
    }
  }

  function takeFrame(pinned?: number): number {
    const frame = machine.allocFrame();
    if (frame === undefined) {
      evict(oldestFrame(pinned));
      return takeFrame();
    }
    ages[frame] = 0xff;
    mustSave[frame] = false;
    return frame;
  }

  function findSharedFrame({ file, index }: Region): number | undefined {
    for (const { pid, page, frame } of present.values()) {
      const other = machine.regionOf(pid, page);
      if (other.shared && other.file === file && other.index === index) return frame;
    }
    return undefined;
  }

  function load(region: Region, slot: number): number {
    const frame = takeFrame();
    if (slot !== 0) {
      machine.readSlot(slot, frame);
      releaseSlot(slot);
      mustSave[frame] = true;
    } else if (region.file !== 0) {
      machine.readFile(region.file, region.index, frame);
    } else {
      machine.zeroFrame(frame);
    }
    return frame;
  }

  function allowStores(pid: number, page: number, entry: number, region: Region): void {
    const frame = entry >>> 12;
    if (region.shared || frameRefs[frame] === 1) {
      if (frame === frameOfZeros) frameOfZeros = undefined;
      machine.setPte(pid, page, entry | W);
      return;
    }
    const copy = takeFrame(frame);
    machine.copyFrame(frame, copy);
    mustSave[copy] = true;
    unmapPresent(pid, page, frame);
    map(pid, page, copy, P | U | W);
  }

  return {
    fault(pid, page, write) {
      const region = machine.regionOf(pid, page);
      const entry = machine.getPte(pid, page);
      if (entry & P) {
        allowStores(pid, page, entry, region);
      } else if (entry === 0 && region.file === 0 && !write) {
        frameOfZeros ??= load(region, 0);
        map(pid, page, frameOfZeros, P | U);
      } else {
        const sharedFrame = region.shared ? findSharedFrame(region) : undefined;
        map(pid, page, sharedFrame ?? load(region, entry >>> 12), region.writable ? P | U | W : P | U);
      }
    },

    unmap(pid, page) {
      const entry = machine.getPte(pid, page);
      if (entry & P) {
        unmapPresent(pid, page, entry >>> 12);
      } else {
        releaseSlot(entry >>> 12);
        machine.setPte(pid, page, 0);
      }
    },

    fork(parent, child, page) {
      // The child finds a shared page at its first fault.
      if (machine.regionOf(parent, page).shared) return;
      const entry = machine.getPte(parent, page);
      if (entry & P) {
        machine.setPte(parent, page, entry & ~W);
        machine.invlpg(parent, page);
        map(child, page, entry >>> 12, entry & (P | U));
      } else {
        slotRefs[entry >>> 12]++;
        machine.setPte(child, page, entry);
      }
    },
  };
}
