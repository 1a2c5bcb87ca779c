import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  completionStatus,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import { markdown } from "@codemirror/lang-markdown";
import { bracketMatching, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { type ChangeDesc, Prec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { assistance } from "./completion.ts";
import type { Cell } from "./ipynb.ts";
import type { Edit } from "./kernel/run-text.ts";

export interface EditorHost {
  scope(): Record<string, unknown>;
  edited(source: string, changes: ChangeDesc, byUser: boolean): void;
  /** Escape was pressed. */
  leave(): void;
}

const WRITTEN = "written";

/** These reach the notebook, which runs the cell. */
const RUN_KEYS = ["Shift-Enter", "Ctrl-Enter", "Mod-Enter", "Alt-Enter"];

/** Tab only accepts a completion, so that it can always leave the editor. */
export function createEditor({ cell_type: type, source }: Cell, host: EditorHost): EditorView {
  const leave = (view: EditorView): boolean => {
    if (completionStatus(view.state) === "active") return false;
    host.leave();
    return true;
  };
  const languages = {
    code: () => [
      javascript({ typescript: true }),
      assistance(host.scope),
      autocompletion({ icons: false }),
      closeBrackets(),
      lineNumbers(),
      indentOnInput(),
      bracketMatching(),
    ],
    markdown: () => markdown({ completeHTMLTags: false }),
    raw: () => [],
  };
  return new EditorView({
    doc: source,
    extensions: [
      // Ahead of completion's own Escape, which would swallow the key while a list is still pending.
      Prec.highest(keymap.of([{ key: "Escape", run: leave }])),
      keymap.of([
        ...RUN_KEYS.map((key) => ({ key, run: () => true })),
        { key: "Tab", run: acceptCompletion },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      languages[type](),
      history(),
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": type === "code" ? "Code" : "Text", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state, changes, transactions }) => {
        const byUser = !transactions.some((one) => one.isUserEvent(WRITTEN));
        if (docChanged) host.edited(state.doc.toString(), changes.desc, byUser);
      }),
    ],
  });
}

/** Makes edits that the user can undo in one step. Only the letters that differ are touched. */
export function applyEdits(editor: EditorView, edits: Edit[]): void {
  const changes = edits.map(({ from, to, insert }) => {
    const old = editor.state.sliceDoc(from, to);
    const most = Math.min(old.length, insert.length);
    let [head, tail] = [0, 0];
    while (head < most && old[head] === insert[head]) head++;
    while (head + tail < most && old.at(-1 - tail) === insert.at(-1 - tail)) tail++;
    return { from: from + head, to: to - tail, insert: insert.slice(head, insert.length - tail) };
  });
  editor.dispatch({ changes, userEvent: WRITTEN });
}
