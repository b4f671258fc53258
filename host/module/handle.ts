// What the kernel knows a process by, and what every family of calls does with it.

import { EFAULT } from '../../assembly/shared/errno.js';
import { wrongType } from '../common/arguments.js';
import type { Link } from './link.js';

export interface Handle {
  readonly link: Link;
  readonly task: number;
  readonly serial: number;
  readonly pid: number;
}

/** Fails a call that never reaches the kernel. Returns `-errno`, unless the process has exited. */
export function refuse({ link, task, serial }: Handle, errno: number): number {
  link.exports.requireAlive(task, serial);
  return -errno;
}

/** A missing buffer is C's null pointer; any other kind is the caller's mistake. */
export function refuseBuffer(handle: Handle, name: string, buffer: unknown, expected: string): number {
  if (buffer === null || buffer === undefined) return refuse(handle, EFAULT);
  throw wrongType(name, `a ${expected} for this call`, buffer);
}
