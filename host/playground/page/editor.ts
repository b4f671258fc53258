// One program's editor, and the compiler's remarks in it.

import { cpp } from '@codemirror/lang-cpp';
import { syntaxHighlighting } from '@codemirror/language';
import { type Diagnostic, lintGutter, setDiagnostics } from '@codemirror/lint';
import { Compartment } from '@codemirror/state';
import { classHighlighter } from '@lezer/highlight';
import { basicSetup, EditorView } from 'codemirror';
import { element } from './dom.js';

const REMARK = /^[\w-]+\.c:(\d+):(\d+): (?:fatal )?(error|warning): (.*)$/gm;
const dark = matchMedia('(prefers-color-scheme: dark)');

export class Editor {
  readonly #remarks = element('ul', { className: 'remarks' });
  readonly #scheme = new Compartment();
  readonly #view: EditorView;
  readonly box: HTMLElement;

  constructor(doc: string, onChange: (text: string) => void) {
    const extensions = [
      ...[basicSetup, cpp(), lintGutter(), EditorView.lineWrapping],
      // The style sheet has the colours, for both schemes.
      syntaxHighlighting(classHighlighter),
      this.#scheme.of(EditorView.darkTheme.of(dark.matches)),
      EditorView.contentAttributes.of({ 'aria-label': 'C program' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ];
    this.#view = new EditorView({ doc, extensions });
    this.box = element('div', { className: 'editor' }, this.#view.dom, this.#remarks);
    dark.addEventListener('change', this.#followScheme);
  }

  readonly #followScheme = (): void =>
    this.#view.dispatch({ effects: this.#scheme.reconfigure(EditorView.darkTheme.of(dark.matches)) });

  remove(): void {
    dark.removeEventListener('change', this.#followScheme);
    this.#view.destroy();
    this.box.remove();
  }

  #place(line: number, column: number): number {
    const { doc } = this.#view.state;
    const { from, to } = doc.line(Math.min(Math.max(line, 1), doc.lines));
    return Math.min(from + Math.max(column - 1, 0), to);
  }

  /** Marks each line that the compiler speaks of, and lists them as buttons that lead there. */
  showRemarks(messages: string): void {
    const view = this.#view;
    const remarks = [...messages.matchAll(REMARK)].map(([, line, column, severity, message]) => {
      const place = (): number => this.#place(Number(line), Number(column));
      const onclick = (): void => (
        view.dispatch({ selection: { anchor: place() }, scrollIntoView: true }),
        view.focus()
      );
      const item = element(
        'li',
        { className: severity },
        element('button', { className: 'small', onclick }, `Line ${line}`),
        ` ${severity}: ${message}`,
      );
      return { item, diagnostic: { from: place(), to: place(), severity, message } as Diagnostic };
    });
    view.dispatch(
      setDiagnostics(
        view.state,
        remarks.map(({ diagnostic }) => diagnostic),
      ),
    );
    this.#remarks.replaceChildren(...remarks.map(({ item }) => item));
  }
}
