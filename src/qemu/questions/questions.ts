/** The six questions: reading one from its words, asking it of a guest, and writing the answer. */
import { InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { makeLayout } from "../../explain/entries/layouts.js";
import type { Style } from "../../explain/style.js";
import type { AccessFlags } from "../faults/access.js";
import { type FaultLine, parseFaultLine } from "../faults/fault-line.js";
import { type Choices, chooseSubject, type Subject } from "../subject.js";
import { physicalHex } from "../tables/addresses.js";
import type { Space } from "../tables/space.js";
import type { Guest } from "../targets/guest.js";
import { type Answer, type Say, sayWrapped, writeJson } from "./answer.js";
import { check } from "./check.js";
import { maps } from "./maps.js";
import { shared } from "./shared.js";
import { tables } from "./tables.js";
import { walk } from "./walk.js";
import { why } from "./why.js";

export const QUESTIONS = {
  maps: { usage: "maps", summary: "what is mapped where, and with which rights" },
  tables: { usage: "tables", summary: "the tree of tables, with runs folded" },
  walk: { usage: "walk ADDRESS", summary: "each entry on the way to an address, and the verdict" },
  why: { usage: "why [FAULT LINE]", summary: "the last page fault, and the bit that stopped it" },
  shared: { usage: "shared", summary: "the user frames that two roots map, and who may write them" },
  check: { usage: "check", summary: "mistakes in the tables, such as a half-done copy-on-write" },
};

export type Question =
  | { readonly name: "maps" | "tables" | "shared" | "check" }
  | { readonly name: "walk"; readonly address: bigint }
  | { readonly name: "why"; readonly line: FaultLine | undefined };

export interface Request extends Choices, AccessFlags {
  readonly question: Question;
  readonly isJson: boolean;
}

export interface Reply {
  readonly hasFindings: boolean;
  /** It needs the guest no longer. */
  write(say: Say, style: Style): void;
}

export function isQuestion(word: string): word is keyof typeof QUESTIONS {
  return Object.hasOwn(QUESTIONS, word);
}

export function parseQuestion(
  [name = "maps", ...rest]: readonly string[],
  parseAddress: (text: string) => bigint,
): Question {
  const names = Object.keys(QUESTIONS);
  if (!isQuestion(name))
    throw new InputError(
      `there is no question ${quote(name)}${didYouMean(name, names) || `; there are ${names.join(", ")}`}`,
    );
  if (name === "why") return { name, line: rest.length > 0 ? parseFaultLine(rest.join(" ")) : undefined };
  const [first, second] = rest;
  if (name === "walk") {
    if (first === undefined || second !== undefined)
      throw new InputError("`walk` takes one address, as in `walk 0x4008`");
    return { name, address: parseAddress(first) };
  }
  if (first !== undefined)
    throw new InputError(`\`${name}\` takes only flags, and not ${quote(first)}; a root goes after --root`);
  return { name };
}

export async function ask(guest: Guest, request: Request): Promise<Reply> {
  const { name } = request.question;
  const compares = name === "shared" || name === "check";
  const subject = await chooseSubject(guest, request, compares);
  // The other questions are about one root, and are asked of each in turn.
  const groups = compares ? [subject.spaces] : subject.spaces.map((space) => [space]);
  if (request.isJson && groups.length > 1)
    throw new InputError(`the JSON of \`${name}\` is about one root, so give only one`);
  const parts: { spaces: readonly Space[]; answer: Answer }[] = [];
  for (const spaces of groups) parts.push({ spaces, answer: await answerTo(request, subject, spaces) });
  return {
    hasFindings: parts.some(({ answer }) => answer.hasFindings),
    write(say, style) {
      for (const [index, { spaces, answer }] of parts.entries()) {
        if (request.isJson) writeJson(say, { ...headingInJson(subject, compares), ...answer.json() });
        else {
          if (index > 0) say("");
          writeHeading(subject, spaces, index === 0, say, style);
          answer.writeText(say, style);
        }
      }
    },
  };
}

function answerTo(request: Request, subject: Subject, spaces: readonly Space[]): Promise<Answer> {
  const { question } = request;
  const space = spaces[0] as Space;
  switch (question.name) {
    case "maps":
      return maps(space);
    case "tables":
      return tables(space);
    case "walk":
      return walk(space, question.address, request);
    case "why":
      return why(subject, space, question.line, request);
    case "shared":
      return shared(spaces);
    case "check":
      return check(spaces);
  }
}

function headingInJson({ spaces, notes }: Subject, compares: boolean): object {
  const roots = spaces.map(({ root }) => physicalHex(root));
  const { arch } = (spaces[0] as Space).mode.format;
  return { version: 1, arch, root: roots[0], ...(compares && { roots }), ...(notes.length > 0 && { notes }) };
}

function writeHeading(
  { rootRegister, notes }: Subject,
  spaces: readonly Space[],
  hasNotes: boolean,
  say: Say,
  style: Style,
): void {
  const { title } = makeLayout((spaces[0] as Space).mode.format.arch, false);
  const roots = spaces.map(({ root }) => physicalHex(root)).join(", ");
  say(
    style.dim(
      `${title}, ${spaces.length > 1 ? "roots" : "root"} ${roots}${rootRegister ? `, from ${rootRegister}` : ""}`,
    ),
  );
  if (hasNotes) for (const note of notes) sayWrapped(say, note);
  say("");
}
