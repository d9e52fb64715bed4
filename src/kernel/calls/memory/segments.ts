/** System V shared memory. A segment is the shared memory that `mmap` uses, with a key for its name. */

import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../../base/page.js";
import { fail, IPC } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { SharedMemory } from "../../spaces/page-source.js";
import { anonymousRegion, type Region } from "../../spaces/regions.js";
import type { Handlers, Parts } from "../handler.js";
import { populateLocked, replaceWith } from "./locks.js";
import { checkRegionCount, mayGrow, PROT, placeAnywhere, placeExactly, rightsOf } from "./placement.js";

const SHM = { HUGETLB: 0o4000, RDONLY: 0o10000, RND: 0o20000, REMAP: 0o40000, EXEC: 0o100000, DEST: 0o1000 };
/** The start of every segment's name. No path can name a segment, since a file's name loses its leading slash. */
const PREFIX = "/SYSV";
/** Which word of a `struct shmid64_ds` is the mode. */
const MODE_WORD = 5;

/** Whether the region is where a segment was attached, and not some later part of it. */
const isAttachment = ({ source, first, sourceOffset }: Region): boolean =>
  source?.name.startsWith(PREFIX) === true && first + sourceOffset === 0;

export function segmentCalls({ files, spaces, memory, ranges, user }: Parts): Handlers {
  const attachments = (): Region[] => spaces.all.flatMap(({ regions }) => regions.all.filter(isAttachment));

  /** A segment that has been removed can still be found while it is attached. */
  function segmentWith(id: number): SharedMemory {
    const all = [...files.sharedByName.values(), ...attachments().map(({ source }) => source)];
    const found = all.find((each) => each?.inode === id && each.name.startsWith(PREFIX));
    return found?.kind === "shared" ? found : fail("EINVAL");
  }

  function attach(space: AddressSpace, source: SharedMemory, address: number, flags: number): Region {
    const wanted = flags & SHM.RND ? address - (address & OFFSET_MASK) : address;
    const first = wanted === 0 ? placeAnywhere(space, source.pages) : placeExactly(wanted, source.pages);
    const end = first + source.pages;
    const mayReplace = (flags & SHM.REMAP) !== 0;
    if (mayReplace && wanted === 0) fail("EINVAL");
    if (!mayReplace && !space.regions.isFree(first, end)) fail("EINVAL");
    const rights = rightsOf(
      PROT.READ | (flags & SHM.RDONLY ? 0 : PROT.WRITE) | (flags & SHM.EXEC ? PROT.EXEC : 0),
    );
    const region = {
      ...anonymousRegion("shared memory", first, end),
      ...rights,
      shared: true,
      mayBecomeWritable: rights.writable,
      source,
      sourceOffset: -first,
    };
    checkRegionCount(space);
    if (!mayGrow(space, source.pages, region)) fail("ENOMEM");
    replaceWith({ memory, ranges }, space, region, space.locksNewPages);
    return region;
  }

  return {
    shmget({ process }, key, size, flags) {
      const name = PREFIX + key.toString(16).padStart(8, "0");
      const existing = key === IPC.PRIVATE ? undefined : files.sharedByName.get(name);
      if (existing && flags & IPC.CREAT && flags & IPC.EXCL) fail("EEXIST");
      if (existing) return size > existing.size ? fail("EINVAL") : existing.inode;
      if (key !== IPC.PRIVATE && !(flags & IPC.CREAT)) fail("ENOENT");
      if (size === 0) fail("EINVAL");
      if (flags & SHM.HUGETLB) fail("ENOMEM");
      const segment = Object.assign(SharedMemory.ofSize(name, size), {
        mode: flags & 0o777,
        creator: process.pid,
      });
      let unique = name;
      for (let count = 1; files.sharedByName.has(unique); count++) unique = `${name} ${count}`;
      return files.link(unique, segment).inode;
    },

    shmat(caller, id, address, flags) {
      const region = caller.call.once(() => attach(caller.space, segmentWith(id), address, flags));
      populateLocked(user, caller, region);
      return region.first * PAGE_SIZE;
    },

    shmdt({ space }, address) {
      const start = space.regions.at(pageOf(address));
      if (!start?.source || !isAttachment(start) || start.first * PAGE_SIZE !== address) fail("EINVAL");
      const parts = space.regions.within(start.first, start.first + start.source.pages);
      for (const { first, end, source, sourceOffset } of parts)
        if (source === start.source && sourceOffset === start.sourceOffset) ranges.unmap(space, first, end);
      return 0;
    },

    shmctl(caller, id, command, address) {
      const segment = segmentWith(id);
      const [name] = [...files.sharedByName].find(([, each]) => each === segment) ?? [];
      if ((command & IPC.COMMAND) === IPC.STAT) {
        // A segment that has been removed has no name, and so no key.
        const key = name ? Number.parseInt(name.slice(PREFIX.length), 16) : 0;
        const mode = name ? segment.mode : segment.mode | SHM.DEST;
        const attached = attachments().filter(({ source }) => source === segment).length;
        // A `struct shmid64_ds`. Its three times, of two words each, are not kept.
        const permissions = [key, 0, 0, 0, 0, mode, 0, 0, 0];
        const times = [0, 0, 0, 0, 0, 0];
        const pids = [segment.creator, 0];
        user.copyOutWords(caller, address, [...permissions, segment.size, ...times, ...pids, attached, 0, 0]);
      } else if ((command & IPC.COMMAND) === IPC.SET) {
        const permissions = user.copyInWords(caller, address, MODE_WORD + 1);
        segment.mode = (permissions[MODE_WORD] ?? 0) & 0o777;
      } else if ((command & IPC.COMMAND) === IPC.RMID) {
        if (name) files.unlink(name, segment);
        memory.filePages.freeIfUnused(segment);
      } else fail("EINVAL", "shmctl has only IPC_STAT, IPC_SET and IPC_RMID here");
      return 0;
    },
  };
}
