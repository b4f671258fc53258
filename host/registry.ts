// This thread's Process objects, so that one process is always the same object and keeps its bindings.

import { MappingChange } from '../assembly/shared/protocol.js';
import type { Link, RawChange } from './link.js';
import { Process } from './process.js';

const HOOKS = {
  [MappingChange.Map]: 'map',
  [MappingChange.Unmap]: 'unmap',
  [MappingChange.Protect]: 'protect',
} as const;

export class Registry {
  /** By record address, so there are never more entries than the kernel has process slots. */
  readonly #processes = new Map<number, Process>();
  readonly #changes: RawChange[];

  constructor(readonly link: Link) {
    this.#changes = link.changes;
  }

  /** The object for a handle that the kernel emitted. */
  adopt(handle: number[]): Process {
    const [task, serial] = handle;
    const known = this.#processes.get(task);
    if (known?.hasSerial(serial)) return known;
    const process = new Process(this, handle);
    this.#processes.set(task, process);
    return process;
  }

  /** Tells the embedder of the mappings that have changed. */
  announce(): void {
    if (this.#changes.length > 0) this.#deliver();
  }

  #deliver(): void {
    for (let next = this.#changes.shift(); next; next = this.#changes.shift()) {
      const [task, change, addr, length, prot, shmid, offset, memoryOffset] = next;
      const process = this.#processes.get(task);
      process?.addressSpace?.[HOOKS[change as MappingChange]]?.({
        pid: process.pid,
        shmid,
        addr,
        length,
        prot,
        offset,
        memoryOffset,
      });
    }
  }
}
