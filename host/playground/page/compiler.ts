// The page's side of the compiler's worker, which is started on first use and builds one program at a time.

import type { Built, CompilerMessage, Source } from '../messages.js';

type OnProgress = (loaded: number) => void;

export class Compiler {
  #worker: Worker | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  /** `undefined` if it is aborted. `onProgress` gets 1 once the compiler has been loaded. */
  build(source: Source, onProgress: OnProgress, signal: AbortSignal): Promise<Built | undefined> {
    const built = this.#queue.then(() => (signal.aborted ? undefined : this.#build(source, onProgress, signal)));
    this.#queue = built;
    return Promise.race([
      built,
      new Promise<undefined>((end) => signal.addEventListener('abort', () => end(undefined))),
    ]);
  }

  #build(source: Source, onProgress: OnProgress, signal: AbortSignal): Promise<Built | undefined> {
    const worker = (this.#worker ??= new Worker('compiler.js', { type: 'module' }));
    let resolve: (outcome: Built | undefined) => void;
    const promise = new Promise<Built | undefined>((settle) => (resolve = settle));
    const abandon = (outcome: Built | undefined): void => {
      worker.terminate();
      this.#worker = undefined;
      resolve(outcome);
    };
    const abort = (): void => abandon(undefined);
    signal.addEventListener('abort', abort);
    worker.onmessage = ({ data }: MessageEvent<CompilerMessage>) =>
      'loaded' in data ? onProgress(data.loaded) : resolve(data);
    worker.onerror = (event) => {
      event.preventDefault();
      abandon({ messages: `The compiler failed: ${event.message ?? 'it could not be loaded'}\n`, program: undefined });
    };
    worker.postMessage(source);
    return promise.finally(() => signal.removeEventListener('abort', abort));
  }
}
