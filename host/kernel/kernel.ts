// A thread's view of a kernel, and the two ways to get one.

/// <reference lib="esnext.disposable" preserve="true" />

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { PID_MAX, WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { checkOptions, integer, isBytes, isInt, oneOf, TWO_32, wrongType } from '../common/arguments.js';
import { KernelError } from '../common/errors.js';
import { describeFindings } from '../module/findings.js';
import { announce } from '../module/hooks.js';
import type { ThreadOptions } from '../module/imports.js';
import { kernelModule, Link } from '../module/link.js';
import { createMemory } from '../module/memory.js';
import { type Contents, readContents, sourceOf } from '../snapshot/container.js';
import { collect, restoreSnapshot, settingsOf, writeSnapshot } from '../snapshot/transfer.js';
import { spawn, type SpawnOptions } from './lifecycle.js';
import { Namespaces } from './namespaces.js';
import { Process } from './process.js';
import {
  type BrowserWorker,
  checkTicket,
  holdLifeLock,
  type NodeWorker,
  requireIsolation,
  type Ticket,
  untilDead,
} from './ticket.js';

export interface KernelOptions extends ThreadOptions {
  /** The ceiling of the linear memory, tables included: from 1 MiB to 4 GiB. Default: 1 GiB. */
  maxBytes?: number;
  /** Past this many resident pages, unlocked ones are swapped out. Default: no budget. */
  residentPages?: number;
  /** Whom to follow where Linux and its manual page differ. Default: `'linux'`. */
  semantics?: 'linux' | 'man-page';
  /** Bytes from `snapshot()`. The three options above then default to the saved kernel's. */
  restore?: Uint8Array;
}

function pageCount(name: string, value: number): number {
  return Math.min(value === Infinity ? value : integer(name, value, 0), TWO_32 - 1);
}

const kernels = new WeakMap<Link, Kernel>();

/** @internal */
export const kernelOf = (process: Process): Kernel => kernels.get(process.handle.link) as Kernel;

export class Kernel {
  readonly #link: Link;
  readonly #name: string;
  readonly #giveUpLifeLock: (() => void) | undefined;
  readonly #processes = new Map<number, Process>();

  /** @internal */
  constructor(link: Link, name: string, giveUpLifeLock?: () => void) {
    this.#link = link;
    this.#name = name;
    kernels.set(link, this);
    this.#giveUpLifeLock = giveUpLifeLock;
  }

  /** @internal */
  get link(): Link {
    return this.#link;
  }

  /** Holds the tables and the segment data. */
  get memory(): WebAssembly.Memory {
    return this.#link.memory;
  }

  /** WebAssembly functions for an emulator's module to import. */
  get wasm(): {
    /** `(pid: i32, addr: i64, write: i32) => i32`: as `process.translate`; -1 for a fault or an unknown pid. */
    readonly translate: (pid: number, addr: bigint, write: number) => number;
  } {
    return { translate: this.#link.raw.translateByPid };
  }

  /** @internal The object for the numbers by which the kernel has named a process. */
  adopt(named: number[]): Process {
    return Process.adopt(this.#link, this.#processes, named);
  }

  /** Starts a process in the initial namespaces. */
  spawn(options: SpawnOptions = {}): Process {
    const process = this.adopt(spawn(this.#link, options));
    process.bind({ memory: options.memory, addressSpace: options.addressSpace, monotonic: options.monotonic });
    return process;
  }

  /** A live process, whichever thread started it. */
  process(pid: number): Process | undefined {
    if (typeof pid !== 'number') throw wrongType('pid', 'a number', pid);
    const named = this.#link.exchange(() => this.#link.exports.findProcess(isInt(pid) && pid <= PID_MAX ? pid : 0));
    return named.length > 0 ? this.adopt(named) : undefined;
  }

  /** A hold that `holdNamespaces` made and that is still open. */
  namespaces(id: number): Namespaces | undefined {
    const named = this.#link.exchange(() => this.#link.exports.findProcess(PID_MAX + integer('id', id, 1, PID_MAX)));
    return named.length > 0 ? new Namespaces(this.#link, named) : undefined;
  }

  /** Swaps out up to `pages` unlocked resident pages, and returns how many. */
  reclaim(pages: number): number {
    return this.#link.exports.reclaim(pageCount('pages', pages));
  }

  /** Recomputes all counts and lists from the primary records, and returns what disagrees. */
  check(): string[] {
    return describeFindings(this.#link.exchange(() => this.#link.exports.check()));
  }

  /** The whole state, for the `restore` option of `createKernel`. */
  snapshot(): Uint8Array {
    return collect((sink) => writeSnapshot(this.#link, sink));
  }

  /** A ticket with which one worker can call `joinKernel`. */
  share(): Ticket {
    requireIsolation();
    const [slot, generation] = this.#link.exchange(() => this.#link.exports.share());
    return {
      module: this.#link.module,
      memory: this.memory,
      kernel: this.#name,
      slot,
      generation,
      lease: this.#link.channels.lease?.byteOffset,
    };
  }

  #checkOwn(ticket: Ticket): void {
    checkTicket(ticket);
    if (ticket.kernel !== this.#name)
      throw new KernelError('ERR_INVALID_TICKET', 'the ticket belongs to another kernel');
  }

  /** Once a ticket's worker has died: finishes or undoes its call, and exits the processes it spawned or forked. */
  reap(ticket: Ticket): void {
    this.#checkOwn(ticket);
    this.#link.exports.reap(ticket.slot, ticket.generation);
    announce(this.#link);
  }

  /** Reaps `ticket` as soon as `worker` is really dead, and then resolves. */
  async watch(worker: NodeWorker | BrowserWorker, ticket: Ticket): Promise<void> {
    this.#checkOwn(ticket);
    const link = this.#link;
    await untilDead(worker, ticket, () => !link.closed && link.exports.isUnused(ticket.slot, ticket.generation) !== 0);
    if (!link.closed) this.reap(ticket);
  }

  /** This thread is done with the kernel: the processes that it started exit, and later calls throw. */
  close(): void {
    const link = this.#link;
    if (link.closed) return;
    try {
      link.sleepers.interruptAll();
      link.exports.leave();
    } catch (error) {
      if (!(error instanceof KernelError && error.code === 'ERR_THREAD_REAPED')) throw error;
    }
    try {
      announce(link);
    } finally {
      link.close();
      this.#giveUpLifeLock?.();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export async function createKernel(options: KernelOptions = {}): Promise<Kernel> {
  checkOptions('createKernel', options, ['maxBytes', 'clock', 'residentPages', 'semantics', 'restore', 'lockTimeout']);
  const { restore } = options;
  if (restore !== undefined && !isBytes(restore)) throw wrongType('restore', 'a Uint8Array from snapshot()', restore);
  return startKernel(options, restore && readContents(sourceOf(restore)));
}

/** @internal */
export async function startKernel(options: KernelOptions, saved: Contents | undefined): Promise<Kernel> {
  const defaults = saved ? settingsOf(saved) : { maxBytes: 2 ** 30, residentPages: Infinity, semantics: 'linux' };
  const {
    maxBytes = defaults.maxBytes,
    residentPages = defaults.residentPages,
    semantics = defaults.semantics,
  } = options;
  const maximum = Math.floor(integer('maxBytes', maxBytes, 2 ** 20, TWO_32) / WASM_PAGE_SIZE);
  const budget = pageCount('residentPages', residentPages);
  const manPage = oneOf('semantics', semantics, ['linux', 'man-page']) === 'man-page';
  const memory = createMemory(maximum);
  const [hashSeed, ...name] = crypto.getRandomValues(new Uint32Array(4));
  const link = await Link.open(await kernelModule(), memory, options, (exports) =>
    exports.boot(maximum * (WASM_PAGE_SIZE / PAGE_SIZE), budget, manPage, hashSeed),
  );
  if (saved) restoreSnapshot(link, saved);
  const kernel = new Kernel(link, name.join('-'));
  for (const pid of saved?.lost ?? []) kernel.process(pid)?.exit();
  return kernel;
}

/** Joins the kernel that issued `ticket`. Functions do not cross threads, so a custom clock must be given again. */
export async function joinKernel(ticket: Ticket, options: ThreadOptions = {}): Promise<Kernel> {
  checkTicket(ticket);
  checkOptions('joinKernel', options, ['clock', 'lockTimeout']);
  const giveUpLifeLock = await holdLifeLock(ticket);
  try {
    const link = await Link.open(
      ticket.module,
      ticket.memory,
      options,
      (exports) => exports.joinThread(ticket.slot, ticket.generation),
      ticket.lease,
    );
    return new Kernel(link, ticket.kernel, giveUpLifeLock);
  } catch (error) {
    giveUpLifeLock();
    throw error;
  }
}
