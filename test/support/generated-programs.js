/** Programs that a real emulator and a real assembler can judge. They come from a seed, so only the verdicts are stored. */

const REGISTER_OPS = "add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu".split(
  " ",
);
const IMMEDIATE_OPS = "addi slti sltiu xori ori andi".split(" ");
const SHIFTS = "slli srli srai".split(" ");
const BRANCHES = "beq bne blt bge bltu bgeu".split(" ");
const [LOADS, STORES] = ["lb lh lw lbu lhu".split(" "), "sb sh sw".split(" ")];

const ATOMICS = "swap add xor and or min max minu maxu".split(" ").map((name) => `amo${name}.w`);

const CORNERS = [0, 1, -1, 2, -7, 31, 32, 0x7fffffff, -0x80000000, 0xffff, 0x12345678, -0x6789abce];
const SMALL_CORNERS = [0, 1, -1, 2047, -2048];

const WRITE_OUT = (bytes) =>
  `li a0, 1\n la a1, results\n li a2, ${bytes}\n li a7, 64\n ecall\n li a0, 0\n li a7, 93\n ecall`;

/** For each instruction, a program that writes its result on every pair of awkward operands, as words. */
export function cornerPrograms() {
  const program = (seconds, body) => {
    const cases = CORNERS.flatMap((a) =>
      seconds.map((b) => `li t0, ${a}\n ${body(b)}\n sw t2, 0(s0)\n addi s0, s0, 4`),
    );
    return `.bss\nresults: .space 4096\nscratch: .space 16\n.text\n_start: la s0, results\n la s1, scratch\n${cases.join("\n")}\n${WRITE_OUT(4 * cases.length)}\n`;
  };
  return Object.fromEntries([
    ...REGISTER_OPS.map((op) => [op, program(CORNERS, (b) => `li t1, ${b}\n ${op} t2, t0, t1`)]),
    ...IMMEDIATE_OPS.map((op) => [op, program(SMALL_CORNERS, (b) => `${op} t2, t0, ${b}`)]),
    ...SHIFTS.map((op) => [op, program([0, 1, 15, 31], (b) => `${op} t2, t0, ${b}`)]),
    ...BRANCHES.map((op) => [
      op,
      program(CORNERS, (b) => `li t1, ${b}\n li t2, 1\n ${op} t0, t1, 1f\n li t2, 0\n1:`),
    ]),
    ...LOADS.map((op) => [
      op,
      program([0, 1, 2, 3], (b) => `sw t0, 0(s1)\n sw t0, 4(s1)\n ${op} t2, ${b}(s1)`),
    ]),
    // The old value and the new are mixed, so that one word checks both.
    ...ATOMICS.map((op) => [
      op,
      program(
        CORNERS,
        (b) =>
          `sw t0, 0(s1)\n li t1, ${b}\n ${op} t2, t1, (s1)\n lw t1, 0(s1)\n slli t2, t2, 1\n add t2, t2, t1`,
      ),
    ]),
    // It succeeds after lr.w of the same word, and fails with none, after another sc.w, or on another word.
    [
      "sc.w",
      program(
        ["lr.w t1, (s1)", "nop", "lr.w t1, (s1)\n sc.w t1, t1, (s1)", "addi t1, s1, 8\n lr.w t1, (t1)"],
        (before) => `sw zero, 0(s1)\n ${before}\n sc.w t2, t0, (s1)\n lw t1, 0(s1)\n add t2, t2, t1`,
      ),
    ],
    ...STORES.map((op) => [
      op,
      program([0, 1, 2, 3], (b) => `sw zero, 0(s1)\n ${op} t0, ${b}(s1)\n lw t2, 0(s1)`),
    ]),
  ]);
}

function dice(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    word: () => (below(3) ? below(2 ** 32) | 0 : pick(CORNERS)),
    small: () => below(4096) - 2048,
  };
}

/** A loop of random instructions, hot enough for the fastest path, that ends by writing its registers and memory. */
export function randomProgram(seed, rounds = 3000) {
  const { below, pick, word, small } = dice(seed);
  // x29 is the link, x30 counts the rounds, and x31 points at the boundary between two pages.
  const x = () => `x${below(29)}`;
  const offset = () => (below(8) ? small() : below(8) - 4);
  const simple = [
    () => `${pick(REGISTER_OPS)} ${x()}, ${x()}, ${x()}`,
    () => `${pick(REGISTER_OPS)} ${x()}, ${x()}, x30`,
    () => `${pick(IMMEDIATE_OPS)} ${x()}, ${x()}, ${small()}`,
    () => `${pick(SHIFTS)} ${x()}, ${x()}, ${below(32)}`,
    () => `${pick(["lui", "auipc"])} ${x()}, ${below(2 ** 20)}`,
    () => `${pick(LOADS)} ${x()}, ${offset()}(x31)`,
    () => `${pick(STORES)} ${x()}, ${offset()}(x31)`,
    () => `addi x29, x31, ${4 * below(8) - 16}\n ${pick(ATOMICS)} ${x()}, ${x()}, (x29)`,
    () => `2: lr.w x28, (x31)\n add x28, x28, x30\n sc.w x29, x28, (x31)\n bnez x29, 2b`,
  ];
  const any = [
    ...simple,
    () => `${pick(BRANCHES)} ${x()}, ${x()}, 1f\n ${pick(simple)()}\n1:`,
    () =>
      pick([
        `jal ${x()}, 1f\n ${pick(simple)()}\n1:`,
        `la x29, 1f\n jalr ${pick([x(), "x29"])}, ${below(2)}(x29)\n nop\n1:`,
        "fence",
        "fence.i",
      ]),
  ];
  const registers = Array.from({ length: 28 }, (_, index) => index + 1);
  return [
    ".bss\n.balign 4096\n.space 2048 - 128\nresults: .space 128 + 4096 + 4\n.text\n_start:",
    ...registers.map((number) => `li x${number}, ${word()}`),
    `la x31, results + 128 + 2048\n li x30, ${seed % 4 ? 20 : rounds}\n j loop\n .space ${4 * below(1024)}\nloop:`,
    ...Array.from({ length: 20 + below(150) }, () => pick(any)()),
    "addi x30, x30, -1\n bnez x30, loop\n la x31, results",
    ...registers.map((number) => `sw x${number}, ${4 * number}(x31)`),
    `${WRITE_OUT(128 + 4096 + 4)}\n`,
  ].join("\n");
}

/** Lines for an assembler, in every real and pseudo form. `back` and `ahead` are labels before and after them. */
export function assemblyLines(seed, count) {
  const { below, pick, word, small } = dice(seed);
  const names =
    "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6 fp x0 x9 x31".split(
      " ",
    );
  const r = () => pick(names);
  const target = () => pick(["back", "ahead", "back+8", "ahead-4"]);
  const each = (mnemonics, operands) =>
    (Array.isArray(mnemonics) ? mnemonics : mnemonics.split(" ")).map(
      (name) => () => `${name} ${operands()}`.trim(),
    );
  const forms = [
    ...each([...REGISTER_OPS, "sgt", "sgtu"], () => `${r()}, ${r()}, ${r()}`),
    ...each([...IMMEDIATE_OPS, "add", "and", "or", "xor", "slt", "sltu"], () => `${r()}, ${r()}, ${small()}`),
    ...each([...SHIFTS, "sll", "srl", "sra"], () => `${r()}, ${r()}, ${below(32)}`),
    ...each([...LOADS, ...STORES, "jalr"], () => `${r()}, ${pick([small(), "", `%lo(${word()})`])}(${r()})`),
    ...each(LOADS, () => `t${below(7)}, ${target()}`),
    ...each(STORES, () => `${r()}, ${target()}, t${below(7)}`),
    ...each([...BRANCHES, "bgt", "ble", "bgtu", "bleu"], () => `${r()}, ${r()}, ${target()}`),
    ...each("beqz bnez blez bgez bltz bgtz jal la lla", () => `s${below(12)}, ${target()}`),
    ...each("j jal call tail", target),
    ...each("lui auipc", () => `${r()}, ${pick([below(2 ** 20), `%hi(${word()})`])}`),
    ...each(
      "li li li",
      () => `a${below(8)}, ${pick([word(), small(), below(2 ** 20) * 4096, `(${small()} * 3 + 1) << 2`])}`,
    ),
    ...each("mv not neg seqz snez sltz sgtz zext.b zext.h sext.b sext.h", () => `${r()}, ${r()}`),
    ...each("jr jalr", r),
    ...each("nop ret ecall ebreak fence fence.i", () => ""),
    () => "fence rw, w",
    ...each(
      [...ATOMICS, "sc.w", "sc.w.rl", "amoor.w.aq", "amoadd.w.aqrl"],
      () => `${r()}, ${r()}, ${pick(["", "0"])}(${r()})`,
    ),
    ...each("lr.w lr.w.aq", () => `${r()}, (${r()})`),
    ...each("rdcycle rdcycleh rdtime rdtimeh rdinstret rdinstreth", r),
    () => `csrr ${r()}, ${pick(["cycle", "timeh", "instret"])}`,
  ];
  return Array.from({ length: count }, (_, index) => forms[index % forms.length]());
}

export function assemblySource(lines) {
  return `.text\n.globl _start\n_start:\nback:\n${lines.join("\n")}\nahead:\n`;
}
