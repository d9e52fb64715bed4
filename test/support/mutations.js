import fc from "fast-check";

/** One of the samples, with a few stretches cut out or replaced by a word or by random bytes. */
export function mutationsOf(samples, words) {
  const insertions = fc.oneof(fc.constantFrom("", ...words), fc.uint8Array({ maxLength: 3 }));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(1e6)), fc.nat(6), insertions), {
    minLength: 1,
    maxLength: 4,
  });
  return fc.tuple(fc.constantFrom(...samples), edits).map(([sample, changes]) =>
    changes.reduce((bytes, [place, length, insertion]) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), Buffer.from(insertion), bytes.subarray(at + length)]);
    }, Buffer.from(sample)),
  );
}
