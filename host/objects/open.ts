// Finding, creating and listing objects, whatever their kind.

import { IPC_CREAT, IPC_EXCL, IPC_PRIVATE } from '../../assembly/shared/constants.js';
import { checkOptions, integer, PERMISSIONS, TWO_32 } from '../common/arguments.js';
import type { IpcPerm } from '../kernel/ipc-perm.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { checked, type Syscall, unless } from './errors.js';

export interface KeyAndMode {
  /** Default: none, so that others can find it only by its id. */
  key?: number;
  /** Default: `0o600`. */
  mode?: number;
}

export type Address<Creation> =
  | { id: number }
  | {
      key: number;
      /** Creates it if there is none. One that exists must be at least this large. */
      create?: Omit<Creation, 'key'>;
    };

/** What the `stat()` of every kind has. */
export interface ObjectStat {
  id: number;
  /** Unsigned; 0 for a private or removed object. */
  key: number;
  /** The nine permission bits. */
  mode: number;
  uid: number;
  gid: number;
  creatorUid: number;
  creatorGid: number;
  changedAt: Date;
}

/** @internal */
export interface Kind<Creation, T> {
  readonly get: Syscall;
  /** The options of creation, besides the key and the mode. */
  readonly options: readonly (keyof Creation & string)[];
  /** The get call. Without `creation` it asks for no size. */
  find(key: number, flags: number, creation?: Creation): number;
  /** `creation` is given for a new one. */
  wrap(id: number, creation?: Creation): T;
  remove(id: number): void;
}

const OWNER_ACCESS = 0o600;

/** @internal */
export function dateOf(seconds: number): Date | null {
  return seconds ? new Date(seconds * 1000) : null;
}

/** @internal */
export function objectStat(id: number, { key, mode, uid, gid, cuid, cgid }: IpcPerm, changed: number): ObjectStat {
  return {
    id,
    key: key >>> 0,
    mode: mode & PERMISSIONS,
    uid,
    gid,
    creatorUid: cuid,
    creatorGid: cgid,
    changedAt: new Date(changed * 1000),
  };
}

/** @internal `statAt` is a kind's `*_STAT_ANY`, and `describe` turns the buffer that it filled into data. */
export function listAll<Stat>(
  highest: number,
  statAt: (index: number) => number,
  describe: (id: number) => Stat,
): Stat[] {
  const stats: Stat[] = [];
  for (let index = 0; index <= highest; index++) {
    const id = statAt(index);
    if (id >= 0) stats.push(describe(id));
  }
  return stats;
}

function checkedKey(key: unknown): number {
  return integer('key', key, -(2 ** 31), TWO_32 - 1) >>> 0;
}

function get<C, T>(process: Process, kind: Kind<C, T>, key: number, flags: number, creation?: C): number {
  return checked(process, kind.get, `key 0x${key.toString(16)}`, kind.find(key, flags, creation));
}

/** @internal As with a file, the creator can set it up whatever the mode. */
export function createObject<C extends KeyAndMode, T extends { chmod(mode: number): void }>(
  call: string,
  process: Process,
  kind: Kind<C, T>,
  creation: C,
): T {
  checkProcess(process);
  checkOptions(call, creation, [...kind.options, 'key', 'mode']);
  const { key = IPC_PRIVATE, mode = OWNER_ACCESS } = creation;
  const usable = integer('mode', mode, 0, PERMISSIONS) | OWNER_ACCESS;
  const id = get(process, kind, checkedKey(key), IPC_CREAT | IPC_EXCL | usable, creation);
  try {
    const object = kind.wrap(id, creation);
    if (mode !== usable) object.chmod(mode);
    return object;
  } catch (error) {
    kind.remove(id);
    throw error;
  }
}

/** @internal `others` names the options that the caller has dealt with. */
export function openObject<C extends KeyAndMode, T extends { chmod(mode: number): void }>(
  call: string,
  process: Process,
  kind: Kind<C, T>,
  address: Address<C>,
  ...others: string[]
): T {
  checkProcess(process);
  const given = address as { id?: number; key?: number; create?: C };
  checkOptions(call, given as Record<string, unknown>, ['id', 'key', 'create', ...others]);
  const { id, create } = given;
  if ((id === undefined) === (given.key === undefined) || (id !== undefined && create !== undefined))
    throw new TypeError(`${call} needs either an id, or a key with or without create`);
  if (id !== undefined) return kind.wrap(integer('id', id, 0, 2 ** 31 - 1));

  const key = checkedKey(given.key);
  if (key === IPC_PRIVATE) throw new RangeError('key must not be 0: a private object is opened by its id');
  const open = (): T => kind.wrap(get(process, kind, key, 0, create));
  if (create === undefined) return open();
  checkOptions('create', create, [...kind.options, 'mode']);
  // Between the two tries, another thread may remove it.
  for (;;) {
    const object =
      unless('EEXIST', () => createObject(call, process, kind, { ...create, key })) ?? unless('ENOENT', open);
    if (object) return object;
  }
}
