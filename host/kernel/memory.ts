// A process's other calls on its attachments. Each returns -errno on failure.

import { EINVAL } from '../../assembly/shared/errno.js';
import { boolean, checkOptions, isInt, isSize, isWord } from '../common/arguments.js';
import { viewBytes } from '../module/attached-bytes.js';
import { type Handle, refuse } from '../module/handle.js';
import { announce } from '../module/hooks.js';

export interface ViewOptions {
  /** Allows a view of a read-only mapping. JavaScript cannot enforce it: do not write through the view. */
  readOnly?: boolean;
}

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

function announced({ link }: Handle, result: number): number {
  announce(link);
  return result;
}

/** @internal */
export function munmap(handle: Handle, addr: number, length: number): number {
  if (!isSize(addr) || !isSize(length)) return refuse(handle, EINVAL);
  return announced(handle, handle.link.exports.munmap(handle.task, handle.serial, addr, length));
}

/** @internal */
export function mprotect(handle: Handle, addr: number, length: number, prot: number): number {
  if (!isSize(addr) || !isSize(length) || !isWord(prot)) return refuse(handle, EINVAL);
  return announced(handle, handle.link.exports.mprotect(handle.task, handle.serial, addr, length, prot));
}
