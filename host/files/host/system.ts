// What the host's files need of Node.
//
// node:fs cannot seek, change a descriptor's flags, or ask whether it is ready. node:wasi can, so each descriptor that
// needs those gets a WASI instance of its own. Bun and Deno have no such node:wasi, and go without.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type * as NodeFs from 'node:fs';
import type * as NodeTty from 'node:tty';
import type * as NodeWasi from 'node:wasi';
import { builtin } from '../../common/platform.js';
import { failWith } from '../errno.js';
import { EVENT, SUBSCRIPTION } from '../events.js';

export interface HostSystem {
  fs: typeof NodeFs;
  isatty(fd: number): boolean;
  /** `undefined` where there is no node:wasi. */
  controlOf: ((fd: number) => Control) | undefined;
}

type Call = (...args: (number | bigint)[]) => number;

/** node:wasi looks at its timer before its descriptors, so a shorter one could hide them. */
const POLL_NANOSECONDS = 2_000_000n;
const EVENTS_AT = 128;

let memory: WebAssembly.Memory | undefined;

export class Control {
  readonly #calls: Record<string, Call>;
  readonly #view: DataView;

  constructor(Wasi: typeof NodeWasi.WASI, fd: number) {
    const instance = new Wasi({ version: 'preview1', stdin: fd, stdout: fd, stderr: fd });
    instance.initialize({ exports: { memory: (memory ??= new WebAssembly.Memory({ initial: 1 })) } });
    [this.#calls, this.#view] = [instance.wasiImport, new DataView(memory.buffer)];
  }

  #call(name: string, ...args: (number | bigint)[]): void {
    const errno = this.#calls[name](...args);
    if (errno) failWith(errno);
  }

  seek(by: bigint, whence: number): bigint {
    this.#call('fd_seek', 0, by, whence, 0);
    return this.#view.getBigInt64(0, true);
  }

  /** node:wasi gives the system's own flags here, not WASI's. */
  systemFlags(): number {
    this.#call('fd_fdstat_get', 0, 0);
    return this.#view.getUint16(2, true);
  }

  setFlags(flags: number): void {
    this.#call('fd_fdstat_set_flags', 0, flags);
  }

  /** Lets another thread have this processor. */
  yield(): void {
    this.#call('sched_yield');
  }

  /** Takes 2 ms if it is not ready. Precondition: the descriptor does not block, since this would make it so. */
  poll(writing: boolean): 'ready' | 'hung up' | undefined {
    const view = this.#view;
    new Uint8Array(view.buffer).fill(0, 0, EVENTS_AT);
    view.setUint8(SUBSCRIPTION.tag, writing ? wasi.EVENTTYPE_FD_WRITE : wasi.EVENTTYPE_FD_READ);
    view.setUint32(SUBSCRIPTION.size + SUBSCRIPTION.subject, wasi.CLOCKID_MONOTONIC, true);
    view.setBigUint64(SUBSCRIPTION.size + SUBSCRIPTION.timeout, POLL_NANOSECONDS, true);
    // A file that cannot be polled is always ready.
    const errno = this.#calls.poll_oneoff(0, EVENTS_AT, 2, 2 * EVENTS_AT);
    if (errno !== 0) return 'ready';
    if (view.getUint8(EVENTS_AT + EVENT.tag) === wasi.EVENTTYPE_CLOCK) return undefined;
    const hasHungUp = view.getUint16(EVENTS_AT + EVENT.flags, true) || view.getUint16(EVENTS_AT + EVENT.error, true);
    return hasHungUp ? 'hung up' : 'ready';
  }
}

async function load(): Promise<HostSystem> {
  const [fs, { createRequire }] = await Promise.all([builtin('fs'), builtin('module')]);
  // These two take long to load, and most programs need neither.
  const require = (name: string): unknown => createRequire(process.execPath)(`node:${name}`);
  let Wasi: typeof NodeWasi.WASI | undefined;
  function controlOf(fd: number): Control {
    const { emitWarning } = process;
    try {
      // Node warns that the module is experimental, on the standard error that belongs to the programs.
      process.emitWarning = () => undefined;
      Wasi ??= (require('wasi') as typeof NodeWasi).WASI;
    } finally {
      process.emitWarning = emitWarning;
    }
    return new Control(Wasi, fd);
  }
  const hasWasi = !process.versions.bun && !process.versions.deno && process.platform !== 'win32';
  return {
    fs,
    isatty: (fd) => (require('tty') as typeof NodeTty).isatty(fd),
    controlOf: hasWasi ? controlOf : undefined,
  };
}

let loaded: Promise<HostSystem> | undefined;

export function hostSystem(): Promise<HostSystem> {
  return (loaded ??= load());
}
