// An attached segment as an object, for code that is not porting C.

/// <reference lib="esnext.disposable" preserve="true" />

import {
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SHM_DEST,
  SHM_INFO,
  SHM_LOCK,
  SHM_LOCKED,
  SHM_RDONLY,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from '../../assembly/shared/constants.js';
import { boolean, integer, PERMISSIONS } from '../common/arguments.js';
import { KernelError } from '../common/errors.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { ShmidDs, ShmUsage } from '../kernel/shm-buffers.js';
import { checked, meansProcessEnded } from './errors.js';
import {
  type Address,
  createObject,
  dateOf,
  type KeyAndMode,
  type Kind,
  listAll,
  type ObjectStat,
  objectStat,
  openObject,
} from './open.js';

export interface CreateOptions extends KeyAndMode {
  size: number;
}

export type OpenOptions = Address<CreateOptions> & { readOnly?: boolean };

export interface SegmentStat extends ObjectStat {
  size: number;
  creatorPid: number;
  /** The last to attach or detach it; 0 if none has. */
  lastPid: number;
  attachments: number;
  attachedAt: Date | null;
  detachedAt: Date | null;
  locked: boolean;
  /** It will be destroyed at its last detach. */
  removed: boolean;
}

function statFrom(id: number, ds: ShmidDs): SegmentStat {
  return {
    ...objectStat(id, ds.shm_perm, ds.shm_ctime),
    size: ds.shm_segsz,
    creatorPid: ds.shm_cpid,
    lastPid: ds.shm_lpid,
    attachments: ds.shm_nattch,
    attachedAt: dateOf(ds.shm_atime),
    detachedAt: dateOf(ds.shm_dtime),
    locked: (ds.shm_perm.mode & SHM_LOCKED) !== 0,
    removed: (ds.shm_perm.mode & SHM_DEST) !== 0,
  };
}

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

function segmentsOf(process: Process, readOnly: boolean): Kind<CreateOptions, Segment> {
  return {
    get: 'shmget',
    options: ['size'],
    find: (key, flags, creation) => process.shmget(key, creation ? integer('size', creation.size, 1) : 0, flags),
    wrap: (id) => new Segment(process, id, readOnly),
    remove: (id) => process.shmctl(id, IPC_RMID),
  };
}

/** Creates a segment of zeros and attaches it. Throws EEXIST if the key is taken. */
export function createSegment(process: Process, options: CreateOptions): Segment {
  return createObject('createSegment', process, segmentsOf(process, false), options);
}

/** Attaches a segment. Throws ENOENT for an unknown key and EINVAL for an unknown id. */
export function openSegment(process: Process, options: OpenOptions): Segment {
  const readOnly = options?.readOnly !== undefined && boolean('readOnly', options.readOnly);
  return openObject('openSegment', process, segmentsOf(process, readOnly), options, 'readOnly');
}

/** Every segment in the process's namespace, readable or not, in the order of `ipcs`. */
export function listSegments(process: Process): SegmentStat[] {
  checkProcess(process);
  const ds = new ShmidDs();
  const highest = process.shmctl(0, SHM_INFO, new ShmUsage());
  return listAll(
    highest,
    (index) => process.shmctl(index, SHM_STAT_ANY, ds),
    (id) => statFrom(id, ds),
  );
}
