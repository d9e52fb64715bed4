import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/index.js";
import { decodeLink, encodeLink } from "../../src/web/work/link.js";
import { seeded } from "../support/arbitraries.js";
import { mutationsOf } from "../support/mutations.js";

const LINK = {
  work: {
    name: "é.s",
    source: "nop # <b>\n",
    args: "a b",
    settings: { frames: "8" },
    files: [{ name: "f", bytes: "AAH_" }],
  },
  input: "1\n",
  inputEnded: false,
  cycle: 2 ** 40,
};

/** Built from the documented format, not by the encoder. */
const fragmentOf = (json) => `v1.${deflateSync(json).toString("base64url")}`;

test("version 1 is JSON, deflated, in base 64", async () => {
  expect(await decodeLink(fragmentOf(JSON.stringify(LINK)))).toEqual(LINK);
  expect(await decodeLink(await encodeLink(LINK))).toEqual(LINK);
});

test.each([
  ["another anchor", "top", "not a pagewalk link"],
  ["a later version", "v2.AAAA", "newer version"],
  ["one cut short", fragmentOf(JSON.stringify(LINK)).slice(0, -9), "cut short"],
  ["a bomb", fragmentOf(Buffer.alloc(2 ** 26, " ")), "limit of 8 MiB"],
])("%s is refused", (_, fragment, message) => expect(decodeLink(fragment)).rejects.toThrow(message));

test("a mutated link gives a link or a message", async () => {
  const json = JSON.stringify(LINK);
  const fragments = fc.oneof(
    mutationsOf([fragmentOf(json)], ["=", "%", "v1."]).map(String),
    mutationsOf([json], ['"', "null", "[]", "-1", "1e999"]).map(fragmentOf),
  );
  await fc.assert(
    fc.asyncProperty(fragments, async (fragment) => {
      const outcome = await decodeLink(fragment).catch((error) => error);
      expect(outcome instanceof InputError || Number.isSafeInteger(outcome.cycle)).toBe(true);
    }),
    seeded(200),
  );
}, 3_600_000);
