// The editor, its choice of examples, and the compiler's remarks in it. Each choice keeps its own text across a reload.

import { cpp } from '@codemirror/lang-cpp';
import { type Diagnostic, lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState } from '@codemirror/state';
import { basicSetup, EditorView } from 'codemirror';
import { EXAMPLES } from '../examples/index.js';
import { SOURCE_NAME } from '../messages.js';
import { byId, element } from './dom.js';

const STORE = `sysvipc-wasm ${location.pathname.replace(/index\.html$/, '')} `;
const REMARK = new RegExp(`^${SOURCE_NAME}:(\\d+):(\\d+): (?:fatal )?(error|warning): (.*)$`, 'gm');

/** What this visit has typed, which also serves where the browser refuses to store anything. */
const drafts = new Map<string, string>();

function recall(name: string): string | undefined {
  try {
    return drafts.get(name) ?? localStorage.getItem(STORE + name) ?? undefined;
  } catch {
    return undefined;
  }
}

function remember(name: string, text: string): void {
  drafts.set(name, text);
  try {
    localStorage.setItem(STORE + name, text);
  } catch {
    byId('build-status').textContent = 'This browser does not let the page keep your text, so a reload would lose it.';
  }
}

export class Editor {
  readonly #choice = byId<HTMLSelectElement>('example');
  readonly #view = new EditorView({ parent: byId('editor') });

  constructor() {
    const choice = this.#choice;
    choice.append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
    const last = recall('choice');
    if (last && Object.hasOwn(EXAMPLES, last)) choice.value = last;
    choice.addEventListener('change', () => (remember('choice', choice.value), this.#open()));
    // As an edit, so that it can be undone.
    byId('reset').addEventListener('click', () =>
      this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: EXAMPLES[choice.value] } }),
    );
    this.#open();
  }

  #open(): void {
    const name = this.#choice.value;
    const extensions = [
      ...[
        basicSetup,
        cpp(),
        lintGutter(),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'C program' }),
      ],
      EditorView.updateListener.of(({ docChanged }) => docChanged && remember(name, this.text)),
    ];
    this.#view.setState(EditorState.create({ doc: recall(name) ?? EXAMPLES[name], extensions }));
    byId('remarks').replaceChildren();
  }

  get text(): string {
    return this.#view.state.doc.toString();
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
        element('button', { onclick }, `Line ${line}`),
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
    byId('remarks').replaceChildren(...remarks.map(({ item }) => item));
  }
}
