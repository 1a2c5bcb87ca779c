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
import { Prec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { assistance } from "./completion.ts";
import type { Cell } from "./ipynb.ts";

export interface EditorHost {
  scope(): Record<string, unknown>;
  edited(source: string): void;
  /** Escape was pressed. */
  leave(): void;
}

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
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && host.edited(state.doc.toString())),
    ],
  });
}
