// The names of POSIX semaphores. Their values lie in shared memory, where the workers use them directly.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { FullCredentials } from '../../kernel/credentials.js';
import type { Questions } from '../protocol.js';

const MOST_NAMED = 1024;
const READ_WRITE = 6;
/** The usual umask. */
const KEPT_MODE = 0o755;

interface Named {
  /** Until it is unlinked. */
  name?: string;
  owner: FullCredentials;
  mode: number;
  /** How often it is open, in all processes. */
  opens: number;
}

function mayUse({ uid, gid, groups, caps }: FullCredentials, { owner, mode }: Named): boolean {
  const shift = uid === owner.uid ? 6 : [gid, ...groups].includes(owner.gid) ? 3 : 0;
  return ((mode >> shift) & READ_WRITE) === READ_WRITE || caps.includes('CAP_DAC_OVERRIDE');
}

/** Each call returns an index, or a negated errno of WASI. */
export class NamedSemaphores {
  readonly values = new Int32Array(new SharedArrayBuffer(4 * MOST_NAMED));
  readonly #entries: Named[] = [];

  #find(name: string): number {
    return this.#entries.findIndex((entry) => entry.name === name);
  }

  open(who: FullCredentials, ...[name, create, exclusive, mode, value]: Questions['openSemaphore']): number {
    let index = this.#find(name);
    if (index >= 0 && create && exclusive) return -wasi.ERRNO_EXIST;
    if (index >= 0 && !mayUse(who, this.#entries[index])) return -wasi.ERRNO_ACCES;
    if (index < 0) {
      if (!create) return -wasi.ERRNO_NOENT;
      index = [...this.#entries, undefined].findIndex((entry) => entry?.name === undefined && !entry?.opens);
      if (index >= MOST_NAMED) return -wasi.ERRNO_NOSPC;
      this.#entries[index] = { name, owner: who, mode: mode & KEPT_MODE, opens: 0 };
      Atomics.store(this.values, index, value);
    }
    this.count(index, 1);
    return index;
  }

  count(index: number, opens: number): void {
    this.#entries[index].opens += opens;
  }

  unlink({ uid, caps }: FullCredentials, name: string): number {
    const entry: Named | undefined = this.#entries[this.#find(name)];
    if (!entry) return -wasi.ERRNO_NOENT;
    if (uid !== entry.owner.uid && !caps.includes('CAP_FOWNER')) return -wasi.ERRNO_ACCES;
    entry.name = undefined;
    return 0;
  }
}
