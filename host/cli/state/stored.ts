// A kernel that comes from a state file, which holds a snapshot, and goes back to it. The data passes in chunks.

import { rmSync } from 'node:fs';
import { type Kernel, startKernel } from '../../kernel/kernel.js';
import { FOR_PROGRAMS } from '../../run/kernel-options.js';
import { runningPids } from '../../run/supervisor/running.js';
import { readContents, type Source } from '../../snapshot/container.js';
import { fingerprintOf, writeSnapshot } from '../../snapshot/transfer.js';
import { causeOf, CommandError } from '../output.js';
import { ABSENT, reading, replaceWith, versionOf } from './file.js';
import { createClaim } from './lock.js';
import { MAX_BYTES } from './option.js';

export async function explained<T>(doing: string, file: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof CommandError) throw error;
    throw new CommandError(`cannot ${doing} the state file ${file}: ${causeOf(error)}`);
  }
}

/** `tables` leaves out the bytes of segments and messages. */
export type Purpose = 'tables' | 'change' | 'run';

/** The state as it was last saved, or a new one. Messages call the file by `name`. */
export async function loadKernel(path: string | undefined, name: string, purpose: Purpose): Promise<Kernel> {
  const options = purpose === 'run' ? FOR_PROGRAMS : {};
  async function from(source: Source | undefined): Promise<Kernel> {
    if (!source) return startKernel({ ...options, maxBytes: MAX_BYTES }, undefined);
    if (source.size === 0) throw new Error('it is empty; remove it to start afresh');
    const contents = readContents(source);
    return startKernel(options, purpose === 'tables' ? { ...contents, readData() {} } : contents);
  }
  return path === undefined ? from(undefined) : explained('read', name, () => reading(path, from));
}

/** Precondition: this process holds the file's lock for as long as it uses this. */
export class StoredKernel {
  #fingerprint: string | undefined;

  private constructor(
    readonly kernel: Kernel,
    private readonly path: string,
    private readonly name: string,
    private version: string,
  ) {
    this.#fingerprint = fingerprintOf(kernel.link);
  }

  static async load(path: string, name: string, purpose: Purpose): Promise<StoredKernel> {
    const version = await explained('read', name, () => versionOf(path));
    return new StoredKernel(await loadKernel(path, name, purpose), path, name, version);
  }

  /** Does nothing if nothing has changed. A file that has been removed meanwhile is written again. */
  save(): Promise<void> {
    const { kernel, path } = this;
    return explained('save', this.name, () => {
      const fingerprint = fingerprintOf(kernel.link);
      const wasRemoved = this.version !== ABSENT && versionOf(path) === ABSENT;
      if (fingerprint !== undefined && fingerprint === this.#fingerprint && !wasRemoved) return;
      const draft = createClaim(path);
      try {
        replaceWith(
          path,
          draft,
          (sink) => writeSnapshot(kernel.link, sink, runningPids(kernel)),
          () => {
            if (![this.version, ABSENT].includes(versionOf(path)))
              throw new Error('something else changed it, and it was left as it is');
          },
        );
      } finally {
        rmSync(draft, { force: true });
      }
      [this.version, this.#fingerprint] = [versionOf(path), fingerprint];
    });
  }
}
