// A thread's view of a kernel, and the two ways to get one.

import { PAGE_SIZE } from '../assembly/shared/constants.js';
import { WASM_PAGE_SIZE } from '../assembly/shared/protocol.js';
import { type Abi, ABI_NAMES } from './abi/abis.js';
import { checkOptions, integer, isInt, oneOf, TWO_32, wrongType } from './arguments.js';
import { CREDENTIAL_NAMES, type Credentials, encodeCredentials } from './credentials.js';
import { KernelError } from './errors.js';
import { describeFindings } from './findings.js';
import { kernelModule, Link, type ThreadOptions } from './link.js';
import { checkBindings, type ForkOptions, type Process, wantedPid } from './process.js';
import { unpack } from './snapshot/container.js';
import { restoreSnapshot, settingsOf, takeSnapshot } from './snapshot/transfer.js';
import { Registry } from './registry.js';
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

export interface SpawnOptions extends Credentials, ForkOptions {
  /** Decides the address range, and the numbers and layouts of `syscall`. Default: `'x86_64'`. */
  abi?: Abi;
}

function pageCount(name: string, value: number): number {
  return Math.min(value === Infinity ? value : integer(name, value, 0), TWO_32 - 1);
}

export class Kernel {
  /** Holds the tables and the segment data. */
  readonly memory: WebAssembly.Memory;
  /** WebAssembly functions for an emulator's module to import. */
  readonly wasm: {
    /** `(pid: i32, addr: i64, write: i32) => i32`: as `process.translate`; -1 for a fault or an unknown pid. */
    readonly translate: (pid: number, addr: bigint, write: number) => number;
  };
  readonly #link: Link;
  readonly #registry: Registry;
  readonly #name: string;

  /** @internal */
  constructor(link: Link, name: string) {
    this.memory = link.memory;
    this.wasm = { translate: link.exports.translateByPid };
    this.#link = link;
    this.#registry = new Registry(link);
    this.#name = name;
  }

  /** Starts a process in the initial namespaces. */
  spawn(options: SpawnOptions = {}): Process {
    checkOptions('spawn', options, ['pid', ...CREDENTIAL_NAMES, 'abi', 'memory', 'addressSpace']);
    checkBindings(options);
    const { abi = 'x86_64', memory, addressSpace } = options;
    const abiId = ABI_NAMES.indexOf(oneOf('abi', abi, ABI_NAMES));
    const pid = wantedPid(options.pid);
    const process = this.#registry.adopt(
      this.#link.exchange(() => this.#link.exports.spawn(pid, abiId), encodeCredentials(options)),
    );
    process.bind({ memory, addressSpace });
    return process;
  }

  /** A live process, whichever thread started it. */
  process(pid: number): Process | undefined {
    if (typeof pid !== 'number') throw wrongType('pid', 'a number', pid);
    const handle = isInt(pid) ? this.#link.exchange(() => this.#link.exports.findProcess(pid)) : [];
    return handle.length > 0 ? this.#registry.adopt(handle) : undefined;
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
    return takeSnapshot(this.#link);
  }

  /** A ticket with which one worker can call `joinKernel`. */
  share(): Ticket {
    requireIsolation();
    const [slot, generation] = this.#link.exchange(() => this.#link.exports.share());
    return { module: this.#link.module, memory: this.memory, kernel: this.#name, slot, generation };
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
    this.#registry.announce();
  }

  /** Reaps `ticket` as soon as `worker` is really dead, and then resolves. */
  async watch(worker: NodeWorker | BrowserWorker, ticket: Ticket): Promise<void> {
    this.#checkOwn(ticket);
    await untilDead(worker, ticket, () => this.#link.exports.isUnused(ticket.slot, ticket.generation) !== 0);
    this.reap(ticket);
  }
}

export async function createKernel(options: KernelOptions = {}): Promise<Kernel> {
  checkOptions('createKernel', options, ['maxBytes', 'clock', 'residentPages', 'semantics', 'restore', 'lockTimeout']);
  const saved = options.restore === undefined ? undefined : unpack(options.restore);
  const defaults = saved ? settingsOf(saved) : { maxBytes: 2 ** 30, residentPages: Infinity, semantics: 'linux' };
  const {
    maxBytes = defaults.maxBytes,
    residentPages = defaults.residentPages,
    semantics = defaults.semantics,
  } = options;
  const maximum = Math.floor(integer('maxBytes', maxBytes, 2 ** 20, TWO_32) / WASM_PAGE_SIZE);
  const budget = pageCount('residentPages', residentPages);
  const manPage = oneOf('semantics', semantics, ['linux', 'man-page']) === 'man-page';
  const memory = new WebAssembly.Memory({ initial: 1, maximum, shared: true });
  const [hashSeed, ...name] = crypto.getRandomValues(new Uint32Array(4));
  const link = await Link.open(await kernelModule(), memory, options, (exports) =>
    exports.boot(maximum * (WASM_PAGE_SIZE / PAGE_SIZE), budget, manPage, hashSeed),
  );
  if (saved) restoreSnapshot(link, saved);
  return new Kernel(link, name.join('-'));
}

/** Joins the kernel that issued `ticket`. Functions do not cross threads, so a custom clock must be given again. */
export async function joinKernel(ticket: Ticket, options: ThreadOptions = {}): Promise<Kernel> {
  checkTicket(ticket);
  checkOptions('joinKernel', options, ['clock', 'lockTimeout']);
  const giveUpLifeLock = await holdLifeLock(ticket);
  try {
    const link = await Link.open(ticket.module, ticket.memory, options, (exports) =>
      exports.joinThread(ticket.slot, ticket.generation),
    );
    return new Kernel(link, ticket.kernel);
  } catch (error) {
    giveUpLifeLock();
    throw error;
  }
}
