// A process's other calls on its attachments. Each returns -errno on failure.

import { MREMAP_FIXED, PAGE_SIZE } from '../../assembly/shared/constants.js';
import { EINVAL } from '../../assembly/shared/errno.js';
import { MUST_MOVE } from '../../assembly/shared/protocol.js';
import { boolean, checkOptions, isInt, isSize, isWord, unsignedLong } from '../common/arguments.js';
import type { AddressSpace, Attachment } from '../module/address-space.js';
import { viewBytes } from '../module/attached-bytes.js';
import { type Handle, refuse } from '../module/handle.js';
import { announce, hooksOf, place } from '../module/hooks.js';
import { attachedPieces } from '../module/pieces.js';

export interface ViewOptions {
  /** Allows a view of a read-only mapping. JavaScript cannot enforce it: do not write through the view. */
  readOnly?: boolean;
}

export interface RangeOptions {
  /** Passes over the parts of the range that are not attached, where Linux would give ENOMEM. */
  attachedOnly?: boolean;
}

export type ProtectOptions = RangeOptions;

export type PageState = 'untouched' | 'resident' | 'swapped';

/** By the kernel's own numbers. */
const PAGE_STATES: PageState[] = ['untouched', 'resident', 'swapped', 'untouched'];

/** @internal */
export function view(handle: Handle, addr: number, length: number, options: ViewOptions): Uint8Array {
  checkOptions('view', options, ['readOnly']);
  const { readOnly = false } = options;
  return viewBytes(handle, addr, length, !boolean('readOnly', readOnly));
}

/** @internal */
export function pageStates(handle: Handle, id: number): PageState[] | number {
  if (!isInt(id)) return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  const [result, states] = link.request(() => link.exports.pageStates(task, serial, id));
  return result < 0 ? result : states.map((state) => PAGE_STATES[state]);
}

/** @internal */
export function munmap(handle: Handle, addr: number, length: number): number {
  const { link, task, serial } = handle;
  if (!isSize(addr) || !isSize(length)) return refuse(handle, EINVAL);
  return announce(link, link.exports.munmap(task, serial, addr, length));
}

/** @internal */
export function attachments(handle: Handle, addr: number, length: number): Attachment[] {
  const end = unsignedLong('addr', addr) + (length === Infinity ? length : unsignedLong('length', length));
  return attachedPieces(handle, addr, end);
}

function passesHoles(call: string, options: RangeOptions): boolean {
  checkOptions(call, options, ['attachedOnly']);
  const { attachedOnly = false } = options;
  return boolean('attachedOnly', attachedOnly);
}

/** @internal */
export function mprotect(handle: Handle, addr: number, length: number, prot: number, options: RangeOptions): number {
  const attachedOnly = passesHoles('mprotect', options);
  const { link, task, serial } = handle;
  if (!isSize(addr) || !isSize(length) || !isWord(prot)) return refuse(handle, EINVAL);
  const protect = (start: number, size: number): number =>
    announce(link, link.exports.mprotect(task, serial, start, size, prot));
  if (!attachedOnly || addr % PAGE_SIZE !== 0 || addr + length > 2 ** 64 - PAGE_SIZE) return protect(addr, length);
  return attachments(handle, addr, length).reduce((result, piece) => result || protect(piece.addr, piece.length), 0);
}

/** Where the embedder wants a mapping that grows or moves: `addr` itself, another address, or -errno. */
function placeRemapped(
  handle: Handle,
  hooks: AddressSpace,
  rehearse: (flags: number) => number,
  ...given: number[]
): number {
  const [addr, oldLength, length] = given.slice(0, 3).map((bytes) => Math.ceil(bytes / PAGE_SIZE) * PAGE_SIZE);
  const fixed = (given[3] & MREMAP_FIXED) !== 0;
  let target = rehearse(0);
  if (target < 0 || (target === addr && length <= oldLength && !fixed)) return target;
  const [{ pid, shmid, prot }] = attachments(handle, addr, 1);
  if (target === addr && !fixed) {
    const growth = { addr: addr + oldLength, length: length - oldLength, fixed: true, replace: false };
    if (place(hooks, { pid, shmid, prot, ...growth }) >= 0) return addr;
    target = rehearse(MUST_MOVE);
  }
  return target < 0 ? target : place(hooks, { pid, shmid, prot, addr: target, length, fixed, replace: fixed });
}

/** @internal */
export function mremap(
  handle: Handle,
  addr: number,
  oldLength: number,
  length: number,
  flags: number,
  target: number,
): number {
  const { link, task, serial } = handle;
  if (![addr, oldLength, length, target].every(isSize) || !isWord(flags) || flags & MUST_MOVE)
    return refuse(handle, EINVAL);
  const call = (more: number, to: number, rehearsal: boolean): number =>
    link.exports.mremap(task, serial, addr, oldLength, length, flags | more, to, rehearsal);
  const hooks = hooksOf(handle);
  if (!hooks?.place) return announce(link, call(0, target, false));
  const placed = placeRemapped(handle, hooks, (more) => call(more, target, true), addr, oldLength, length, flags);
  return placed < 0 ? placed : announce(link, call(placed === addr ? 0 : MREMAP_FIXED, placed, false));
}

/** @internal */
export function remapFilePages(
  handle: Handle,
  addr: number,
  length: number,
  prot: number,
  page: number,
  flags: number,
): number {
  const { link, task, serial } = handle;
  if (![addr, length, page].every(isSize) || !isWord(prot) || !isWord(flags)) return refuse(handle, EINVAL);
  return announce(link, link.exports.remapFilePages(task, serial, addr, length, prot, page, flags));
}

/** @internal */
export function madvise(handle: Handle, addr: number, length: number, advice: number, options: RangeOptions): number {
  const attachedOnly = passesHoles('madvise', options);
  if (!isSize(addr) || !isSize(length) || !isInt(advice)) return refuse(handle, EINVAL);
  return handle.link.exports.madvise(handle.task, handle.serial, addr, length, advice, attachedOnly);
}

/** @internal */
export function mlock(handle: Handle, addr: number, length: number, pinned: boolean, options: RangeOptions): number {
  const attachedOnly = passesHoles(pinned ? 'mlock' : 'munlock', options);
  if (!isSize(addr) || !isSize(length)) return refuse(handle, EINVAL);
  return handle.link.exports.mlock(handle.task, handle.serial, addr, length, pinned, attachedOnly);
}
