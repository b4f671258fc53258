// Starting, changing and ending processes. Those that start one return the numbers that name it.

import { EINVAL } from '../../assembly/shared/errno.js';
import { PID_MAX } from '../../assembly/shared/protocol.js';
import { type Abi, ABI_NAMES } from '../abi/abis.js';
import { checkGuestMemory, type GuestMemory } from '../abi/guest-memory.js';
import { checkOptions, integer, isWord, oneOf, wrongType } from '../common/arguments.js';
import type { AddressSpace } from '../module/address-space.js';
import { type Handle, refuse } from '../module/handle.js';
import { announce, hooksOf } from '../module/hooks.js';
import type { Link } from '../module/link.js';
import { CREDENTIAL_NAMES, type Credentials, encodeCredentials } from './credentials.js';

/** What ties a process to an emulator. These are objects of one thread, so each thread binds its own. */
export interface Bindings {
  /** What the pointers of `syscall` point into. */
  memory?: GuestMemory;
  addressSpace?: AddressSpace;
  /** The guest's CLOCK_MONOTONIC in milliseconds, for the deadlines that `forward` is given. Default: `performance.now`. */
  monotonic?: () => number;
}

export interface ForkOptions extends Bindings {
  /** Default: the next free one. */
  pid?: number;
}

export interface SpawnOptions extends Credentials, ForkOptions {
  /** Decides the address range, and the numbers and layouts of `syscall`. Default: `'x86_64'`. */
  abi?: Abi;
}

/** @internal */
export const BINDING_NAMES = ['memory', 'addressSpace', 'monotonic'] as const;

/** @internal */
export function checkBindings({ memory, addressSpace, monotonic }: Bindings): void {
  if (monotonic !== undefined && typeof monotonic !== 'function') throw wrongType('monotonic', 'a function', monotonic);
  if (memory !== undefined) checkGuestMemory(memory);
  if (addressSpace === undefined) return;
  if (typeof addressSpace !== 'object' || addressSpace === null)
    throw wrongType('addressSpace', 'an object', addressSpace);
  for (const hook of ['place', 'map', 'unmap', 'protect'] as const) {
    const type = typeof addressSpace[hook];
    if (type !== 'undefined' && type !== 'function') throw new TypeError(`addressSpace.${hook} must be a function`);
  }
}

/** 0 asks for the next free pid. */
function wantedPid(pid: number | undefined): number {
  return pid === undefined ? 0 : integer('pid', pid, 1, PID_MAX);
}

/** @internal */
export function spawn(link: Link, options: SpawnOptions): number[] {
  checkOptions('spawn', options, ['pid', ...CREDENTIAL_NAMES, 'abi', ...BINDING_NAMES]);
  checkBindings(options);
  const { abi = 'x86_64' } = options;
  const abiId = ABI_NAMES.indexOf(oneOf('abi', abi, ABI_NAMES));
  const pid = wantedPid(options.pid);
  return link.exchange(() => link.exports.spawn(pid, abiId), encodeCredentials(options));
}

/** @internal With `flags` it is clone, which gives -errno where fork throws. */
export function fork(handle: Handle, options: ForkOptions, flags?: number): number[] | number {
  checkOptions(flags === undefined ? 'fork' : 'clone', options, ['pid', ...BINDING_NAMES]);
  checkBindings(options);
  const { link, task, serial } = handle;
  const pid = wantedPid(options.pid);
  const watched = (options.addressSpace ?? hooksOf(handle)) !== undefined;
  const queued = link.changes.length;
  let named: number[] = [];
  try {
    if (flags === undefined) return (named = link.exchange(() => link.exports.fork(task, serial, pid, watched)));
    const [result, output] = link.request(() => link.exports.clone(task, serial, pid, flags, watched));
    return result < 0 ? result : (named = output);
  } finally {
    // A child that ran out of room half-way has had mappings, of which nobody is to hear.
    if (named.length === 0) link.changes.splice(queued);
  }
}

/** @internal */
export function exec({ link, task, serial }: Handle, rename: (pid: number) => void): void {
  rename(link.exports.exec(task, serial));
  announce(link);
}

/** @internal */
export function exit({ link, task, serial }: Handle): void {
  link.exports.exit(task, serial);
  announce(link);
}

/** @internal */
export function setCredentials({ link, task, serial }: Handle, credentials: Credentials): void {
  checkOptions('setCredentials', credentials, CREDENTIAL_NAMES);
  link.exchange(() => link.exports.setCredentials(task, serial), encodeCredentials(credentials));
}

/** @internal */
export function unshare(handle: Handle, flags: number): number {
  return isWord(flags) ? handle.link.exports.unshare(handle.task, handle.serial, flags) : refuse(handle, EINVAL);
}

/** @internal */
export function setns(handle: Handle, other: Handle, flags: number): number {
  if (!isWord(flags)) return refuse(handle, EINVAL);
  return handle.link.exports.setns(handle.task, handle.serial, other.task, other.serial, flags);
}
