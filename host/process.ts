// A process: the caller of the C functions.

import { IPC_INFO, IPC_SET, IPC_STAT, SHM_INFO, SHM_STAT, SHM_STAT_ANY } from '../assembly/shared/constants.js';
import type { IPC_RMID, SHM_LOCK, SHM_UNLOCK } from '../assembly/shared/constants.js';
import { EFAULT, EINVAL } from '../assembly/shared/errno.js';
import { PID_MAX } from '../assembly/shared/protocol.js';
import { ABI_NAMES, type Abi } from './abi/abis.js';
import type { GuestMemory } from './abi/guest-memory.js';
import { checkGuestMemory } from './abi/guest-memory.js';
import { Dispatcher, type SyscallArgument } from './abi/syscall.js';
import { type AddressSpace, attachPlaced } from './address-space.js';
import { checkOptions, highHalf, integer, isInt, isSize, isWord, wrongType } from './arguments.js';
import { ShmidDs, ShmLimits, ShmUsage } from './buffers.js';
import { CREDENTIAL_NAMES, type Credentials, encodeCredentials } from './credentials.js';
import { type Handle, readBytes, viewBytes, writeBytes } from './data.js';
import type { KernelExports } from './exports.js';
import { readProcFile, writeProcFile } from './proc/files.js';
import type { Registry } from './registry.js';
import { readLimits, readStat, readUsage } from './replies.js';

/** What ties a process to an emulator. These are objects of one thread, so each thread binds its own. */
export interface Bindings {
  /** What the pointers of `syscall` point into. */
  memory?: GuestMemory;
  addressSpace?: AddressSpace;
}

export interface ForkOptions extends Bindings {
  /** Default: the next free one. */
  pid?: number;
}

export interface ViewOptions {
  /** Allows a view of a read-only mapping. JavaScript cannot enforce it: do not write through the view. */
  readOnly?: boolean;
}

/** In the order of the kernel's own numbers. */
const PAGE_STATES = ['untouched', 'resident', 'swapped'] as const;

export type PageState = (typeof PAGE_STATES)[number];

/** @internal */
export function checkBindings({ memory, addressSpace }: Bindings): void {
  if (memory !== undefined) checkGuestMemory(memory);
  if (addressSpace === undefined) return;
  if (typeof addressSpace !== 'object' || addressSpace === null)
    throw wrongType('addressSpace', 'an object', addressSpace);
  for (const hook of ['place', 'map', 'unmap', 'protect'] as const) {
    const type = typeof addressSpace[hook];
    if (type !== 'undefined' && type !== 'function') throw new TypeError(`addressSpace.${hook} must be a function`);
  }
}

/** @internal */
export function checkProcess(process: Process): void {
  if (!(process instanceof Process)) throw wrongType('process', 'a Process', process);
}

/** @internal 0 asks for the next free pid. */
export function wantedPid(pid: number | undefined): number {
  return pid === undefined ? 0 : integer('pid', pid, 1, PID_MAX);
}

/** The C calls return -1 and set `errno` on failure. Every call throws once the process has exited. */
export class Process {
  readonly pid: number;
  readonly abi: Abi;
  /** Set by each call that fails, and left alone by those that succeed. */
  errno = 0;

  readonly #exports: KernelExports;
  readonly #reply: Int32Array;
  readonly #task: number;
  readonly #serial: number;
  readonly #handle: Handle;
  readonly #registry: Registry;
  readonly #dispatcher: Dispatcher;
  #addressSpace: AddressSpace | undefined = undefined;

  /** @internal */
  constructor(registry: Registry, [task, serial, pid, abi]: number[]) {
    const { link } = registry;
    this.pid = pid;
    this.abi = ABI_NAMES[abi];
    this.#exports = link.exports;
    this.#reply = link.reply;
    this.#task = task;
    this.#serial = serial;
    this.#handle = { link, task, serial };
    this.#registry = registry;
    this.#dispatcher = new Dispatcher(this.#handle, this.abi, {
      attach: (id, low, high, flags) => this.#attach(id, low, high, flags),
      detach: (low, high) => this.#announced(this.#exports.shmdt(task, serial, low, high)),
    });
  }

  /** @internal */
  get addressSpace(): AddressSpace | undefined {
    return this.#addressSpace;
  }

  /** @internal */
  get handle(): Handle {
    return this.#handle;
  }

  /** @internal */
  hasSerial(serial: number): boolean {
    return serial === this.#serial;
  }

  #result(value: number): number {
    if (value >= 0) return value;
    this.errno = -value;
    return -1;
  }

  /** Fails a call that never reaches the kernel. */
  #refuse(errno: number): -1 {
    this.#exports.requireAlive(this.#task, this.#serial);
    this.errno = errno;
    return -1;
  }

  #announced(result: number): number {
    this.#registry.announce();
    return result;
  }

  #attach(id: number, low: number, high: number, flags: number): number {
    const space = this.#addressSpace;
    return this.#announced(
      space
        ? attachPlaced(this.#handle, this.pid, space, id, low, high, flags)
        : this.#exports.shmat(this.#task, this.#serial, id, low, high, flags, 0),
    );
  }

  /** shmget(2). `key` may be written signed or unsigned. */
  shmget(key: number, size: number, flags: number): number {
    if (!isWord(key) || !isSize(size) || !isWord(flags)) return this.#refuse(EINVAL);
    return this.#result(this.#exports.shmget(this.#task, this.#serial, key | 0, size | 0, highHalf(size), flags | 0));
  }

  /** shmat(2). Returns an address in this process's address space. */
  shmat(id: number, addr = 0, flags = 0): number {
    if (!isInt(id) || !isSize(addr) || !isWord(flags)) return this.#refuse(EINVAL);
    const address = this.#attach(id, addr | 0, highHalf(addr), flags | 0);
    // Addresses are doubles. Passing one through #result would slow every call that returns a small integer.
    return address >= 0 ? address : this.#result(address | 0);
  }

  /** shmdt(2). */
  shmdt(addr: number): number {
    if (!isSize(addr)) return this.#refuse(EINVAL);
    return this.#result(this.#announced(this.#exports.shmdt(this.#task, this.#serial, addr | 0, highHalf(addr))));
  }

  /** shmctl(2). */
  shmctl(
    id: number,
    cmd: typeof IPC_STAT | typeof IPC_SET | typeof SHM_STAT | typeof SHM_STAT_ANY,
    buf: ShmidDs | null,
  ): number;
  shmctl(id: number, cmd: typeof IPC_INFO, buf: ShmLimits | null): number;
  shmctl(id: number, cmd: typeof SHM_INFO, buf: ShmUsage | null): number;
  shmctl(id: number, cmd: typeof IPC_RMID | typeof SHM_LOCK | typeof SHM_UNLOCK, buf?: ShmidDs | null): number;
  shmctl(id: number, cmd: number, buf?: unknown): number {
    if (!isInt(id) || !isInt(cmd) || id < 0) return this.#refuse(EINVAL);
    if (cmd === IPC_STAT || cmd === SHM_STAT || cmd === SHM_STAT_ANY) {
      const result = this.#exports.stat(this.#task, this.#serial, id, cmd);
      if (result < 0) return this.#result(result);
      if (!(buf instanceof ShmidDs)) return this.#badBuffer(buf, 'ShmidDs');
      readStat(this.#reply, buf);
      return result;
    }
    if (cmd === SHM_INFO) return this.#usage(buf);
    if (cmd === IPC_SET) return this.#set(id, buf);
    if (cmd === IPC_INFO) return this.#limits(buf);
    return this.#result(this.#exports.control(this.#task, this.#serial, id, cmd));
  }

  #badBuffer(buf: unknown, expected: string): -1 {
    if (buf === null || buf === undefined) return this.#refuse(EFAULT);
    throw wrongType('buf', `a ${expected} for this command`, buf);
  }

  #set(id: number, buf: unknown): number {
    if (!(buf instanceof ShmidDs)) return this.#badBuffer(buf, 'ShmidDs');
    const { uid, gid, mode } = buf.shm_perm;
    if (isWord(uid) && isWord(gid) && isWord(mode) && uid >= 0 && gid >= 0) {
      return this.#result(this.#exports.set(this.#task, this.#serial, id, uid | 0, gid | 0, mode | 0));
    }
    // A field that C could not hold goes in as uid -1, which is EINVAL after the errors that Linux puts first.
    return this.#result(this.#exports.set(this.#task, this.#serial, id, -1, -1, 0));
  }

  #usage(buf: unknown): number {
    if (!(buf instanceof ShmUsage)) return this.#badBuffer(buf, 'ShmUsage');
    const highest = this.#exports.describeUsage(this.#task, this.#serial);
    readUsage(this.#reply, buf);
    return highest;
  }

  #limits(buf: unknown): number {
    if (!(buf instanceof ShmLimits)) return this.#badBuffer(buf, 'ShmLimits');
    const highest = this.#exports.describeLimits(this.#task, this.#serial);
    readLimits(this.#reply, buf);
    return highest;
  }

  /** Copies bytes out. Throws an error whose `code` is `'SIGSEGV'` if any of them cannot be read. */
  read(addr: number, length: number): Uint8Array {
    return readBytes(this.#handle, addr, length);
  }

  /** Copies bytes in. Throws an error whose `code` is `'SIGSEGV'`, with nothing written, if any cannot be written. */
  write(addr: number, bytes: Uint8Array): void {
    writeBytes(this.#handle, addr, bytes);
  }

  /** The segment's own bytes, valid until they are detached. Touches their pages. */
  view(addr: number, length: number, options: ViewOptions = {}): Uint8Array {
    checkOptions('view', options, ['readOnly']);
    const { readOnly = false } = options;
    if (typeof readOnly !== 'boolean') throw wrongType('readOnly', 'a boolean', readOnly);
    return viewBytes(this.#handle, addr, length, !readOnly);
  }

  /** The offset of an address in `kernel.memory`, good to the end of its page, which it touches; -1 and EFAULT for a fault. */
  translate(addr: number, write = false): number {
    if (!isSize(addr)) return this.#refuse(EFAULT);
    const offset = this.#exports.translate(this.#task, this.#serial, addr, write ? 1 : 0);
    return offset === 0 ? this.#result(-EFAULT) : offset >>> 0;
  }

  /** The state of each page of a segment that this process may read, attached or not; `null` and `errno` on failure. */
  pageStates(id: number): PageState[] | null {
    const [result, states] = this.#handle.link.request(() =>
      isInt(id) ? this.#exports.pageStates(this.#task, this.#serial, id) : -EINVAL,
    );
    if (result >= 0) return states.map((state) => PAGE_STATES[state]);
    this.#refuse(-result);
    return null;
  }

  /** What munmap(2) does to attachments. */
  munmap(addr: number, length: number): number {
    if (!isSize(addr) || !isSize(length)) return this.#refuse(EINVAL);
    return this.#result(this.#announced(this.#exports.munmap(this.#task, this.#serial, addr, length)));
  }

  /** What mprotect(2) does to attachments. Any other address counts as unmapped. */
  mprotect(addr: number, length: number, prot: number): number {
    if (!isSize(addr) || !isSize(length) || !isWord(prot)) return this.#refuse(EINVAL);
    return this.#result(this.#announced(this.#exports.mprotect(this.#task, this.#serial, addr, length, prot)));
  }

  /** The child inherits credentials, namespaces, attachments, and any binding that `options` does not replace. */
  fork(options: ForkOptions = {}): Process {
    checkOptions('fork', options, ['pid', 'memory', 'addressSpace']);
    checkBindings(options);
    const { memory = this.#dispatcher.memory, addressSpace = this.#addressSpace } = options;
    const pid = wantedPid(options.pid);
    const named = this.#handle.link.exchange(() =>
      this.#exports.fork(this.#task, this.#serial, pid, addressSpace !== undefined),
    );
    const child = this.#registry.adopt(named);
    child.#dispatcher.memory = memory;
    child.#addressSpace = addressSpace;
    this.#registry.announce();
    return child;
  }

  /** Detaches everything, as execve(2) does. */
  exec(): void {
    this.#exports.exec(this.#task, this.#serial);
    this.#registry.announce();
  }

  /** Detaches everything and frees the pid. */
  exit(): void {
    this.#exports.exit(this.#task, this.#serial);
    this.#registry.announce();
  }

  /** Changes what is given, unchecked. A new `uid` also sets `ruid`; `caps` fill on becoming root and empty on leaving it. */
  setCredentials(credentials: Credentials): void {
    checkOptions('setCredentials', credentials, CREDENTIAL_NAMES);
    this.#handle.link.exchange(
      () => this.#exports.setCredentials(this.#task, this.#serial),
      encodeCredentials(credentials),
    );
  }

  /** Replaces the bindings that are given, for this thread. */
  bind(bindings: Bindings): void {
    checkOptions('bind', bindings, ['memory', 'addressSpace']);
    checkBindings(bindings);
    if (bindings.addressSpace) this.#exports.watchMappings(this.#task, this.#serial);
    this.#addressSpace = bindings.addressSpace ?? this.#addressSpace;
    this.#dispatcher.memory = bindings.memory ?? this.#dispatcher.memory;
  }

  /** unshare(2), for CLONE_NEWIPC and CLONE_NEWUSER. */
  unshare(flags: number): number {
    return isWord(flags) ? this.#result(this.#exports.unshare(this.#task, this.#serial, flags)) : this.#refuse(EINVAL);
  }

  /** setns(2) into the namespaces of `other` that `flags` name. */
  setns(other: Process, flags: number): number {
    if (!(other instanceof Process) || other.#registry !== this.#registry)
      throw wrongType('other', 'a Process of this Kernel object', other);
    if (!isWord(flags)) return this.#refuse(EINVAL);
    return this.#result(this.#exports.setns(this.#task, this.#serial, other.#task, other.#serial, flags));
  }

  /** The text of a /proc file as this process sees it; `null` and `errno` on failure. */
  readProc(path: string): string | null {
    const outcome = readProcFile(this.#handle, this.pid, path);
    if (typeof outcome === 'string') return outcome;
    this.#refuse(-outcome);
    return null;
  }

  /** Opens a /proc file and writes `text` in one go. */
  writeProc(path: string, text: string): 0 | -1 {
    const outcome = writeProcFile(this.#handle, this.pid, path, text);
    return outcome < 0 ? this.#refuse(-outcome) : 0;
  }

  /** A raw system call in this process's `abi`, with pointers into its `memory`. Returns `-errno` on failure. */
  syscall(nr: SyscallArgument, ...args: SyscallArgument[]): number;
  syscall(
    nr: SyscallArgument,
    a: SyscallArgument = 0,
    b: SyscallArgument = 0,
    c: SyscallArgument = 0,
    d: SyscallArgument = 0,
    e: SyscallArgument = 0,
  ): number {
    return this.#dispatcher.dispatch(nr, a, b, c, d, e);
  }
}
