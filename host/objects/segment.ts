// An attached segment as an object, for code that is not porting C.

/// <reference lib="esnext.disposable" preserve="true" />

import {
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SHM_LOCK,
  SHM_RDONLY,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from '../../assembly/shared/constants.js';
import { integer, PERMISSIONS } from '../common/arguments.js';
import { KernelError } from '../common/errors.js';
import type { Process } from '../kernel/process.js';
import { ShmidDs } from '../kernel/shm-buffers.js';
import { checked, meansProcessEnded } from './errors.js';
import { type SegmentStat, statFrom } from './segment-stat.js';

export class Segment {
  readonly id: number;
  readonly size: number;
  readonly readOnly: boolean;
  readonly #process: Process;
  #address: number | undefined;
  #bytes: Uint8Array | undefined;

  /** @internal */
  constructor(process: Process, id: number, readOnly: boolean) {
    this.id = id;
    this.readOnly = readOnly;
    this.#process = process;
    this.#address = checked(process, 'shmat', `id ${id}`, process.shmat(id, 0, readOnly ? SHM_RDONLY : 0));
    this.size = this.#describe(SHM_STAT_ANY).shm_segsz;
  }

  #control(result: number): void {
    checked(this.#process, 'shmctl', `id ${this.id}`, result);
  }

  /** SHM_STAT_ANY works even if the mode forbids reading. */
  #describe(command: typeof IPC_STAT | typeof SHM_STAT_ANY): ShmidDs {
    const ds = new ShmidDs();
    this.#control(this.#process.shmctl(this.id, command, ds));
    return ds;
  }

  /** The segment's own bytes, not a copy. Do not use them after `close`, or write to them if `readOnly`. */
  get bytes(): Uint8Array {
    if (this.#address === undefined) throw new KernelError('ERR_SEGMENT_CLOSED', `segment ${this.id} has been closed`);
    return (this.#bytes ??= this.#process.view(this.#address, this.size, { readOnly: this.readOnly }));
  }

  stat(): SegmentStat {
    return statFrom(this.id, this.#describe(IPC_STAT));
  }

  chmod(mode: number): void {
    // IPC_SET sets the owner too.
    const ds = this.#describe(SHM_STAT_ANY);
    ds.shm_perm.mode = integer('mode', mode, 0, PERMISSIONS);
    this.#control(this.#process.shmctl(this.id, IPC_SET, ds));
  }

  /** Keeps its resident pages from being swapped out. */
  lock(): void {
    this.#control(this.#process.shmctl(this.id, SHM_LOCK));
  }

  unlock(): void {
    this.#control(this.#process.shmctl(this.id, SHM_UNLOCK));
  }

  /** Frees its key now, and its memory once everybody has closed it. */
  remove(): void {
    this.#control(this.#process.shmctl(this.id, IPC_RMID));
  }

  /** Detaches. The segment itself stays until it is removed. Closing twice, or after the process's end, is harmless. */
  close(): void {
    if (this.#address === undefined) return;
    try {
      checked(this.#process, 'shmdt', `id ${this.id}`, this.#process.shmdt(this.#address));
    } catch (error) {
      if (!meansProcessEnded(error)) throw error;
    }
    this.#address = this.#bytes = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
