/** What a TLB, a walk cache, a host's table and a chain of caches do to a list of accesses, said as plainly as can be. */

const shapeOf = (text) => (text === undefined || text === "off" ? undefined : text.split("x").map(Number));

/** Sets of keys, each with its most recently used key last. */
class Lru {
  lookups = 0;
  hits = 0;

  constructor([sets, ways]) {
    this.sets = Array.from({ length: sets }, () => []);
    this.ways = ways;
  }

  has(key) {
    this.lookups++;
    const isThere = this.sets[key % this.sets.length].includes(key);
    if (isThere) this.hits++;
    this.use(key);
    return isThere;
  }

  use(key) {
    const index = key % this.sets.length;
    this.sets[index] = [...this.sets[index].filter((each) => each !== key), key].slice(-this.ways);
  }
}

/** The bits of a page's number that each level takes, and an entry's bytes. */
const TABLES = {
  "two-level": { bits: [10, 10], bytes: 4 },
  "x86-64": { bits: [9, 9, 9, 9], bytes: 8 },
};
const HOSTS = { 2: TABLES["two-level"], 3: { bits: [9, 9, 9], bytes: 8 }, 4: TABLES["x86-64"] };

export class CacheModel {
  cycles = 0;
  walks = 0;
  reads = 0;
  parts = {};
  /** The entries that point at tables, as "depth:the bits above", with the most recently used last. */
  walkCache = [];

  /** `memory.readWord` reads the tables, whose entries have A and D already. `roots` are those of the guest and the host. */
  constructor(settings, costs, memory, roots) {
    Object.assign(this, { settings, costs, memory, roots });
    for (const name of ["tlb", "itlb", "tlb2", "icache", "cache", "cache2", "cache3"]) {
      if (shapeOf(settings[name])) this.parts[name] = new Lru(shapeOf(settings[name]));
    }
    this.lineBytes = shapeOf(settings.cache)?.[2] ?? shapeOf(settings.icache)?.[2] ?? 4;
  }

  access(virtual, size, isFetch) {
    const { parts, costs } = this;
    const page = Math.floor(virtual / 4096);
    const path = this.pathTo(page, TABLES[this.settings.table], this.roots.guest);
    this.cycles += costs.tlb;
    if (!((isFetch && parts.itlb) || parts.tlb).has(page)) {
      if (parts.tlb2) this.cycles += costs.tlb2;
      if (!parts.tlb2?.has(page)) this.walk(path);
    }
    this.trip(path.found + (virtual % 4096), size, isFetch && parts.icache ? "icache" : "cache");
  }

  /** The entries on the way to the page, and the address that the last one has. */
  pathTo(page, { bits, bytes }, root) {
    const entries = [];
    let table = root;
    let below = bits.reduce((sum, count) => sum + count);
    for (const [depth, count] of bits.entries()) {
      below -= count;
      const above = Math.floor(page / 2 ** below);
      const address = table + (above % 2 ** count) * bytes;
      entries.push({ address, bytes, key: `${depth}:${above}` });
      table = Math.floor(this.memory.readWord(address) / 4096) * 4096;
    }
    return { entries, found: table };
  }

  walk({ entries, found }) {
    this.walks++;
    const known = entries.findLastIndex(({ key }) => this.walkCache.includes(key));
    for (const entry of entries.slice(known + 1)) {
      this.walkHost(entry.address);
      this.read(entry);
    }
    this.walkHost(found);
    for (const { key } of entries.slice(Math.max(known, 0), -1)) {
      const others = this.walkCache.filter((each) => each !== key);
      this.walkCache = this.settings.walkCache ? [...others, key].slice(-this.settings.walkCache) : [];
    }
  }

  walkHost(guestAddress) {
    const host = HOSTS[this.settings.nested];
    if (!host) return;
    for (const entry of this.pathTo(Math.floor(guestAddress / 4096), host, this.roots.host).entries)
      this.read(entry);
  }

  read({ address, bytes }) {
    this.reads++;
    this.trip(address, bytes, "cache");
  }

  trip(physical, size, first) {
    const { parts, costs, lineBytes } = this;
    if (!parts[first]) {
      this.cycles += costs.memory;
      return;
    }
    const chain = [first, "cache2", "cache3"].filter((name) => parts[name]);
    for (let line = Math.floor(physical / lineBytes); line * lineBytes < physical + size; line++) {
      const hits = chain.some((name) => {
        this.cycles += costs[name];
        return parts[name].has(line);
      });
      if (!hits) this.cycles += costs.memory;
    }
  }
}
