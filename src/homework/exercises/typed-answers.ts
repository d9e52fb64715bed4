/** Reads an answer as a person types it: "page-fault", "TLB miss", "PA = 0x1F", "about 0.2 µs". */
import { parseInBase } from "../../base/numbers.js";
import type { AnswerValue, Ask } from "./problem.js";

type Question = Pick<Ask, "form" | "words" | "address">;

/** All that it could mean, the likeliest first: "f" is a number and a fault. There are none if it cannot be read. */
export function meaningsOf(question: Question, typed: string): AnswerValue[] {
  const readings = clausesOf(typed)
    .map((clause) => meaningsOfClause(question, clause))
    .filter((meanings) => meanings.length > 0);
  // A clause that cannot be read is a remark, as in "miss, a walk follows". The others have to agree.
  const [first = []] = readings;
  return first.filter((meaning) => readings.every((meanings) => meanings.includes(meaning)));
}

/** In lower case and plain characters, and without what is in brackets or gives a reason. */
function clausesOf(typed: string): string[] {
  const plain = typed
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replace(/’/g, "'")
    .replace(/["`“”]/g, "")
    .replace(/\s+/g, " ");
  const answer = plain.replace(/\([^()]*\)| (because|since) .*/g, "");
  return answer.split(/;|,(?!\d)| so /).map((clause) => clause.replace(/^[' ]+|['.! ]+$/g, ""));
}

function meaningsOfClause({ form, words, address }: Question, clause: string): AnswerValue[] {
  // Of "t = 20 + 180 = 200", only what follows the last sign is the answer.
  const [, label = "", text = clause] = /^(.*?) ?(?:[=≈→:]|->) ?([^=≈→:>]*)$/.exec(clause) ?? [];
  if (form === "decimal") return counts(text);
  if (form === "nanoseconds") return times(text);
  if (form === "yes or no") {
    // "read-only: yes" answers the opposite question.
    const isOpposite = yesOrNo(label, words).includes(false);
    return isOpposite ? [] : yesOrNo(text, words);
  }
  if (address === undefined) return hexNumbers(text.replace(/^(the )?(frame( number)?|pfn)( is)? /, ""));
  const numbers = hexNumbers(text.replace(/^(the )?((physical )?address|pa|byte|value)( is)? /, ""));
  return SAYS_FAULT.test(withoutFillers(text)) ? [...numbers, null] : numbers;
}

const FILLERS = new Set(
  "a an the it it's its this that there is was has been does page tlb bit causes raises".split(" "),
);

/** "It's a page-fault" becomes "fault", and "isn't dirty" becomes "not dirty". */
function withoutFillers(clause: string): string {
  const words = clause.replace(/\bcan'?t\b|\bcannot\b/, "can not").replace(/n't\b/, " not");
  return words
    .split(/ |(?<=[a-z])[-_](?=[a-z])/)
    .filter((word) => !FILLERS.has(word))
    .join(" ");
}

/** An address that faults has no physical address and no byte, so "none" says the same. */
const SAYS_FAULT = new RegExp(
  `^(${[
    "(miss (and |then )?)?(page|seg ?|segmentation )?fault(s|ed)?",
    "#?p[./]?f|f|trap|exception",
    "invalid( entry| pte| pde| address)?|not (valid|present|mapped|in memory)|unmapped|absent",
    "-+|n[./]?a|not applicable|none|nothing|null|no (byte|value|address|frame|translation)",
  ].join("|")})$`,
);

function yesOrNo(clause: string, words: Ask["words"]): boolean[] {
  const said = withoutFillers(clause);
  const bare = said.replace(/^(not|no) | not$/, "");
  const isNegated = bare !== said;
  if (["yes", "y", "true", "t", "1", "✓", ...(words?.yes ?? [])].includes(bare)) return [!isNegated];
  if (["no", "n", "false", "f", "0", "✗", ...(words?.no ?? [])].includes(bare)) return [isNegated];
  // "No it is not", with no comma, and "miss and page fault".
  const [, opening, rest] = /^(yes|no|miss) (?:and |then |\+ )?(.+)$/.exec(said) ?? [];
  if (opening === undefined || rest === undefined) return [];
  const [answer] = yesOrNo(opening, words);
  const agrees = yesOrNo(rest, words)[0] === answer;
  const explainsNo = answer === false && (rest === "not" || (opening === "miss" && SAYS_FAULT.test(rest)));
  return answer !== undefined && (agrees || explainsNo) ? [answer] : [];
}

function hexNumbers(clause: string): number[] {
  const text = clause.replace(/^hex | (in )?hex$|h$/, "").replace(/^(\$|0?x ?)/, "0x");
  // Digits may be in groups, as in "0x546 da", but two words or two numbers are not one.
  if (/^[a-f]+ [a-f]+$| 0x/.test(text)) return [];
  const digits = text.replace(/[ _]/g, "");
  const number = parseInBase(digits, 16);
  if (number === undefined) return [];
  return /^0b[01]+$/.test(digits) ? [Number(number), Number(digits)] : [Number(number)];
}

// biome-ignore format: each is at its own number
const NUMBER_WORDS = [
  "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
  "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen",
];

const WHAT_IS_COUNTED =
  /(?: ?(?:dirty|page|pages|faults?|pfs?|miss(?:es)?|victims?|write ?backs?|writes?|written back|times?|in all|in total|total|are|is))+$/;

function counts(clause: string): number[] {
  const text = clause
    .replace(/(?<=[a-z])-(?=[a-z])/g, " ")
    .replace(/^there (are|is|were|was) /, "")
    .replace(WHAT_IS_COUNTED, "");
  if (text === "none" || (text === "no" && text !== clause)) return [0];
  if (NUMBER_WORDS.includes(text)) return [NUMBER_WORDS.indexOf(text)];
  return /^(\d+(\.0+)?|0x[\da-f]+)$/.test(text) ? [Number(text)] : [];
}

const TIME_UNITS = [
  { spelling: /^(ns|nsecs?|nanos?|nano[ -]?sec(ond)?s?)?$/, nanoseconds: 1 },
  { spelling: /^([uμ]s|[uμ]secs?|micro[ -]?sec(ond)?s?)$/, nanoseconds: 1e3 },
  { spelling: /^(ms|msecs?|milli[ -]?sec(ond)?s?)$/, nanoseconds: 1e6 },
  { spelling: /^(s|sec(ond)?s?)$/, nanoseconds: 1e9 },
];

function times(clause: string): number[] {
  const text = clause
    .replace(/^(~|about|approx(\.|imately)?|around|roughly) ?| ?(per |\/ ?)access$/g, "")
    .replace(/ ?[x×*] ?10\^(?=-?\d)/, "e");
  const [, digits, exponent = "", unitText = ""] = /^([\d.,'_ ]*\d)(e[+-]?\d+)? ?(\D*)$/.exec(text) ?? [];
  const unit = TIME_UNITS.find(({ spelling }) => spelling.test(unitText));
  if (digits === undefined || !unit) return [];
  return plainSpellings(digits).map((plain) => Number(plain + exponent) * unit.nanoseconds);
}

/** Some countries write 1,234.5 and others 1.234,5. So "1,234" has two. */
function plainSpellings(digits: string): string[] {
  const spellings: string[] = [];
  if (/^(\d*|[1-9]\d{0,2}([,'_ ]\d{3})+)(\.\d+)?$/.test(digits))
    spellings.push(digits.replace(/[,'_ ]/g, ""));
  // Nobody ends a fraction with ",000". That is a slip of units, and must not pass for the right answer.
  if (/^(?!.*,000$)(\d+|[1-9]\d{0,2}([.'_ ]\d{3})+)(,\d+)?$/.test(digits))
    spellings.push(digits.replace(/[.'_ ]/g, "").replace(",", "."));
  return spellings;
}
