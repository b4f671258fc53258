// The two ways to get a `Segment`.

import { IPC_CREAT, IPC_EXCL, IPC_PRIVATE, IPC_RMID, SHM_R, SHM_W } from '../../assembly/shared/constants.js';
import { boolean, checkOptions, integer, PERMISSIONS, TWO_32 } from '../common/arguments.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { checked, SystemError } from './errors.js';
import { Segment } from './segment.js';

export interface CreateOptions {
  size: number;
  /** Default: none, so that others can find it only by its id. */
  key?: number;
  /** Default: `0o600`. */
  mode?: number;
}

export type OpenOptions = { readOnly?: boolean } & (
  | { id: number }
  | {
      key: number;
      /** Creates it if there is none. One that exists must be at least this large. */
      create?: Omit<CreateOptions, 'key'>;
    }
);

const OWNER_ACCESS = SHM_R | SHM_W;

function checkedKey(key: unknown): number {
  return integer('key', key, -(2 ** 31), TWO_32 - 1) >>> 0;
}

function get(process: Process, key: number, size: number, flags: number): number {
  return checked(process, 'shmget', `key 0x${key.toString(16)}`, process.shmget(key, size, flags));
}

/** As with a file, the creator gets the access that it asked for, whatever the mode. */
function create(
  process: Process,
  key: number,
  { size, mode = OWNER_ACCESS }: CreateOptions,
  readOnly: boolean,
): Segment {
  const usable = integer('mode', mode, 0, PERMISSIONS) | OWNER_ACCESS;
  const id = get(process, key, integer('size', size, 1), IPC_CREAT | IPC_EXCL | usable);
  try {
    const segment = new Segment(process, id, readOnly);
    if (mode !== usable) segment.chmod(mode);
    return segment;
  } catch (error) {
    process.shmctl(id, IPC_RMID);
    throw error;
  }
}

/** `undefined` if `action` fails with `code`. */
function unless<T>(code: string, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof SystemError && error.code === code) return undefined;
    throw error;
  }
}

/** Creates a segment of zeros and attaches it. Throws EEXIST if the key is taken. */
export function createSegment(process: Process, options: CreateOptions): Segment {
  checkProcess(process);
  checkOptions('createSegment', options, ['size', 'key', 'mode']);
  const { key = IPC_PRIVATE } = options;
  return create(process, checkedKey(key), options, false);
}

/** Attaches a segment. Throws ENOENT for an unknown key and EINVAL for an unknown id. */
export function openSegment(process: Process, options: OpenOptions): Segment {
  checkProcess(process);
  const given = options as { id?: number; key?: number; create?: CreateOptions; readOnly?: boolean };
  checkOptions('openSegment', given, ['id', 'key', 'create', 'readOnly']);
  const { id, create: wanted, readOnly = false } = given;
  boolean('readOnly', readOnly);
  if ((id === undefined) === (given.key === undefined) || (id !== undefined && wanted !== undefined))
    throw new TypeError('openSegment needs either an id, or a key with or without create');
  if (id !== undefined) return new Segment(process, integer('id', id, 0, 2 ** 31 - 1), readOnly);

  const key = checkedKey(given.key);
  if (key === IPC_PRIVATE) throw new RangeError('key must not be 0: a private segment is opened by its id');
  const open = (size: number): Segment => new Segment(process, get(process, key, size, 0), readOnly);
  if (wanted === undefined) return open(0);
  checkOptions('create', wanted, ['size', 'mode']);
  // Between the two tries, another thread may remove the segment.
  for (;;) {
    const segment =
      unless('EEXIST', () => create(process, key, wanted, readOnly)) ?? unless('ENOENT', () => open(wanted.size));
    if (segment) return segment;
  }
}
