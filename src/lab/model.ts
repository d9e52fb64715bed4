// The model pager. It is in the order of the lab's stages, and `fault` at the top is the whole story in brief.
import type { Machine, Pager, Region } from "./machine.js";

//  31            12 11   7   6   5  4 3   2   1   0
// |     frame      |      | D | A |    | U | W | P |
const PRESENT = 1 << 0;
const WRITABLE = 1 << 1;
const USER = 1 << 2;
const ACCESSED = 1 << 5;
const DIRTY = 1 << 6;

/** The entry of a page that is not in memory. P is 0, but the entry is not, so `unmap` and `fork` hear of it. */
const ELSEWHERE = 1 << 9;

/** The 4 KiB that one or more pages show. They are in a frame, in a slot, in a file, or are still all zeros. */
interface Contents {
  /** The reverse map. There are several users after a fork, or when a file is mapped more than once. */
  readonly users: Set<User>;
  frame: number | undefined;
  slot: number | undefined;
  /** Which page of which file they are. With file 0 they belong to no file. */
  readonly file: number;
  readonly index: number;
  /** Whether the frame is newer than the disk. An entry's D is saved here before the entry is rewritten. */
  isDirty: boolean;
}

/** One page of one process, and so one entry. */
interface User {
  readonly pid: number;
  readonly page: number;
  readonly contents: Contents;
}

export default function createPager(machine: Machine): Pager {
  /** By "pid:page". */
  const users = new Map<string, User>();
  /** The frame table: what each frame holds. */
  const frames = new Map<number, Contents>();
  /** The page cache, by "file:index": every page of a file that someone maps. */
  const filePages = new Map<string, Contents>();
  /** The next frame that the clock will look at. */
  let hand = 0;

  // Stage 1: give a page a frame.

  function fault(pid: number, page: number, write: boolean): void {
    const region = machine.regionOf(pid, page);
    let user = users.get(`${pid}:${page}`) ?? addUser(pid, page, firstContentsOf(region));
    const frame = user.contents.frame ?? bringIn(user.contents);
    if (write && mustCopyBeforeWriting(user, region)) user = copyOnWrite(user, frame);
    updateEntry(user);
  }

  function firstContentsOf({ file, index }: Region): Contents {
    return file === 0 ? newContents(0, 0) : contentsOfFilePage(file, index);
  }

  function newContents(file: number, index: number): Contents {
    return { users: new Set(), frame: undefined, slot: undefined, file, index, isDirty: false };
  }

  function addUser(pid: number, page: number, contents: Contents): User {
    const user = { pid, page, contents };
    users.set(`${pid}:${page}`, user);
    contents.users.add(user);
    return user;
  }

  /** Gets a frame, and fills it from wherever the contents are. */
  function bringIn(contents: Contents): number {
    const frame = machine.allocFrame() ?? evict(chooseVictim());
    if (contents.slot !== undefined) machine.readSlot(contents.slot, frame);
    else if (contents.file !== 0) machine.readFile(contents.file, contents.index, frame);
    else machine.zeroFrame(frame);
    contents.frame = frame;
    frames.set(frame, contents);
    return frame;
  }

  /** Makes the user's entry say where its contents are now, and what it may do with them. */
  function updateEntry(user: User): void {
    const { pid, page, contents } = user;
    const region = machine.regionOf(pid, page);
    const mayWrite = region.writable && !mustCopyBeforeWriting(user, region);
    const rights = mayWrite ? USER | WRITABLE : USER;
    if (contents.frame === undefined) replaceEntry(user, ELSEWHERE);
    else replaceEntry(user, (contents.frame << 12) | rights | PRESENT);
  }

  function replaceEntry({ pid, page, contents }: User, entry: number): void {
    if (machine.getPte(pid, page) & DIRTY) contents.isDirty = true;
    machine.setPte(pid, page, entry);
    // The TLB may have a copy of the old entry, and the MMU would go on using that.
    machine.invlpg(pid, page);
  }

  // Stage 2: give frames back.

  function unmap(pid: number, page: number): void {
    const user = users.get(`${pid}:${page}`);
    if (user) removeUser(user);
  }

  function removeUser(user: User): void {
    const { pid, page, contents } = user;
    replaceEntry(user, 0);
    users.delete(`${pid}:${page}`);
    contents.users.delete(user);
    if (contents.users.size > 0) return;

    // That was the last user. A file outlives its mappings, so it must get what they stored.
    if (contents.file !== 0) releaseFilePage(contents);
    if (contents.slot !== undefined) machine.freeSlot(contents.slot);
    if (contents.frame === undefined) return;
    frames.delete(contents.frame);
    machine.freeFrame(contents.frame);
  }

  // Stage 3: evict to swap. `bringIn` is the way back.

  /** Takes the frame from all who use it, and returns it for someone else. */
  function evict(frame: number): number {
    const victim = frames.get(frame) as Contents;
    victim.frame = undefined;
    frames.delete(frame);
    for (const user of victim.users) updateEntry(user);
    // This comes second, since rewriting the entries has gathered their D bits.
    saveIfDirty(victim, frame);
    return frame;
  }

  // Stage 4: do not write a clean page.

  /** Clean contents can be had again as they were last time: so a page keeps its slot when it comes back. */
  function saveIfDirty(contents: Contents, frame: number): void {
    if (!contents.isDirty) return;
    contents.isDirty = false;
    if (contents.file !== 0) {
      machine.writeFile(contents.file, contents.index, frame);
    } else {
      contents.slot ??= machine.allocSlot();
      machine.writeSlot(contents.slot, frame);
    }
  }

  // Stage 5: use the A bit.

  /** The clock: the hand goes round until it finds a frame that has not been used since it last came by. */
  function chooseVictim(mustStay?: number): number {
    for (;;) {
      const frame = hand;
      hand = (hand + 1) % machine.frameCount();
      const wasUsed = clearAccessed(frames.get(frame) as Contents);
      if (!wasUsed && frame !== mustStay) return frame;
    }
  }

  /** Says whether any of the entries had A. */
  function clearAccessed(contents: Contents): boolean {
    let wasUsed = false;
    for (const { pid, page } of contents.users) {
      const entry = machine.getPte(pid, page);
      if (!(entry & ACCESSED)) continue;
      wasUsed = true;
      machine.setPte(pid, page, entry & ~ACCESSED);
      // The MMU sets A only when it walks the table, which it does not do while the TLB has the page.
      machine.invlpg(pid, page);
    }
    return wasUsed;
  }

  // Stage 6: fork with copy-on-write.

  /** Nothing is copied. The contents get a second user, so both entries lose W. Contents in swap are shared alike. */
  function fork(parent: number, child: number, page: number): void {
    const inParent = users.get(`${parent}:${page}`) as User;
    const inChild = addUser(child, page, inParent.contents);
    updateEntry(inParent);
    updateEntry(inChild);
  }

  /** A store to a private page must reach neither another user nor a file. */
  function mustCopyBeforeWriting({ contents }: User, region: Region): boolean {
    if (region.shared) return false;
    return contents.users.size > 1 || contents.file !== 0;
  }

  /** Moves the page to a copy of its own. The last user left has no need to come here, and only gets W back. */
  function copyOnWrite(user: User, original: number): User {
    const frame = machine.allocFrame() ?? evict(chooseVictim(original));
    machine.copyFrame(original, frame);
    const copy = newContents(0, 0);
    copy.frame = frame;
    // No disk has these contents, so they must be saved even if the store never comes.
    copy.isDirty = true;
    frames.set(frame, copy);
    removeUser(user);
    return addUser(user.pid, user.page, copy);
  }

  // Stage 7: share mapped files, and write them back.

  /** Everyone who maps a page of a file gets the same contents, and so the same frame. */
  function contentsOfFilePage(file: number, index: number): Contents {
    const contents = filePages.get(`${file}:${index}`) ?? newContents(file, index);
    filePages.set(`${file}:${index}`, contents);
    return contents;
  }

  function releaseFilePage(contents: Contents): void {
    if (contents.frame !== undefined) saveIfDirty(contents, contents.frame);
    filePages.delete(`${contents.file}:${contents.index}`);
  }

  // Stage 8: rights that change. It needs no code of its own. `updateEntry` asks the region for the rights each
  // time, and `fault` copies only if `mustCopyBeforeWriting` says so, and never just because W was 0.

  return { fault, unmap, fork };
}
