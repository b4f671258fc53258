// The calls on shared memory objects and their handles. Each returns -errno on failure.

import {
  MAP_FIXED,
  MAP_FIXED_NOREPLACE,
  MAP_SHARED,
  MAP_SHARED_VALIDATE,
  MAP_TYPE,
} from '../../assembly/shared/constants.js';
import { EINVAL } from '../../assembly/shared/errno.js';
import { NAME_ROOM, NO_SEMAPHORE, REPLY_SIZE } from '../../assembly/shared/protocol.js';
import { isBytes, isInt, isSize, isWord, wrongType } from '../common/arguments.js';
import { encodeText } from '../common/text.js';
import { type Handle, refuse, refuseBuffer } from '../module/handle.js';
import { announce, followResizes, hooksOf, place } from '../module/hooks.js';
import { Parcel } from '../module/parcel.js';
import { namedFrom, type NamedStatus, type ObjectStatus, statusFrom } from './object-status.js';

/** Text stands for its UTF-8. */
export type Name = string | Uint8Array;

const SLASH = 0x2f;
const NO_PREFIX = new Uint8Array(0);
const SEMAPHORE_PREFIX = encodeText('sem.');
/** Linux's MAX_RW_COUNT. */
const LARGEST_TRANSFER = 0x7ffff000;
const PROT_BITS = 7;

function passBytes({ link }: Handle, name: Name, prefix: Uint8Array, dropsSlashes: boolean): number {
  if (typeof name !== 'string' && !isBytes(name)) throw wrongType('name', 'a string or a Uint8Array', name);
  // Half a surrogate pair has no UTF-8, and a zero makes the kernel refuse the name.
  const given = isBytes(name) ? name : encodeText(name.replace(/\p{Cs}/gu, '\0'));
  let start = 0;
  while (dropsSlashes && given[start] === SLASH) start++;
  const bytes = Uint8Array.of(...prefix, ...given.subarray(start, start + NAME_ROOM));
  if (bytes.length <= REPLY_SIZE) link.replyBytes.set(bytes);
  link.channels.source = bytes;
  return bytes.length;
}

/** Puts a name where the next call looks for it, and returns its length. A short one in ASCII allocates nothing. */
function passName(handle: Handle, name: Name, prefix = NO_PREFIX, dropsSlashes = true): number {
  const { link, task, serial } = handle;
  // The reply area of a thread that has been reaped may be another's.
  link.exports.requireAlive(task, serial);
  if (typeof name !== 'string' || name.length > REPLY_SIZE || prefix !== NO_PREFIX)
    return passBytes(handle, name, prefix, dropsSlashes);
  const { replyBytes } = link;
  let length = 0;
  for (let i = 0; i < name.length; i++) {
    const code = name.charCodeAt(i);
    if (code > 0x7f) return passBytes(handle, name, prefix, dropsSlashes);
    if (length > 0 || code !== SLASH || !dropsSlashes) replyBytes[length++] = code;
  }
  return length;
}

/** For a call that may have changed an object's size. */
function resized({ link }: Handle, result: number): number {
  followResizes(link);
  return result;
}

/** @internal With a `value`, it opens the object of a POSIX semaphore, which starts with that if it is new. */
export function shmOpen(handle: Handle, name: Name, flags: number, mode: number, value = NO_SEMAPHORE): number {
  const length = passName(handle, name, value === NO_SEMAPHORE ? NO_PREFIX : SEMAPHORE_PREFIX);
  if (!isWord(flags) || !isWord(mode)) return -EINVAL;
  return resized(handle, handle.link.exports.shmOpen(handle.task, handle.serial, length, flags | 0, mode | 0, value));
}

/** @internal */
export function shmUnlink(handle: Handle, name: Name, isSemaphore = false): number {
  const length = passName(handle, name, isSemaphore ? SEMAPHORE_PREFIX : NO_PREFIX);
  return handle.link.exports.shmUnlink(handle.task, handle.serial, length, isSemaphore);
}

/** @internal */
export function memfdCreate(handle: Handle, name: Name, flags: number): number {
  const length = passName(handle, name, NO_PREFIX, false);
  return isWord(flags) ? handle.link.exports.memfdCreate(handle.task, handle.serial, length, flags | 0) : -EINVAL;
}

/** No object has the handle -1. */
const numberOf = (opened: number): number => (isInt(opened) ? opened : -1);

/** @internal */
export function close({ link, task, serial }: Handle, opened: number): number {
  return link.exports.close(task, serial, numberOf(opened));
}

/** @internal */
export function dup({ link, task, serial }: Handle, opened: number, owner: Handle): number {
  return link.exports.dup(task, serial, owner.task, owner.serial, numberOf(opened));
}

/** @internal */
export function ftruncate(handle: Handle, opened: number, size: number): number {
  if (!isSize(size)) return refuse(handle, EINVAL);
  return resized(handle, handle.link.exports.ftruncate(handle.task, handle.serial, numberOf(opened), size));
}

/** @internal */
export function fchmod(handle: Handle, opened: number, mode: number): number {
  if (!isWord(mode)) return refuse(handle, EINVAL);
  return handle.link.exports.fchmod(handle.task, handle.serial, numberOf(opened), mode | 0);
}

/** @internal */
export function addSeals(handle: Handle, opened: number, seals: number): number {
  if (!isWord(seals)) return refuse(handle, EINVAL);
  return handle.link.exports.addSeals(handle.task, handle.serial, numberOf(opened), seals | 0);
}

/** @internal */
export function fstat({ link, task, serial }: Handle, opened: number): ObjectStatus | number {
  const [result, row] = link.request(() => link.exports.fstat(task, serial, numberOf(opened)));
  return result < 0 ? result : statusFrom(row);
}

/** @internal */
export function namedObjects({ link, task, serial }: Handle): NamedStatus[] {
  return namedFrom(link.exchange(() => link.exports.namedObjects(task, serial)));
}

/** @internal */
export function pread(handle: Handle, opened: number, into: Uint8Array, position: number): number {
  if (!isBytes(into)) return refuseBuffer(handle, 'into', into, 'Uint8Array');
  if (!isSize(position) || position + into.length >= 2 ** 63) return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  link.channels.target = new Parcel(into);
  return link.exports.pread(task, serial, numberOf(opened), position, Math.min(into.length, LARGEST_TRANSFER));
}

/** @internal Returns where the write ended. A `position` of `null` appends. */
export function writeAt(handle: Handle, opened: number, bytes: Uint8Array, position: number | null): number {
  const { link, task, serial } = handle;
  link.channels.source = bytes.subarray(0, LARGEST_TRANSFER);
  return resized(
    handle,
    link.exports.pwrite(task, serial, numberOf(opened), position ?? -1, link.channels.source.length),
  );
}

/** @internal */
export function pwrite(handle: Handle, opened: number, bytes: Uint8Array, position: number): number {
  if (!isBytes(bytes)) return refuseBuffer(handle, 'bytes', bytes, 'Uint8Array');
  if (!isSize(position) || position + bytes.length >= 2 ** 63) return refuse(handle, EINVAL);
  const end = writeAt(handle, opened, bytes, position);
  return end < 0 ? end : end - position;
}

/** @internal Returns the address. The embedder is asked first, so that a refusal leaves nothing to undo. */
export function mmap(
  handle: Handle,
  addr: number,
  size: number,
  prot: number,
  flags: number,
  opened: number,
  offset: number,
): number {
  if (!isSize(addr) || !isSize(size) || !isWord(prot) || !isWord(flags) || !isSize(offset))
    return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  const address =
    link.listeners.size > 0
      ? mmapPlaced(handle, addr, size, prot | 0, flags | 0, numberOf(opened), offset)
      : link.exports.mmap(task, serial, addr, size, prot | 0, flags | 0, numberOf(opened), offset, 0);
  return link.changes.length > 0 ? announce(link, address) : address;
}

function mmapPlaced(
  handle: Handle,
  addr: number,
  size: number,
  prot: number,
  flags: number,
  opened: number,
  offset: number,
): number {
  const { link, task, serial, pid } = handle;
  const call = (at: number, how: number, rehearsal: boolean): number =>
    link.exports.mmap(task, serial, at, size, prot, how, opened, offset, rehearsal);
  const hooks = hooksOf(handle);
  if (!hooks?.place) return call(addr, flags, false);
  const [start, [length]] = link.request(() => call(addr, flags, true));
  if (start < 0) return start;
  const fixed = (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) !== 0;
  const replace = fixed && !(flags & MAP_FIXED_NOREPLACE);
  const answer = place(hooks, { pid, shmid: -1, addr: start, length, prot: prot & PROT_BITS, fixed, replace });
  // The flags have been validated, and the one that is added here would not pass.
  const plain = (flags & MAP_TYPE) === MAP_SHARED_VALIDATE ? (flags & ~MAP_TYPE) | MAP_SHARED : flags;
  return answer < 0 ? answer : call(answer, fixed ? flags : plain | MAP_FIXED_NOREPLACE, false);
}
