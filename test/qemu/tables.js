// Page tables for the tests' guests. The bits are from the manuals, and nothing here comes from pagewalk's source.

export const PAGE = 4096n;

/** `bits` are those of each level's index, from the top down. */
export const MODES = {
  ia32: { isRiscV: false, bits: [10, 10], entryBytes: 4n },
  pae: { isRiscV: false, bits: [2, 9, 9], entryBytes: 8n },
  "x86-64": { isRiscV: false, bits: [9, 9, 9, 9], entryBytes: 8n },
  sv32: { isRiscV: true, bits: [10, 10], entryBytes: 4n, satpMode: 1n << 31n },
  sv39: { isRiscV: true, bits: [9, 9, 9], entryBytes: 8n, satpMode: 8n << 60n },
  sv48: { isRiscV: true, bits: [9, 9, 9, 9], entryBytes: 8n, satpMode: 9n << 60n },
  sv57: { isRiscV: true, bits: [9, 9, 9, 9, 9], entryBytes: 8n, satpMode: 10n << 60n },
};

const RISC_V_BITS = { V: 0, R: 1, W: 2, X: 3, U: 4, G: 5, A: 6, D: 7, COW: 8, NC: 61, IO: 62, N: 63 };
const X86_BITS = { P: 0, W: 1, U: 2, A: 5, D: 6, PS: 7, G: 8, COW: 9, XD: 63 };

export const hex = (value) => `0x${value.toString(16)}`;

/** Physical memory, as the words that are not zero, and the tables that have been made in it. */
export class Memory {
  words = new Map();

  constructor(arch, firstTable = MODES[arch].isRiscV ? 0x80200000n : 0x200000n) {
    Object.assign(this, MODES[arch], { arch, nextTable: firstTable });
  }

  newTable() {
    this.nextTable += PAGE;
    return this.nextTable - PAGE;
  }

  /** An entry for that address, with flags such as "V R W". A number among them is a bit's number. */
  entry(physical, flags) {
    const names = this.isRiscV ? RISC_V_BITS : X86_BITS;
    const bits = flags.split(" ").map((name) => 1n << BigInt(names[name] ?? name));
    return bits.reduce((entry, bit) => entry | bit, this.isRiscV ? physical >> 2n : physical);
  }

  /** The bytes under one entry. Heights count up from 0, for the last level. */
  sizeAt(height) {
    const below = this.bits.slice(this.bits.length - height);
    return PAGE << BigInt(below.reduce((sum, bits) => sum + bits, 0));
  }

  write(address, entry) {
    this.words.set(address, entry & 0xffffffffn);
    if (this.entryBytes === 8n) this.words.set(address + 4n, entry >> 32n);
  }

  /** The address of the entry at that height. It makes the tables on the way. */
  slot(root, virtual, height = 0) {
    let table = root;
    for (let at = this.bits.length - 1; ; at--) {
      const index = BigInt.asUintN(this.bits.at(-1 - at), virtual / this.sizeAt(at));
      const address = table + index * this.entryBytes;
      if (at === height) return address;
      const x86Flags = this.arch === "pae" && at === 2 ? "P" : "P W U";
      if (!this.words.has(address))
        this.write(address, this.entry(this.newTable(), this.isRiscV ? "V" : x86Flags));
      const low = this.words.get(address);
      table = this.isRiscV ? (low >> 10n) * PAGE : low - (low % PAGE);
    }
  }

  /** Gives the entry's address. */
  map(root, virtual, physical, flags, height = 0) {
    const address = this.slot(root, virtual, height);
    this.write(address, this.entry(physical, flags));
    return address;
  }

  mapPages(root, virtual, physical, count, flags) {
    for (let offset = 0n; offset < BigInt(count) * PAGE; offset += PAGE)
      this.map(root, virtual + offset, physical + offset, flags);
  }

  /** What satp or CR3 holds. */
  rootRegister(root) {
    return this.isRiscV ? this.satpMode | (root / PAGE) : root;
  }

  /** The bytes from `base` to the last table, as `pmemsave` would write them. */
  image(base) {
    const bytes = Buffer.alloc(Number(this.nextTable - base));
    for (const [address, word] of this.words) bytes.writeUInt32LE(Number(word), Number(address - base));
    return bytes;
  }
}
