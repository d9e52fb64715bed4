import assert from "node:assert/strict";

const [P, W, U, A, D, NX] = [1, 2, 4, 0x20, 0x40, 0x800];
const key = (space, page) => `${space.pid}:${page}`;

/** Works out from the entries alone what the kernel's other books should say, and compares. */
export function checkInvariants({ kernel, machine, settings, mode, builtInMemory }) {
  const { tables, frames, swap, spaces, zeroPage } = builtInMemory;
  const mappers = new Map();
  const slotUsers = new Map();
  const useSlot = (slot) => slotUsers.set(slot, (slotUsers.get(slot) ?? 0) + 1);
  const sharedMemories = new Set();

  for (const space of spaces.values()) {
    for (const page of space.pages.keys()) {
      const entry = tables.read(space, page);
      const region = space.regions.at(page);
      assert.ok(entry !== 0 && region, `page ${key(space, page)} is listed, so it has an entry and a region`);
      if (!(entry & P)) {
        useSlot(entry >>> 1);
        continue;
      }
      const frame = frames.at(entry >>> 12);
      mappers.set(frame, [...(mappers.get(frame) ?? []), key(space, page)]);
      assert.equal(Boolean(entry & U), region.readable);
      if (entry & W)
        assert.ok(
          region.writable && (region.shared || (!frame.source && frames.usersOf(frame) === 1)),
          "W is exclusive",
        );
      // Only an inverted table may keep a present entry from the MMU.
      const seen = machine.mmu.look(space.root, page * 4096, 0).reads.at(-1);
      if (seen.governs || settings.table !== "inverted")
        assert.equal(seen.value, tables.readRaw(space, page).value);
      if (["pae", "x86-64"].includes(settings.table))
        assert.equal(seen.high, region.executable ? 0 : 2 ** 31, "XD");
      if (settings.table.startsWith("sv")) assert.equal(Boolean(seen.value & 8), region.executable, "X");
    }
    for (const { source } of space.regions.all) if (source?.kind === "shared") sharedMemories.add(source);
    for (const page of settings.tableFrames < Infinity ? tables.spansInUse(space) : []) {
      const { level, value } = machine.mmu.look(space.root, page * 4096, 0).reads.at(-1);
      if (level === mode.directory.name && !(value & P)) useSlot(value >>> 1);
    }
  }
  for (const { blocks } of sharedMemories) for (const slot of blocks.values()) useSlot(slot);

  let taken = frames.reserved.size;
  for (const frame of frames.all) {
    const listed = frame.mappings.map(({ space, page }) => key(space, page));
    assert.deepEqual(
      listed.sort(),
      (mappers.get(frame) ?? []).sort(),
      `the reverse map of frame ${frame.number}`,
    );
    assert.equal(frame.holds, [...frames.held.values()].filter((held) => held === frame).length);
    if (!frame.inUse) continue;
    taken++;
    assert.ok(
      frame.source || frame.holds > 0 || listed.length > 0 || slotUsers.has(frame.slot),
      `frame ${frame.number} is reachable`,
    );
    if (frame.source) assert.equal(frame.source.frames.get(frame.index), frame.number);
    if (frame.slot) assert.equal(swap.frames[frame.slot], frame);
    if (frame.slot && !slotUsers.has(frame.slot)) slotUsers.set(frame.slot, 0);
  }
  assert.equal(frames.free, frames.count - taken, "free frames");
  const counted = new Map(Array.from(swap.slots(), (slot) => [slot, swap.usersOf(slot)]));
  assert.deepEqual(counted, slotUsers, "users of swap slots");
  assert.equal(swap.used, slotUsers.size, "swap slots in use");
  if (zeroPage) assert.ok(!machine.ram.frame(zeroPage.number).some(Boolean), "the zero page has only zeros");
  checkTlb(kernel, machine);
}

function checkTlb(kernel, { mmu }) {
  const { spaces, memory, tlb: control } = kernel;
  const all = mmu.tlbs.flatMap((tlb) =>
    Array.from({ length: tlb.shape.sets * tlb.shape.ways }, (_, slot) => tlb.describe(slot) ?? []).flat(),
  );
  for (const cached of all) {
    const owner = [...spaces.values()].find((space) => control.tagOf(space) === cached.asid);
    assert.ok(owner, "a TLB entry belongs to a living process");
    const entry = memory.tables.read(owner, cached.page);
    const { frame, flags, raw } = cached.leaf;
    assert.equal(frame, entry >>> 12, "the TLB's frame");
    assert.equal(flags & (P | W | U | A | NX), entry & (P | W | U | A | NX), "the TLB's P, W, U, A and XD");
    assert.equal(raw.high, memory.tables.readRaw(owner, cached.page).high, "the TLB's high word");
    assert.ok(!(flags & D) || entry & D, "the TLB's D");
  }
  for (const [key, { read }] of control.loaded ? (mmu.walkCache?.entries ?? []) : []) {
    const { reads } = mmu.look(control.loaded.root, (key & ~31) * 4096, 0);
    assert.deepEqual(
      read,
      reads.find(({ level }) => level === read.level),
      "the walk cache's entry",
    );
  }
}

/** Once every process has exited. What is left of the tables is the kernel's own. */
export function checkNothingHeld({ held }, { table, frames, zeroPage, anchors = frames }) {
  const kernelsOwn = {
    "two-level": 4096,
    pae: 2 * 4096,
    sv32: 4096,
    sv39: 2 * 4096,
    "x86-64": 2 * 4096,
    flat: 0,
    inverted: 4 * anchors + 16 * (frames + (zeroPage ? 2 : 1) + Math.max(8, frames >> 1)),
  };
  assert.deepEqual(held, { frames: 0, swapPages: 0, tableBytes: kernelsOwn[table] });
}
