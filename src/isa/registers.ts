export const REGISTER_NAMES: readonly string[] = [
  ..."zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5".split(" "),
  ..."a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6".split(" "),
];

export const Register = { zero: 0, ra: 1, sp: 2, tp: 4, t1: 6, a0: 10, a1: 11, a7: 17 } as const;

const NUMBERS = new Map<string, number>([
  ...REGISTER_NAMES.flatMap((name, number) => [[name, number] as const, [`x${number}`, number] as const]),
  ["fp", 8],
]);

export function registerNumber(name: string): number | undefined {
  return NUMBERS.get(name.toLowerCase());
}
