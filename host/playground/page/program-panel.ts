// Builds the editor's text, or takes a .wasm file, and runs it on the page's kernel.

import { MemoryTree } from '../../files/memory/tree.js';
import { programFrom } from '../../run/options.js';
import { shellStatus, SIGNALS } from '../../run/signals.js';
import type { Launch } from '../../run/supervisor/launch.js';
import { Compiler } from './compiler.js';
import { byId, onPress } from './dom.js';
import { Editor } from './editor.js';
import type { Processes } from './processes.js';
import { Terminal } from './terminal.js';

const USER = { uid: 1000, gid: 100 };

const say = (status: string): string => (byId('build-status').textContent = status);

export class ProgramPanel {
  readonly #editor = new Editor();
  readonly #terminal = new Terminal();
  readonly #compiler = new Compiler();
  #running: Launch | undefined;

  constructor(
    private readonly processes: Processes,
    hasCompiler: boolean,
  ) {
    byId('no-compiler').hidden = hasCompiler;
    byId<HTMLButtonElement>('run').disabled = !hasCompiler;
    onPress(byId('run'), () => this.#build());
    const picker = byId<HTMLInputElement>('picker');
    picker.addEventListener('change', async () => {
      const file = picker.files?.[0];
      if (!file) return;
      const bytes = new Uint8Array(await file.arrayBuffer());
      picker.value = '';
      await this.#stop();
      await this.#run(file.name.replace(/\.wasm$/, ''), bytes);
    });
    byId('interrupt').addEventListener('click', () => this.#running?.signal(SIGNALS.SIGINT));
    byId('kill').addEventListener('click', () => (this.#compiler.cancel(), this.#running?.signal(SIGNALS.SIGKILL)));
  }

  async #stop(): Promise<void> {
    this.#compiler.cancel();
    this.#running?.signal(SIGNALS.SIGKILL);
    await this.#running?.ended;
    this.#terminal.clear();
  }

  async #build(): Promise<void> {
    await this.#stop();
    const bar = Object.assign(byId<HTMLProgressElement>('loading'), { value: 0 });
    say('Starting the compiler…');
    const built = await this.#compiler.build(this.#editor.text, (loaded) => {
      Object.assign(bar, { value: loaded, hidden: loaded === 1 });
      say(loaded < 1 ? 'Loading the compiler, which is about 100 MB…' : 'Building…');
    });
    bar.hidden = true;
    if (!built) return void say('The build was cancelled.');
    this.#editor.showRemarks(built.messages);
    this.#terminal.write('stderr', built.messages);
    if (built.program) await this.#run('main', built.program);
    else say('The program does not build.');
  }

  /** Resolves once it has started. */
  async #run(name: string, bytes: Uint8Array): Promise<void> {
    const terminal = this.#terminal;
    const streams = { stdin: terminal.input(), stdout: terminal.writer('stdout'), stderr: terminal.writer('stderr') };
    const trace = byId<HTMLInputElement>('trace').checked
      ? (line: string) => terminal.write('remark', `${line}\n`)
      : undefined;
    const given = { program: bytes, args: [name], terminal: true, trace, ...streams, ...USER };
    const program = await programFrom(given, 0, new Map(), new MemoryTree(new Map())).catch((error: Error) => error);
    if (program instanceof Error) return void say(`It cannot be run: ${program.message.replace('programs[0]: ', '')}`);
    const running = (this.#running = this.processes.launch(name, program, USER));
    say('Running…');
    void running.ended.then(([status]) => {
      const signal = Object.entries(SIGNALS).find(([, number]) => number === status)?.[0];
      say(signal ? `It was ended by ${signal}.` : `It exited with ${shellStatus(status)}.`);
    });
  }
}
