import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { indentOnInput, type Language, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState, type Text, Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { Diagnostic } from "../../base/input-error.js";
import { commentParagraphs } from "./comment-paragraphs.js";
import { breakpointLines, breakpoints, currentLine, showCurrentLine } from "./editor-extensions.js";

interface Props {
  readonly text: string;
  readonly label: string;
  readonly language: Language;
  readonly isReadOnly: boolean;
  readonly line: number | null;
  readonly diagnostics: readonly Diagnostic[] | undefined;
  onChange(text: string): void;
  /** Without it, there are no breakpoints. */
  onBreakpoints?(lines: readonly number[]): void;
}

export function Editor(props: Props) {
  const { text, isReadOnly, line, diagnostics } = props;
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const listener = EditorView.updateListener.of(({ state, startState, docChanged, transactions }) => {
      if (docChanged && !transactions.some((each) => each.annotation(Transaction.remote)))
        latest.current.onChange(state.doc.toString());
      if (String(breakpointLines(state)) !== String(breakpointLines(startState)))
        latest.current.onBreakpoints?.(breakpointLines(state));
    });
    const label = EditorView.contentAttributes.of({
      "aria-label": props.label,
      tabindex: "0",
    });
    const editing = [
      history(),
      indentOnInput(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorState.readOnly.of(isReadOnly),
      EditorView.lineWrapping,
    ];
    const extensions = [
      props.onBreakpoints ? breakpoints : [],
      lineNumbers(),
      currentLine,
      commentParagraphs,
      props.language,
      syntaxHighlighting(classHighlighter),
      editing,
      label,
      listener,
    ];
    editor.current = new EditorView({ doc: text, extensions, parent: host.current ?? document.body });
    props.onBreakpoints?.([]);
    // Presenting changes the type's size, which would push the present line out of sight.
    const sizes = new ResizeObserver(
      () => editor.current && showCurrentLine(editor.current, latest.current.line),
    );
    sizes.observe(editor.current.dom);
    return () => {
      sizes.disconnect();
      editor.current?.destroy();
    };
  }, []);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view) return;
    const changes = changeBetween(view.state.doc.toString(), view.state.toText(text).toString());
    if (changes) view.dispatch({ changes, annotations: Transaction.remote.of(true) });
  }, [text]);

  useEffect(() => editor.current && showCurrentLine(editor.current, line), [line, isReadOnly && text]);

  useEffect(() => {
    const view = editor.current;
    view?.dispatch(
      setDiagnostics(
        view.state,
        (diagnostics ?? []).flatMap((each) => marked(view.state.doc, each)),
      ),
    );
  }, [diagnostics]);

  return <div class="editor" ref={host} />;
}

/** It leaves out what both start and end with, so that the cursor and the breakpoints there stay where they are. */
function changeBetween(before: string, after: string) {
  if (before === after) return undefined;
  const shorter = Math.min(before.length, after.length);
  let from = 0;
  while (from < shorter && before[from] === after[from]) from++;
  let sameAtEnd = 0;
  while (from + sameAtEnd < shorter && before.at(-1 - sameAtEnd) === after.at(-1 - sameAtEnd)) sameAtEnd++;
  return { from, to: before.length - sameAtEnd, insert: after.slice(from, after.length - sameAtEnd) };
}

/** A mistake in an included file, or on a line that has since changed, is not marked here. */
function marked(doc: Text, { line, column, message, source }: Diagnostic) {
  if (line > doc.lines || doc.line(line).text !== source) return [];
  const from = Math.min(doc.line(line).to, doc.line(line).from + column - 1);
  const word = /^[^\s,]*/.exec(source.slice(column - 1))?.[0] ?? "";
  return [{ from, to: from + word.length, severity: "error" as const, message }];
}
