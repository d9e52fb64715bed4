/** Random stores, forks and mappings, made on a real system and on a model that has no paging. */
import assert from "node:assert/strict";
import fc from "fast-check";
import { changedFiles } from "../../src/system/inspection/guest-files.js";
import { Inspector } from "../../src/system/inspection/inspect.js";
import { statisticsOf } from "../../src/system/statistics.js";
import { checkNothingHeld } from "./invariants.js";
import { ERROR, MAP, MS, PROT, SEEK, SIG, SYS } from "./linux.js";
import { PAGE, PlainModel } from "./plain-model.js";
import { Puppets } from "./puppets.js";

// Two runs of six pages, each across the boundary between two tables.
export const PAGES = [0x403fd, 0x40bfd].flatMap((first) => [0, 1, 2, 3, 4, 5].map((index) => first + index));
export const OFFSETS = [0, 8, 2048, 4092, 4094];
const FILE = 3;

const step = fc.record({
  action: fc.constantFrom(
    ..."store store store store load load load burst burst fork fork exit map unmap protect truncate read write msync".split(
      " ",
    ),
  ),
  who: fc.nat(7),
  page: fc.constantFrom(...PAGES),
  offset: fc.constantFrom(...OFFSETS),
  count: fc.integer({ min: 1, max: 4 }),
  value: fc.integer(),
  protection: fc.constantFrom(PROT.READ_WRITE, PROT.READ_WRITE, PROT.READ_WRITE, PROT.READ, PROT.NONE),
  kind: fc.nat(3),
  position: fc.nat(6 * PAGE),
});

export const steps = fc.array(step, { minLength: 40, maxLength: 90 });

const asBytes = (value) => new Uint8Array(Int32Array.of(value).buffer);
const asWord = (bytes) => new Int32Array(bytes.buffer)[0];

const FILE_BYTES = Uint8Array.from({ length: 5 * PAGE + 100 }, (_, index) => (index * 7) % 251);

export class Trial {
  constructor(settings, pager) {
    // A pager may give a private mapping its own copy of a file's page, even before a store.
    this.model = new PlainModel({ privatePagesMayLag: pager !== undefined });
    this.model.file = FILE_BYTES.slice();
    this.real = new Puppets(settings, { files: { file: this.model.file }, pager });
    for (const [index, kind] of [0, 1, 2, 3].entries())
      this.map(1, { page: PAGES[3 * index], count: 3, protection: PROT.READ_WRITE, kind, position: 0 });
  }

  actorOf({ who }) {
    const pids = [...this.model.spaces.keys()];
    return pids[who % pids.length];
  }

  checkWord(pid, address, word) {
    assert.equal(typeof word, "number");
    const expected = asWord(this.model.expected(pid, address, asBytes(word)));
    assert.equal(word, expected, `pid ${pid} read ${word} at 0x${address.toString(16)}, and not ${expected}`);
  }

  /** The first process is spared, so that someone is always left. */
  access(pid, address, write, act) {
    const signal = this.model.refusal(pid, address, 4, write);
    if (!signal) return true;
    if (pid === 1) return false;
    assert.equal(act(), `signal ${signal}`);
    this.model.spaces.delete(pid);
    return false;
  }

  load(pid, { page, offset }) {
    const address = page * PAGE + offset;
    const act = () => this.real.load(pid, address);
    if (this.access(pid, address, false, act)) this.checkWord(pid, address, act());
  }

  /** Loads from each page that the process may read, which in few frames evicts all the others. */
  sweep(pid, { offset }) {
    for (const page of this.model.spaces.get(pid).keys()) {
      const isReadable = !this.model.refusal(pid, page * PAGE, 1, false);
      if (isReadable) this.load(pid, { page, offset: offset & ~3 });
    }
  }

  /** `llseek` stores the new position, in 8 bytes. */
  kernelStore(pid, { page, offset, position }) {
    const address = page * PAGE + offset;
    if (this.model.refusal(pid, address, 8, true)) return;
    if ([0, 1, 3, 7].some((byte) => this.model.isPastEnd(pid, address + byte))) return;
    assert.equal(this.real.call(pid, SYS.llseek, FILE, 0, position, address, SEEK.SET), 0);
    this.model.write(pid, address, new Uint8Array(Int32Array.of(position, 0).buffer));
  }

  store(pid, { page, offset, value }) {
    const address = page * PAGE + offset;
    const act = () => this.real.store(pid, address, value);
    if (
      !this.access(pid, address, true, act) ||
      [0, 1, 3].some((byte) => this.model.isPastEnd(pid, address + byte))
    )
      return;
    assert.equal(typeof act(), "number");
    this.model.write(pid, address, asBytes(value));
  }

  /** All at once, so that their faults overlap. Each keeps to its own word, so the order cannot matter. */
  burst(_, { page, kind, value }) {
    this.allAtOnce((lane) => page + (kind === 3 ? lane % 3 : 0), kind, value);
  }

  /** The same, with a page for each. */
  crowd(_, { page, kind, value, position }) {
    const pageOf = (lane) => PAGES[(PAGES.indexOf(page) + lane * position) % PAGES.length];
    this.allAtOnce(pageOf, kind, value);
  }

  allAtOnce(pageOf, kind, value) {
    const orders = [...this.model.spaces.keys()].flatMap((pid, lane) => {
      const address = pageOf(lane) * PAGE + 16 + 4 * lane;
      const isPrivateFile =
        this.model.pageAt(pid, address)?.fileIndex >= 0 && !this.model.pageAt(pid, address).shared;
      const write = (lane + kind) % 3 > 0 && !isPrivateFile;
      if (this.model.refusal(pid, address, 4, write) || this.model.isPastEnd(pid, address + 3)) return [];
      return [[pid, write ? "store" : "load", address, value ^ lane]];
    });
    const results = this.real.together(orders);
    for (const [index, [pid, routine, address, stored]] of orders.entries()) {
      if (routine === "store") this.model.write(pid, address, asBytes(stored));
      else this.checkWord(pid, address, results[index]);
    }
  }

  fork(pid) {
    if (this.model.spaces.size < 5) this.model.fork(pid, this.real.call(pid, SYS.clone, SIG.CHLD));
  }

  exit(pid) {
    if (pid === 1) return;
    this.real.call(pid, SYS.exit, 0);
    this.model.spaces.delete(pid);
  }

  map(pid, { page, count, protection, kind, position }) {
    const [shared, fileIndex] = [kind % 2 === 1, kind >= 2 ? position % 4 : undefined];
    const flags =
      MAP.FIXED | (shared ? MAP.SHARED : MAP.PRIVATE) | (fileIndex === undefined ? MAP.ANONYMOUS : 0);
    assert.equal(
      this.real.call(pid, SYS.mmap2, page * PAGE, count * PAGE, protection, flags, FILE, fileIndex ?? 0),
      page * PAGE,
    );
    this.model.map(pid, page, count, { protection, shared, fileIndex });
  }

  unmap(pid, { page }) {
    assert.equal(this.real.call(pid, SYS.munmap, page * PAGE, PAGE), 0);
    this.model.unmap(pid, page, 1);
  }

  protect(pid, { page, count, protection }) {
    assert.equal(
      this.real.call(pid, SYS.mprotect, page * PAGE, count * PAGE, protection),
      this.model.protect(pid, page, count, protection),
    );
  }

  truncate(pid, { position }) {
    assert.equal(this.real.call(pid, SYS.ftruncate64, FILE, position, 0), 0);
    this.model.truncate(position);
  }

  msync(pid, { page }) {
    assert.equal(
      this.real.call(pid, SYS.msync, page * PAGE, PAGE, MS.SYNC),
      this.model.pageAt(pid, page * PAGE) ? 0 : ERROR.ENOMEM,
    );
  }

  /** Moves the offset, if the buffer is good and is not itself a view of the file. */
  prepareTransfer(pid, { page, offset, count, position }, write) {
    const [address, length] = [page * PAGE + offset, count * 1000];
    const isAnonymous = [0, length - 1].every(
      (byte) => this.model.pageAt(pid, address + byte)?.fileIndex === undefined,
    );
    if (this.model.refusal(pid, address, length, write) || !isAnonymous) return undefined;
    assert.equal(this.real.call(pid, SYS.llseek, FILE, 0, position, this.real.scratch, SEEK.SET), 0);
    return { address, length };
  }

  read(pid, details) {
    const { address, length } = this.prepareTransfer(pid, details, true) ?? {};
    if (!length) return;
    const bytes = this.model.file.slice(details.position, details.position + length);
    assert.equal(this.real.call(pid, SYS.read, FILE, address, length), bytes.length);
    this.model.write(pid, address, bytes);
  }

  write(pid, details) {
    const { address, length } = this.prepareTransfer(pid, details, false) ?? {};
    if (!length) return;
    assert.equal(this.real.call(pid, SYS.write, FILE, address, length), length);
    this.model.truncate(Math.max(this.model.file.length, details.position + length));
    this.model.file.set(this.model.read(pid, address, length), details.position);
  }

  compareEverything() {
    const { system } = this.real;
    for (const [pid, pages] of this.model.spaces) {
      for (const page of pages.keys()) {
        if (this.model.refusal(pid, page * PAGE, 1, false)) continue;
        const bytes = new Inspector(system).read(page * PAGE, PAGE, pid);
        assert.equal(bytes.length, PAGE);
        assert.deepEqual(bytes, this.model.expected(pid, page * PAGE, bytes));
      }
    }
    this.exitAll();
  }

  /** An inspector does not ask the pager for a page, so here the processes load from theirs. */
  finish() {
    for (const pid of this.model.spaces.keys()) this.sweep(pid, { offset: 0 });
    this.exitAll();
  }

  exitAll() {
    const { system } = this.real;
    for (const pid of this.model.spaces.keys()) this.real.call(pid, SYS.exit, 0);
    assert.equal(system.run(), "finished");
    checkNothingHeld(statisticsOf(system), system.settings);
    assert.deepEqual(
      changedFiles(system).get("file") ?? new Uint8Array(system.setup.files.get("file")),
      this.model.file,
    );
  }
}

/** `afterEach` is given the system after each step. */
export function compareWithModel(settings, steps, { pager, afterEach }) {
  const trial = new Trial(settings, pager);
  for (const details of steps) {
    trial[details.action](trial.actorOf(details), details);
    afterEach?.(trial.real.system);
  }
  trial.compareEverything();
}
