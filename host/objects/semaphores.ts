// A semaphore set as an object, for code that is not porting C.

/// <reference lib="esnext.disposable" preserve="true" />

import {
  GETALL,
  GETNCNT,
  GETPID,
  GETVAL,
  GETZCNT,
  IPC_INFO,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SEM_STAT_ANY,
  SEM_UNDO,
  SEMVMX,
  SETVAL,
} from '../../assembly/shared/constants.js';
import { EINVAL } from '../../assembly/shared/errno.js';
import { checkOptions, integer, PERMISSIONS, wrongType } from '../common/arguments.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { type Sembuf, SemidDs, SemInfo } from '../kernel/sem-buffers.js';
import { semtimedop } from '../kernel/sem.js';
import type { TimeoutOptions } from '../kernel/sleeping.js';
import { checked, meansProcessEnded, settled, unless } from './errors.js';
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

export interface CreateSemaphoresOptions extends KeyAndMode {
  /** The first value of each semaphore. */
  values?: ArrayLike<number>;
  /** Instead of `values`: so many zeros. */
  count?: number;
}

export type OpenSemaphoresOptions = Address<CreateSemaphoresOptions>;

export interface SemaphoresStat extends ObjectStat {
  count: number;
  operatedAt: Date | null;
}

export interface SemaphoreState {
  value: number;
  /** The last to operate on it or set it; 0 if none has. */
  lastPid: number;
  /** Calls that sleep until it rises, and until it is 0. */
  waiting: number;
  waitingForZero: number;
}

/** One unit of a semaphore. It goes back when released, or when its process ends in any way. */
export interface Hold {
  /** Releasing twice, or after the set or the process is gone, is harmless. */
  release(): void;
  [Symbol.dispose](): void;
}

function statFrom(id: number, ds: SemidDs): SemaphoresStat {
  return { ...objectStat(id, ds.sem_perm, ds.sem_ctime), count: ds.sem_nsems, operatedAt: dateOf(ds.sem_otime) };
}

export class Semaphores {
  readonly id: number;
  readonly count: number;
  readonly #process: Process;

  /** @internal */
  constructor(process: Process, id: number) {
    this.id = id;
    this.#process = process;
    this.count = this.#describe(SEM_STAT_ANY).sem_nsems;
  }

  #control(index: number, command: number, argument?: number | Uint16Array | SemidDs): number {
    return checked(this.#process, 'semctl', `id ${this.id}`, this.#process.semctl(this.id, index, command, argument));
  }

  /** SEM_STAT_ANY works even if the mode forbids reading, but answers for whatever has the id's index. */
  #describe(command: number): SemidDs {
    const ds = new SemidDs();
    const found = this.#control(0, command, ds);
    if (command === SEM_STAT_ANY && found !== this.id) settled('semctl', this.id, -EINVAL);
    return ds;
  }

  #change(index: number, amount: number, flags = 0): Sembuf[] {
    return [{ sem_num: integer('index', index, 0, this.count - 1), sem_op: amount, sem_flg: flags }];
  }

  #hold(index: number): Hold {
    let held = true;
    const release = (): void => {
      if (!held) return;
      try {
        unless('EINVAL', () => this.operateSync(this.#change(index, 1, SEM_UNDO)));
      } catch (error) {
        if (!meansProcessEnded(error)) throw error;
      }
      held = false;
    };
    return { release, [Symbol.dispose]: release };
  }

  /** Applies all the operations at once, as soon as they can be. A timeout throws EAGAIN. */
  async operate(ops: readonly Sembuf[], options: TimeoutOptions = {}): Promise<void> {
    settled('semop', this.id, await this.#process.semopAsync(this.id, ops, options), options.signal);
  }

  /** `operate`, blocking the thread. */
  operateSync(ops: readonly Sembuf[], options: { timeout?: number } = {}): void {
    checkOptions('operateSync', options, ['timeout']);
    settled('semop', this.id, semtimedop(this.#process.handle, this.id, ops, options.timeout ?? Infinity));
  }

  /** Takes a unit, as a lock: `using held = await semaphores.acquire()`. */
  async acquire(index = 0, options?: TimeoutOptions): Promise<Hold> {
    await this.operate(this.#change(index, -1, SEM_UNDO), options);
    return this.#hold(index);
  }

  /** `acquire`, blocking the thread. */
  acquireSync(index = 0, options?: { timeout?: number }): Hold {
    this.operateSync(this.#change(index, -1, SEM_UNDO), options);
    return this.#hold(index);
  }

  /** `acquire`, if there is a unit now. */
  tryAcquire(index = 0): Hold | undefined {
    return unless('EAGAIN', () => this.acquireSync(index, { timeout: 0 }));
  }

  /** Takes a unit for good: the other half of `post`. */
  async wait(index = 0, options?: TimeoutOptions): Promise<void> {
    await this.operate(this.#change(index, -1), options);
  }

  /** `wait`, blocking the thread. */
  waitSync(index = 0, options?: { timeout?: number }): void {
    this.operateSync(this.#change(index, -1), options);
  }

  post(index = 0, units = 1): void {
    this.operateSync(this.#change(index, integer('units', units, 1, SEMVMX)));
  }

  values(): number[] {
    const values = new Uint16Array(this.count);
    this.#control(0, GETALL, values);
    return [...values];
  }

  /** Also forgets what any process would give back to this semaphore. */
  set(index: number, value: number): void {
    this.#control(integer('index', index, 0, this.count - 1), SETVAL, integer('value', value, 0, SEMVMX));
  }

  state(index = 0): SemaphoreState {
    integer('index', index, 0, this.count - 1);
    const [value, lastPid, waiting, waitingForZero] = [GETVAL, GETPID, GETNCNT, GETZCNT].map((command) =>
      this.#control(index, command),
    );
    return { value, lastPid, waiting, waitingForZero };
  }

  stat(): SemaphoresStat {
    return statFrom(this.id, this.#describe(IPC_STAT));
  }

  chmod(mode: number): void {
    const ds = this.#describe(SEM_STAT_ANY);
    ds.sem_perm.mode = integer('mode', mode, 0, PERMISSIONS);
    this.#control(0, IPC_SET, ds);
  }

  /** At once: every call that sleeps on it throws EIDRM. */
  remove(): void {
    this.#control(0, IPC_RMID);
  }
}

function firstValues({ values, count }: CreateSemaphoresOptions): number[] {
  if ((values === undefined) === (count === undefined)) throw new TypeError('a set needs either values or a count');
  if (values === undefined) return [];
  if (typeof values !== 'object' || !values?.length) throw wrongType('values', 'a list of at least one number', values);
  return Array.from(values, (value) => integer('each of values', value, 0, SEMVMX));
}

function setsOf(process: Process): Kind<CreateSemaphoresOptions, Semaphores> {
  return {
    get: 'semget',
    options: ['values', 'count'],
    find: (key, flags, creation) =>
      process.semget(key, creation ? firstValues(creation).length || integer('count', creation.count, 1) : 0, flags),
    wrap(id, creation) {
      const semaphores = new Semaphores(process, id);
      // Unlike SETALL, adding does not overwrite what a process that has already found the set did to it.
      if (creation) firstValues(creation).forEach((value, index) => value && semaphores.post(index, value));
      return semaphores;
    },
    remove: (id) => process.semctl(id, 0, IPC_RMID),
  };
}

/** Throws EEXIST if the key is taken. */
export function createSemaphores(process: Process, options: CreateSemaphoresOptions): Semaphores {
  return createObject('createSemaphores', process, setsOf(process), options);
}

/** Throws ENOENT for an unknown key and EINVAL for an unknown id. */
export function openSemaphores(process: Process, options: OpenSemaphoresOptions): Semaphores {
  return openObject('openSemaphores', process, setsOf(process), options);
}

/** Every set in the process's namespace, readable or not, in the order of `ipcs`. */
export function listSemaphores(process: Process): SemaphoresStat[] {
  checkProcess(process);
  const ds = new SemidDs();
  const highest = process.semctl(0, 0, IPC_INFO, new SemInfo());
  return listAll(
    highest,
    (index) => process.semctl(index, 0, SEM_STAT_ANY, ds),
    (id) => statFrom(id, ds),
  );
}
