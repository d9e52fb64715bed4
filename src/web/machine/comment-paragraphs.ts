/**
 * A comment that was broken into lines for a wide screen would wrap raggedly in a narrow editor: a long line, and then
 * a stub. So its lines are drawn as one paragraph. The text is not changed, and the cursor brings the lines back.
 */
import {
  type EditorState,
  type Line,
  RangeSetBuilder,
  StateEffect,
  StateField,
  type Text,
} from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";

/** A shorter line was ended on purpose, and not for want of room. */
const FULL_LINE = 80;
/** A comment of words, and not a header, an indented example or an item of a list. The group is all but the last space of its start. */
const PROSE = /^(\s*(?:#|\/\/)) (?!pagewalk:|[-*] |\d+\. )(\S+)/;

const HIDDEN = Decoration.replace({});

/** How many characters at the start of `line` to hide, if it goes on with the sentence of the line before. */
function joiningLength(before: Line, line: Line): number | undefined {
  const [, start, firstWord = ""] = PROSE.exec(line.text) ?? [];
  if (start === undefined || PROSE.exec(before.text)?.[1] !== start) return undefined;
  return before.length + 1 + firstWord.length > FULL_LINE ? start.length : undefined;
}

interface Paragraph {
  readonly from: number;
  to: number;
  /** Each is the end of one line and the comment's sign on the next. */
  readonly breaks: { from: number; to: number }[];
}

function paragraphsOf(doc: Text): Paragraph[] {
  const paragraphs: Paragraph[] = [];
  let paragraph: Paragraph | undefined;
  for (let number = 2; number <= doc.lines; number++) {
    const before = doc.line(number - 1);
    const line = doc.line(number);
    const length = joiningLength(before, line);
    if (length === undefined) {
      paragraph = undefined;
      continue;
    }
    if (!paragraph) {
      paragraph = { from: before.from, to: before.to, breaks: [] };
      paragraphs.push(paragraph);
    }
    paragraph.breaks.push({ from: before.to, to: line.from + length });
    paragraph.to = line.to;
  }
  return paragraphs;
}

const setFocus = StateEffect.define<boolean>();

const hasFocus = StateField.define({
  create: () => false,
  update: (before, { effects }) => effects.find((effect) => effect.is(setFocus))?.value ?? before,
});

const paragraphs = StateField.define({
  create: ({ doc }) => paragraphsOf(doc),
  update: (before, { docChanged, newDoc }) => (docChanged ? paragraphsOf(newDoc) : before),
});

function hiddenBreaks(state: EditorState): DecorationSet {
  const cursor = state.selection.main.head;
  const isBeingEdited = ({ from, to }: Paragraph): boolean =>
    state.field(hasFocus) && cursor >= from && cursor <= to;
  const joined = state.field(paragraphs).filter((paragraph) => !isBeingEdited(paragraph));
  return Decoration.set(joined.flatMap(({ breaks }) => breaks.map(({ from, to }) => HIDDEN.range(from, to))));
}

/** A comment on a line of its own wraps under its first word. */
function hangingIndents({ doc }: EditorState): DecorationSet {
  const indents = new RangeSetBuilder<Decoration>();
  for (let number = 1; number <= doc.lines; number++) {
    const { from, text } = doc.line(number);
    const margin = /^ {0,12}(#|\/\/) {1,5}/.exec(text)?.[0];
    if (margin)
      indents.add(from, from, Decoration.line({ attributes: { style: `--hang: ${margin.length}ch` } }));
  }
  return indents.finish();
}

export const commentParagraphs = [
  EditorView.decorations.compute(["doc"], hangingIndents),
  hasFocus,
  paragraphs,
  EditorView.focusChangeEffect.of((_, isFocused) => setFocus.of(isFocused)),
  EditorView.decorations.compute([paragraphs, hasFocus, "selection"], hiddenBreaks),
];
