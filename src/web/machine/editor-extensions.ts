/** What the editor knows about assembly, C, breakpoints and the current line. */
import { StreamLanguage } from "@codemirror/language";
import { c } from "@codemirror/legacy-modes/mode/clike";
import { type EditorState, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter, keymap } from "@codemirror/view";
import { registerNumber } from "../../isa/registers.js";

export const ASSEMBLY = StreamLanguage.define({
  token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^(#|\/\/).*/)) return "comment";
    if (stream.match(/^("(\\.|[^"\\])*"?|'\\?.'?)/)) return "string";
    if (stream.match(/^[\w.$]+:/)) return "labelName";
    if (stream.match(/^\d\w*/)) return "number";
    const isFirst = /(^|[:;])\s*$/.test(stream.string.slice(0, stream.pos));
    if (!stream.match(/^[\w.$%]+/)) stream.next();
    else if (isFirst) return "keyword";
    return registerNumber(stream.current()) === undefined ? null : "typeName";
  },
  languageData: { commentTokens: { line: "#" } },
});

export const C = StreamLanguage.define(c);

class Dot extends GutterMarker {
  override toDOM(): Node {
    return document.createTextNode("●");
  }
}

const DOT = new Dot();
const toggleAt = StateEffect.define<number>();

const breakpointMarks = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(before, { changes, effects }) {
    let marks = before.map(changes);
    for (const { value: at } of effects.filter((effect) => effect.is(toggleAt))) {
      const without = marks.update({ filter: (from) => from !== at });
      marks = without.size < marks.size ? without : marks.update({ add: [DOT.range(at)] });
    }
    return marks;
  },
});

function toggle(view: EditorView, position: number): boolean {
  view.dispatch({ effects: toggleAt.of(view.state.doc.lineAt(position).from) });
  return true;
}

export const breakpoints = [
  breakpointMarks,
  gutter({
    class: "breakpoints",
    markers: (view) => view.state.field(breakpointMarks),
    renderEmptyElements: true,
    domEventHandlers: { mousedown: (view, line) => toggle(view, line.from) },
  }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];

export function breakpointLines(state: EditorState): number[] {
  const lines: number[] = [];
  state
    .field(breakpointMarks, false)
    ?.between(0, state.doc.length, (from) => void lines.push(state.doc.lineAt(from).number));
  return lines;
}

const moveTo = StateEffect.define<number | null>();
const CURRENT = Decoration.line({ class: "current-line" });

export const currentLine = StateField.define({
  create: () => Decoration.none,
  update(before, { changes, effects }) {
    const move = effects.find((effect) => effect.is(moveTo));
    return !move
      ? before.map(changes)
      : Decoration.set(move.value === null ? [] : [CURRENT.range(move.value)]);
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Scrolls the editor, and never the page. While the user is typing, it does not even do that. */
export function showCurrentLine(view: EditorView, line: number | null): void {
  const position = line !== null && line <= view.state.doc.lines ? view.state.doc.line(line).from : null;
  view.dispatch({ effects: moveTo.of(position) });
  if (!view.hasFocus) scrollToCurrentLine(view, SCROLLS_AT_MOST);
}

/** The height of a line that is out of sight is only a guess, so the first scroll may fall short. */
const SCROLLS_AT_MOST = 4;

function scrollToCurrentLine(view: EditorView, scrollsLeft: number): void {
  const { value: mark, from: position } = view.state.field(currentLine).iter();
  if (!mark) return;
  view.requestMeasure({
    key: scrollToCurrentLine,
    read: () => ({
      block: view.lineBlockAt(Math.min(position, view.state.doc.length)),
      top: view.scrollDOM.scrollTop,
      height: view.scrollDOM.clientHeight,
    }),
    write({ block, top, height }) {
      const isInSight = block.top >= top && block.bottom + view.defaultLineHeight <= top + height;
      if (isInSight) return;
      view.scrollDOM.scrollTop = block.top - (height - block.height) / 2;
      if (scrollsLeft > 1) requestAnimationFrame(() => scrollToCurrentLine(view, scrollsLeft - 1));
    },
  });
}
