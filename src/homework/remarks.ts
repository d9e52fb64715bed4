import { quote } from "../base/text.js";
import type { Reading } from "./reading/tables/table.js";

/** What was remarked on each flag's table. If one is hex by its letters, the question's other numbers may be hex too. */
export function remarksOnTables(
  readings: ReadonlyMap<string, Reading>,
  words: readonly string[],
  addresses: readonly bigint[],
): string[] {
  const [inHex] = [...readings].find(([, { isHexByLetters }]) => isHexByLetters) ?? [];
  const doubt = (number: string): string =>
    `${quote(number)} is read as decimal, although ${inHex} is in hex; if it is hex too, give --base 16`;
  const said: string[] = [];
  for (const [flag, { remarks, decimal }] of readings) {
    said.push(...remarks.map((remark) => `${flag}: ${remark}`));
    if (inHex && decimal) said.push(`${flag}: ${doubt(decimal)}`);
  }
  const bare = words.join(" ").match(/\b[1-9]\d+\b/g) ?? [];
  const decimal = bare.find((digits) => addresses.includes(BigInt(digits)));
  if (inHex && decimal) said.push(doubt(decimal));
  return said;
}
