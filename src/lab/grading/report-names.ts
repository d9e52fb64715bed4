/** The names of the students' report files. A student chose the submission's name, so it could be anything. */

/** A letter can take four bytes, and a file's name may have 255. */
const MAX_WIDE_LETTERS = 60;
const MAX_ASCII_LETTERS = 200;

/** Windows takes these for devices, whatever comes after the dot. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)/i;

/** "alice.c" gets "alice.c.txt". No two are alike, even where capitals do not count. */
export function reportNamesFor(submissions: readonly string[]): string[] {
  const taken = new Set<string>();
  return submissions.map((submission) => {
    const stem = safeName(submission);
    let name = `${stem}.txt`;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${stem}-${count}.txt`;
    taken.add(name.toLowerCase());
    return name;
  });
}

function safeName(name: string): string {
  const letters = name.normalize("NFC").replace(/[^\p{L}\p{M}\p{N} .,'()@+_-]|^[ .@+-]/gu, "_");
  const most = /^[ -~]*$/.test(letters) ? MAX_ASCII_LETTERS : MAX_WIDE_LETTERS;
  const short = [...letters].slice(0, most).join("");
  return DEVICE.test(short) ? `_${short}` : short;
}
