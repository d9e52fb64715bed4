/** `walk`: one access, entry by entry. `why` shows its walk with the same parts. */
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { drawFields, listFields } from "../../explain/bit-fields.js";
import { type ExplainedEntry, kindOf } from "../../explain/entries/layout.js";
import { makeLayout } from "../../explain/entries/layouts.js";
import { wholeValue } from "../../explain/shown-entry.js";
import type { Style } from "../../explain/style.js";
import { type AccessFlags, accessBits, accessInWords } from "../faults/access.js";
import { stopInWords } from "../faults/advice.js";
import { pageNumberOf, physicalHex, pointerBitsOf, virtualHex } from "../tables/addresses.js";
import { type Entry, entryInWords, type Space, valueHex } from "../tables/space.js";
import { type Translation, translate } from "../tables/translate.js";
import { type Answer, type Say, sayWrapped } from "./answer.js";
import { rightsInWords } from "./maps.js";

export function checkAddressFits({ mode }: Space, address: bigint): void {
  const bits = pointerBitsOf(mode);
  if (address >> BigInt(bits) !== 0n)
    throw new InputError(
      `${hex(address, 1)} does not fit in the ${bits} bits of an address under ${mode.format.arch}`,
    );
}

export function explainEntry({ mode, controls }: Space, { raw, level }: Entry): ExplainedEntry {
  const layout = makeLayout(mode.format.arch, false, controls);
  return layout.explain(BigInt(wholeValue(raw)), kindOf(mode, level.name), controls.writeProtect);
}

export function translationInJson(
  space: Space,
  { entries, stop, page }: Translation,
): Record<string, unknown> {
  return {
    entries: entries.map(({ level, index, address, raw }) => ({
      level: level.name,
      index,
      address: physicalHex(address),
      value: valueHex(space, raw),
    })),
    fault: stop !== undefined,
    reason: stop?.reason ?? null,
    physical: page && !stop ? physicalHex(page.physical) : null,
  };
}

export async function walk(space: Space, address: bigint, flags: AccessFlags): Promise<Answer> {
  const { access = "read", isUser = false } = flags;
  checkAddressFits(space, address);
  const translation = await translate(space, address, accessBits(access, isUser));
  const { entries, stop, page } = translation;
  const [frame] = page ? await space.guest.readFrames([pageNumberOf(page.physical)]) : [];

  function writeText(say: Say, style: Style): void {
    for (const entry of entries) {
      const { summary, fields } = explainEntry(space, entry);
      say(`${style.bold(`${entryInWords(entry)} = ${valueHex(space, entry.raw)}`)}: ${summary}`);
      for (const line of drawFields(fields, style)) say(line);
      if (entry === entries.at(-1)) for (const line of listFields(fields, style)) say(line);
      say("");
    }
    const what = accessInWords(address, access, isUser);
    if (stop) sayWrapped(say, `${what} ${style.red("faults")}. ${stopInWords(space, stop)}.`);
    else if (page) {
      const outside = frame ? "" : `, which is not in ${space.guest.memoryName}`;
      const reached = `physical ${physicalHex(page.physical)}${outside}`;
      sayWrapped(
        say,
        `${what} ${style.green("is allowed")}, and reaches ${reached}. The page is ${rightsInWords(page.flags)}.`,
      );
    }
  }

  const asked = { address: virtualHex(space.mode, address), access, user: isUser };
  return { writeText, json: () => ({ ...asked, ...translationInJson(space, translation) }) };
}
