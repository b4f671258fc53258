// A hold on namespaces, as a file descriptor of /proc/PID/ns is.

/// <reference lib="esnext.disposable" preserve="true" />

import { PID_MAX } from '../../assembly/shared/protocol.js';
import type { Handle } from '../module/handle.js';
import type { Link } from '../module/link.js';
import { exit } from './lifecycle.js';

/** Keeps an IPC namespace and a user namespace alive with no process in them. `setns` takes it in place of a process. */
export class Namespaces {
  /** By which `kernel.namespaces` finds it again, in another thread or after a restore. */
  readonly id: number;
  /** @internal */
  readonly handle: Handle;

  /** @internal */
  constructor(link: Link, [task, serial, pid]: number[]) {
    this.id = pid - PID_MAX;
    this.handle = { link, task, serial, pid };
  }

  /** Closing twice is harmless. */
  close(): void {
    const { link, pid, serial } = this.handle;
    if (!link.closed && link.exchange(() => link.exports.findProcess(pid))[1] === serial) exit(this.handle);
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
