// The page's side of the compiler's worker, which is started on first use.

import type { Built, CompilerMessage } from '../messages.js';

export class Compiler {
  #worker: Worker | undefined;
  #abandon: (() => void) | undefined;

  /** `undefined` if it is cancelled. `onProgress` gets 1 once the compiler has been loaded. */
  build(source: string, onProgress: (loaded: number) => void): Promise<Built | undefined> {
    const worker = (this.#worker ??= new Worker('compiler.js', { type: 'module' }));
    const built = new Promise<Built | undefined>((resolve) => {
      this.#abandon = () => resolve(undefined);
      worker.onmessage = ({ data }: MessageEvent<CompilerMessage>) =>
        'loaded' in data ? onProgress(data.loaded) : resolve(data);
      worker.onerror = (event) => {
        event.preventDefault();
        resolve({
          messages: `The compiler failed: ${event.message ?? 'it could not be loaded'}\n`,
          program: undefined,
        });
        this.cancel();
      };
      worker.postMessage(source);
    });
    return built.finally(() => (this.#abandon = undefined));
  }

  /** Ends a build that is under way. The next one starts afresh. */
  cancel(): void {
    if (!this.#abandon) return;
    this.#abandon();
    this.#worker?.terminate();
    this.#worker = undefined;
  }
}
