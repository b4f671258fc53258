// A program's state and output, and the box for its input. Whatever it writes is shown as text.

import { byId, control, element, onSubmit } from './dom.js';

/** Of the output, only so many characters at its end are kept, in at most so many parts. */
const [LONGEST, MOST_PARTS] = [50_000, 500];

export type Voice = 'stdout' | 'stderr' | 'typed' | 'remark';

export class Terminal {
  readonly box = byId<HTMLTemplateElement>('terminal').content.children[0].cloneNode(true) as HTMLElement;
  readonly #screen = this.#part('pre');
  #parts: { voice: Voice; text: string }[] = [];
  #isDrawn = true;
  /** `undefined` ends the input. */
  #typed: (string | undefined)[] = [];
  #onTyped: (() => void) | undefined;

  constructor() {
    const form = this.#part<HTMLFormElement>('form');
    const field = control(form, 'line');
    onSubmit(form, () => {
      this.write('typed', `${field.value}\n`);
      this.#type(`${field.value}\n`);
      field.value = '';
    });
    control(form, 'end').addEventListener('click', () => this.#type(undefined));
    field.addEventListener('keydown', (event) => {
      if (!event.ctrlKey || event.key !== 'd') return;
      event.preventDefault();
      this.#type(undefined);
    });
  }

  #part<T extends HTMLElement>(selector: string): T {
    return this.box.querySelector(selector) as T;
  }

  set name(name: string) {
    this.#part('h3').textContent = this.box.dataset.name = name;
    this.#screen.ariaLabel = `Output of ${name}`;
    this.#part('input').ariaLabel = `Input of ${name}`;
  }

  set status(text: string) {
    this.#part('[role=status]').textContent = text;
  }

  #type(text: string | undefined): void {
    this.#typed.push(text);
    this.#onTyped?.();
  }

  /** Also ends the input of the program before. */
  clear(): void {
    this.#type(undefined);
    [this.#parts, this.#typed, this.#onTyped] = [[], [], undefined];
    this.write('remark', '');
  }

  async *input(): AsyncGenerator<string> {
    for (const typed = this.#typed; ;) {
      while (typed.length === 0) await new Promise<void>((heard) => (this.#onTyped = heard));
      const text = typed.shift();
      if (text === undefined) return;
      yield text;
    }
  }

  /** A character may be split between two writes. */
  writer(voice: Voice): (bytes: Uint8Array) => void {
    const decoder = new TextDecoder();
    return (bytes) => this.write(voice, decoder.decode(bytes.slice(), { stream: true }));
  }

  write(voice: Voice, text: string): void {
    const last = this.#parts.at(-1);
    if (last?.voice === voice) last.text = (last.text + text).slice(-LONGEST);
    else if (this.#parts.push({ voice, text: text.slice(-LONGEST) }) > MOST_PARTS) this.#parts.shift();
    if (this.#isDrawn) requestAnimationFrame(() => this.#draw());
    this.#isDrawn = false;
  }

  #draw(): void {
    const screen = this.#screen;
    const isAtEnd = screen.scrollHeight - screen.scrollTop < screen.clientHeight + 40;
    let length = 0;
    this.#parts = this.#parts.slice(
      Math.max(
        this.#parts.findLastIndex(({ text }) => (length += text.length) > LONGEST),
        0,
      ),
    );
    screen.replaceChildren(...this.#parts.map(({ voice, text }) => element('span', { className: voice }, text)));
    if (isAtEnd) screen.scrollTop = screen.scrollHeight;
    this.#isDrawn = true;
  }
}
