// One tab: a program's text and settings, building it, and running it on the page's kernel.

import { programFrom } from '../../run/options.js';
import { shellStatus, SIGNALS } from '../../run/signals.js';
import type { Processes } from './processes.js';
import { discard, type Draft, save } from './drafts.js';
import type { Built, Source } from '../messages.js';
import type { Launch } from '../../run/supervisor/launch.js';
import { Editor } from './editor.js';
import { Terminal } from './terminal.js';
import { element } from './dom.js';
import { Compiler } from './compiler.js';

const compiler = new Compiler();

/** Quotes keep spaces, as in a shell. */
function wordsIn(line: string): string[] {
  const words = line.replaceAll('\0', '').match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

export class ProgramTab {
  readonly button = element('button', { role: 'tab' });
  readonly terminal = new Terminal();
  readonly editor: Editor;
  /** Whether it has anything to show. */
  hasRun = false;
  #running: Launch | undefined;
  #starting = new AbortController();
  /** Spares a second run of the same text the build. */
  #latest: { source: Source; built: Built } | undefined;

  /** `place` orders the tabs. */
  constructor(
    readonly draft: Draft,
    private readonly place: number,
    private readonly processes: Processes,
  ) {
    this.editor = new Editor(draft.text, (text) => this.change({ text }));
    this.#showName();
  }

  #showName(): void {
    this.button.textContent = `${this.draft.name}.c`;
    this.terminal.name = this.draft.name;
  }

  change(changes: Partial<Draft>): void {
    const { name } = this.draft;
    save(Object.assign(this.draft, changes), this.place);
    if (name === this.draft.name) return;
    discard(name);
    this.#showName();
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  interrupt(): void {
    this.#running?.signal(SIGNALS.SIGINT);
  }

  async kill(): Promise<void> {
    this.#starting.abort();
    this.#running?.signal(SIGNALS.SIGKILL);
    await this.#running?.ended;
  }

  async remove(): Promise<void> {
    discard(this.draft.name);
    for (const part of [this.button, this.editor, this.terminal.box]) part.remove();
    await this.kill();
  }

  async #build(signal: AbortSignal): Promise<Uint8Array | undefined> {
    const { terminal } = this;
    const source = { file: `${this.draft.name}.c`, text: this.draft.text };
    const onProgress = (loaded: number): string =>
      (terminal.status = loaded < 1 ? `Loading the compiler, about 100 MB: ${Math.floor(100 * loaded)}%` : 'Building…');
    terminal.status = 'Waiting for the compiler…';
    const latest = this.#latest;
    const isKnown = latest?.source.file === source.file && latest.source.text === source.text;
    const built = isKnown ? latest.built : await compiler.build(source, onProgress, signal);
    if (!built?.program) terminal.status = built ? 'It does not build.' : 'The build was cancelled.';
    if (!built) return undefined;
    if (built.program) this.#latest = { source, built };
    this.editor.showRemarks(built.messages);
    terminal.write('stderr', built.messages);
    return built.program;
  }

  /** Ends its earlier run, if that is still going. Runs `bytes`, or else its own text. Resolves once it has started. */
  async run(traces: boolean, bytes?: Uint8Array): Promise<void> {
    const { terminal, processes } = this;
    const killed = this.kill();
    const { signal } = (this.#starting = new AbortController());
    this.hasRun = true;
    await killed;
    terminal.clear();
    const binary = bytes ?? (await this.#build(signal));
    if (!binary) return;
    const { name, args, uid, gid } = this.draft;
    const streams = { stdin: terminal.input(), stdout: terminal.writer('stdout'), stderr: terminal.writer('stderr') };
    const trace = traces ? (line: string) => terminal.write('remark', `${line}\n`) : undefined;
    const given = {
      program: binary,
      args: [`./${name}`, ...wordsIn(args)],
      terminal: true,
      trace,
      ...streams,
      uid,
      gid,
    };
    const program = await programFrom(given, 0, new Map(), processes.world.files).catch((error: Error) => error);
    if (signal.aborted) return;
    try {
      if (program instanceof Error) throw program;
      processes.world.writeFile(name, binary);
      this.#follow(processes.launch(name, program, { uid, gid }));
    } catch (error) {
      terminal.status = `It cannot be run: ${(error as Error).message.replace('programs[0]: ', '')}`;
    }
  }

  #follow(running: Launch): void {
    this.#running = running;
    this.button.classList.add('running');
    this.terminal.status = 'Running…';
    void running.ended.then(([status]) => {
      const signal = Object.entries(SIGNALS).find(([, number]) => number === status)?.[0];
      this.terminal.status = signal ? `It was ended by ${signal}.` : `It exited with ${shellStatus(status)}.`;
      this.button.classList.remove('running');
      this.#running = undefined;
    });
  }
}
