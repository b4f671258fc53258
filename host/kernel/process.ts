// A process: the caller of the C functions. This is only its face; each family of calls has a file beside it.

import type {
  IPC_INFO,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SHM_INFO,
  SHM_LOCK,
  SHM_STAT,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL, ENOMEM } from '../../assembly/shared/errno.js';
import { Patience } from '../../assembly/shared/protocol.js';
import { type Abi, ABI_NAMES, CONVENTIONS, isSyscallIn, syscallNumber } from '../abi/abis.js';
import { Guest, type SyscallArgument } from '../abi/guest.js';
import { FORWARDED_CALLS, type ForwardedCall, MEMORY_CALLS } from '../abi/memory-numbers.js';
import { dispatch } from '../abi/syscall.js';
import { asInt, checkOptions, isRegister, isSize, lowWord, wrongType } from '../common/arguments.js';
import { KernelError, strerror } from '../common/errors.js';
import type { Attachment } from '../module/address-space.js';
import { readBytes, writeBytes } from '../module/attached-bytes.js';
import { type Handle, refuse } from '../module/handle.js';
import { announce, followResizes, hooksOf, listen } from '../module/hooks.js';
import type { Link } from '../module/link.js';
import { PROC_PATHS, readProcFile, writeProcFile } from '../proc/files.js';
import { type Credentials, decodeCredentials, type FullCredentials } from './credentials.js';
import { forward } from './forward.js';
import { futex, futexAsync } from './futex.js';
import {
  BINDING_NAMES,
  type Bindings,
  checkBindings,
  exec,
  exit,
  fork,
  type ForkOptions,
  setCredentials,
  setns,
  unshare,
} from './lifecycle.js';
import { memorySyscall } from './memory-syscall.js';
import {
  attachments,
  madvise,
  mlock,
  mprotect,
  mremap,
  munmap,
  type PageState,
  pageStates,
  type RangeOptions,
  remapFilePages,
  view,
  type ViewOptions,
} from './memory.js';
import type { MsgBuf, MsgInfo, MsqidDs } from './msg-buffers.js';
import { msgctl, msgget, msgrcv, msgrcvAsync, msgsnd, msgsndAsync } from './msg.js';
import { Namespaces } from './namespaces.js';
import type { NamedStatus, ObjectStatus } from './object-status.js';
import type { Sembuf, SemidDs, SemInfo } from './sem-buffers.js';
import { semctl, semget, semopAsync, semtimedop } from './sem.js';
import type { ShmidDs, ShmLimits, ShmUsage } from './shm-buffers.js';
import { shmat, shmctl, shmdt, shmget } from './shm.js';
import {
  addSeals,
  close,
  dup,
  fchmod,
  fstat,
  ftruncate,
  memfdCreate,
  mmap,
  type Name,
  namedObjects,
  pread,
  pwrite,
  shmOpen,
  shmUnlink,
} from './shmem.js';
import {
  type AbortOptions,
  interrupt,
  type InterruptOptions,
  sleepingCalls,
  type SleepingOn,
  type TimeoutOptions,
} from './sleeping.js';

/** An address, a length or flags: a number or a bigint, signed or unsigned. */
type Register = SyscallArgument;

/** An `off_t`, which has 64 bits in every ABI. */
const asOffset = (value: number | bigint): number => (typeof value === 'bigint' ? Number(value) : value);

/** The C calls return -1 and set `errno` on failure. Every call throws once the process has exited. */
export class Process {
  /** Changes only when a thread that is not its process's first calls `exec`. */
  readonly pid: number;
  readonly abi: Abi;
  /** Set by each call that fails, and left alone by those that succeed. */
  errno = 0;

  readonly #handle: Handle;
  readonly #guest: Guest;
  readonly #forwarded: Map<number, ForwardedCall>;
  /** This thread's objects by record address, so that one process is always the same object and keeps its bindings. */
  readonly #known: Map<number, Process>;
  /** Another thread's `exec` has ended it, which an emulator that ends every thread itself need not know. */
  #isReplaced = false;

  private constructor(handle: Handle, abi: Abi, known: Map<number, Process>) {
    this.pid = handle.pid;
    this.abi = abi;
    this.#handle = handle;
    this.#guest = new Guest(handle, abi);
    this.#forwarded = FORWARDED_CALLS[abi];
    this.#known = known;
  }

  /** @internal The object for the numbers by which the kernel has named a process. */
  static adopt(link: Link, known: Map<number, Process>, [task, serial, pid, abi]: number[]): Process {
    const found = known.get(task);
    if (found && found.#handle.serial === serial) return found.#rename(pid);
    const process = new Process({ link, task, serial, pid }, ABI_NAMES[abi], known);
    known.set(task, process);
    link.listeners.delete(task);
    return process;
  }

  /** @internal */
  get handle(): Handle {
    return this.#handle;
  }

  #result(value: number): number {
    if (value >= 0) return value;
    this.errno = -value;
    return -1;
  }

  /** Addresses are doubles. Passing one through `#result` would slow every call that returns a small integer. */
  #address(value: number): number {
    return value >= 0 ? value : this.#result(value | 0);
  }

  #orNull<T>(outcome: T | number): T | null {
    if (typeof outcome !== 'number') return outcome;
    this.#result(outcome);
    return null;
  }

  /** shmget(2). `key` may be written signed or unsigned. */
  shmget(key: number, size: Register, flags: Register): number {
    return this.#result(shmget(this.#handle, key, this.#guest.size(size), asInt(flags)));
  }

  /** shmat(2). Returns an address in this process's address space. */
  shmat(id: number, addr: Register = 0, flags: Register = 0): number {
    return this.#address(shmat(this.#handle, id, this.#guest.size(addr), asInt(flags)));
  }

  /** shmdt(2). */
  shmdt(addr: Register): number {
    return this.#result(shmdt(this.#handle, this.#guest.size(addr)));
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
    return this.#result(shmctl(this.#handle, id, cmd, buf));
  }

  /** semget(2). */
  semget(key: number, nsems: number, flags: Register): number {
    return this.#result(semget(this.#handle, key, nsems, asInt(flags)));
  }

  /** semop(2). Blocks the thread while it sleeps. */
  semop(id: number, ops: readonly Sembuf[]): number {
    return this.#result(semtimedop(this.#handle, id, ops, Infinity));
  }

  /** semtimedop(2). `null` waits for ever. */
  semtimedop(id: number, ops: readonly Sembuf[], milliseconds: number | null): number {
    return this.#result(semtimedop(this.#handle, id, ops, milliseconds ?? Infinity));
  }

  /** semop(2) that leaves the thread free. Resolves to 0 or `-errno`. */
  semopAsync(id: number, ops: readonly Sembuf[], options: TimeoutOptions = {}): Promise<number> {
    return semopAsync(this.#handle, id, ops, options);
  }

  /** semctl(2). `arg` is a number for SETVAL, and a `Uint16Array` for GETALL and SETALL. */
  semctl(id: number, semnum: number, cmd: number, arg?: number | Uint16Array | SemidDs | SemInfo | null): number {
    return this.#result(semctl(this.#handle, id, semnum, cmd, arg));
  }

  /** msgget(2). */
  msgget(key: number, flags: Register): number {
    return this.#result(msgget(this.#handle, key, asInt(flags)));
  }

  /** msgsnd(2). Blocks the thread while it sleeps. */
  msgsnd(id: number, type: number | bigint, bytes: Uint8Array, flags: Register = 0): number {
    return this.#result(msgsnd(this.#handle, id, type, bytes, asInt(flags)));
  }

  /** msgsnd(2) that leaves the thread free. Resolves to 0 or `-errno`. */
  msgsndAsync(
    id: number,
    type: number | bigint,
    bytes: Uint8Array,
    flags: Register = 0,
    options: AbortOptions = {},
  ): Promise<number> {
    return msgsndAsync(this.#handle, id, type, bytes, asInt(flags), options);
  }

  /** msgrcv(2). Returns the length of the text. Blocks the thread while it sleeps. */
  msgrcv(id: number, buf: MsgBuf, type: number | bigint = 0, flags: Register = 0): number {
    return this.#result(msgrcv(this.#handle, id, buf, type, asInt(flags)));
  }

  /** msgrcv(2) that leaves the thread free. Resolves to the length or `-errno`. */
  msgrcvAsync(
    id: number,
    buf: MsgBuf,
    type: number | bigint = 0,
    flags: Register = 0,
    options: AbortOptions = {},
  ): Promise<number> {
    return msgrcvAsync(this.#handle, id, buf, type, asInt(flags), options);
  }

  /** msgctl(2). */
  msgctl(id: number, cmd: number, buf?: MsqidDs | MsgInfo | null): number {
    return this.#result(msgctl(this.#handle, id, cmd, buf));
  }

  /** shm_open(3). Returns a handle. No umask applies to `mode`. */
  shmOpen(name: Name, flags: Register, mode: Register = 0o600): number {
    return this.#result(shmOpen(this.#handle, name, asInt(flags), asInt(mode)));
  }

  /** shm_unlink(3). */
  shmUnlink(name: Name): number {
    return this.#result(shmUnlink(this.#handle, name));
  }

  /** The objects that have a name, oldest first. */
  shmList(): NamedStatus[] {
    return namedObjects(this.#handle);
  }

  /** memfd_create(2). Returns a handle. */
  memfdCreate(name: Name, flags: Register = 0): number {
    return this.#result(memfdCreate(this.#handle, name, asInt(flags)));
  }

  close(handle: number): number {
    return this.#result(close(this.#handle, handle));
  }

  /** A new handle like one of `owner`'s, as dup(2) or SCM_RIGHTS would give. Who may have it is the caller's business. */
  dup(handle: number, owner: Process = this): number {
    if (!(owner instanceof Process) || owner.#handle.link !== this.#handle.link)
      throw wrongType('owner', 'a Process of this Kernel object', owner);
    return this.#result(dup(this.#handle, handle, owner.#handle));
  }

  /** ftruncate(2). */
  ftruncate(handle: number, size: number | bigint): number {
    return this.#result(ftruncate(this.#handle, handle, asOffset(size)));
  }

  /** fstat(2), with the seals; `null` and `errno` on failure. */
  fstat(handle: number): ObjectStatus | null {
    return this.#orNull(fstat(this.#handle, handle));
  }

  /** fchmod(2). */
  fchmod(handle: number, mode: Register): number {
    return this.#result(fchmod(this.#handle, handle, asInt(mode)));
  }

  /** fcntl(2) with F_ADD_SEALS. */
  addSeals(handle: number, seals: Register): number {
    return this.#result(addSeals(this.#handle, handle, asInt(seals)));
  }

  /** pread(2). Returns the number of bytes. */
  pread(handle: number, into: Uint8Array, position: number | bigint): number {
    return this.#result(pread(this.#handle, handle, into, asOffset(position)));
  }

  /** pwrite(2). Returns the number of bytes. */
  pwrite(handle: number, bytes: Uint8Array, position: number | bigint): number {
    return this.#result(pwrite(this.#handle, handle, bytes, asOffset(position)) | 0);
  }

  /** mmap(2). Returns the address of an attachment. With MAP_ANONYMOUS the handle is -1. */
  mmap(
    addr: Register,
    length: Register,
    prot: Register,
    flags: Register,
    handle = -1,
    offset: number | bigint = 0,
  ): number {
    const guest = this.#guest;
    const position = asOffset(offset);
    return this.#address(
      mmap(this.#handle, guest.size(addr), guest.size(length), asInt(prot), asInt(flags), handle, position),
    );
  }

  /**
   * futex(2). Blocks the thread while it sleeps. A timeout is in milliseconds from now, or with FUTEX_CLOCK_REALTIME since
   * 1970, and `null` waits for ever.
   */
  futex(
    addr: Register,
    op: Register,
    value: Register,
    timeoutOrCount: number | null = null,
    addr2: Register = 0,
    value3: Register = 0,
  ): number {
    const guest = this.#guest;
    return this.#result(
      futex(this.#handle, guest.size(addr), asInt(op), asInt(value), timeoutOrCount, guest.size(addr2), asInt(value3)),
    );
  }

  /** futex(2) that leaves the thread free. Resolves to the result or `-errno`. */
  futexAsync(
    addr: Register,
    op: Register,
    value: Register,
    timeoutOrCount: number | null = null,
    addr2: Register = 0,
    value3: Register = 0,
    options: AbortOptions = {},
  ): Promise<number> {
    const [first, second] = [this.#guest.size(addr), this.#guest.size(addr2)];
    return futexAsync(this.#handle, first, asInt(op), asInt(value), timeoutOrCount, second, asInt(value3), options);
  }

  /** A handled signal: every sleeping call of the process ends with EINTR, in whichever thread it waits. */
  interrupt(options: InterruptOptions = {}): void {
    interrupt(this.#handle, options);
  }

  /** The calls of the process that are asleep, oldest first. */
  sleepingCalls(): SleepingOn[] {
    return sleepingCalls(this.#handle);
  }

  /** Copies bytes out. Throws an error whose `code` is `'SIGSEGV'` if any of them cannot be read. */
  read(addr: Register, length: Register): Uint8Array {
    return readBytes(this.#handle, this.#guest.size(addr), this.#guest.size(length));
  }

  /** Copies bytes in. Throws an error whose `code` is `'SIGSEGV'`, with nothing written, if any cannot be written. */
  write(addr: Register, bytes: Uint8Array): void {
    writeBytes(this.#handle, this.#guest.size(addr), bytes);
  }

  /** The segment's own bytes, valid until they are detached. Touches their pages. */
  view(addr: Register, length: Register, options: ViewOptions = {}): Uint8Array {
    return view(this.#handle, this.#guest.size(addr), this.#guest.size(length), options);
  }

  /** The offset of an address in `kernel.memory`, good to the end of its page, which it touches; -1 and EFAULT for a fault. */
  translate(address: Register, write = false): number {
    const handle = this.#handle;
    const addr = this.#guest.size(address);
    if (!isSize(addr)) return this.#result(refuse(handle, EFAULT));
    const { link, task, serial } = handle;
    const writes = write ? 1 : 0;
    const offset =
      link.raw.translateResident(task, serial, addr, writes) || link.exports.translate(task, serial, addr, writes);
    return offset === 0 ? this.#result(-EFAULT) : offset >>> 0;
  }

  /** The state of each page of a segment that this process may read, attached or not; `null` and `errno` on failure. */
  pageStates(id: number): PageState[] | null {
    return this.#orNull(pageStates(this.#handle, id));
  }

  /** What munmap(2) does to attachments. */
  munmap(addr: Register, length: Register): number {
    return this.#result(munmap(this.#handle, this.#guest.size(addr), this.#guest.size(length)));
  }

  /** What mprotect(2) does to attachments. Any other address counts as unmapped, here and in the calls below. */
  mprotect(addr: Register, length: Register, prot: Register, options: RangeOptions = {}): number {
    return this.#result(
      mprotect(this.#handle, this.#guest.size(addr), this.#guest.size(length), this.#guest.longFlags(prot), options),
    );
  }

  /** mremap(2). Returns the address. */
  mremap(addr: Register, oldLength: Register, newLength: Register, flags: Register, newAddr: Register = 0): number {
    return this.#address(
      mremap(
        this.#handle,
        this.#guest.size(addr),
        this.#guest.size(oldLength),
        this.#guest.size(newLength),
        this.#guest.longFlags(flags),
        this.#guest.size(newAddr),
      ),
    );
  }

  /** remap_file_pages(2). */
  remapFilePages(addr: Register, length: Register, prot: Register, pageOffset: Register, flags: Register): number {
    return this.#result(
      remapFilePages(
        this.#handle,
        this.#guest.size(addr),
        this.#guest.size(length),
        this.#guest.longFlags(prot),
        this.#guest.size(pageOffset),
        asInt(flags),
      ),
    );
  }

  /** madvise(2). */
  madvise(addr: Register, length: Register, advice: Register, options: RangeOptions = {}): number {
    return this.#result(
      madvise(this.#handle, this.#guest.size(addr), this.#guest.size(length), asInt(advice), options),
    );
  }

  /** mlock(2). */
  mlock(addr: Register, length: Register, options: RangeOptions = {}): number {
    return this.#result(mlock(this.#handle, this.#guest.size(addr), this.#guest.size(length), true, options));
  }

  /** munlock(2). */
  munlock(addr: Register, length: Register, options: RangeOptions = {}): number {
    return this.#result(mlock(this.#handle, this.#guest.size(addr), this.#guest.size(length), false, options));
  }

  /** The attached pieces of a range, in order and cut to it. Default: all. */
  attachments(addr: Register = 0, length: Register = Infinity): Attachment[] {
    return attachments(this.#handle, this.#guest.size(addr), this.#guest.size(length));
  }

  /** The child, or -errno. If its `map` hook fails, there is no child. */
  #copy(options: ForkOptions, flags?: number): Process | number {
    const { link } = this.#handle;
    const named = fork(this.#handle, options, flags);
    if (typeof named === 'number') return named;
    const child = Process.adopt(link, this.#known, named);
    const {
      memory = this.#guest.memory,
      addressSpace = hooksOf(this.#handle),
      monotonic = this.#guest.monotonic,
    } = options;
    child.bind({ memory, addressSpace, monotonic });
    let refusal = -ENOMEM;
    try {
      return (refusal = announce(link)) || child;
    } finally {
      if (refusal) child.exit();
    }
  }

  /** The child inherits credentials, namespaces, attachments, and any binding that `options` does not replace. */
  fork(options: ForkOptions = {}): Process {
    const child = this.#copy(options);
    if (typeof child !== 'number') return child;
    throw new KernelError('ERR_HOOK_REFUSED', `the child's map hook failed: ${strerror(-child)}`);
  }

  /** `fork` with the flags of clone(2) that matter to IPC; `null` and `errno` on failure. A thread's `pid` is its own id. */
  clone(flags: Register, options: ForkOptions = {}): Process | null {
    return this.#orNull(isRegister(flags) ? this.#copy(options, lowWord(flags)) : refuse(this.#handle, EINVAL));
  }

  /** Detaches everything, as execve(2) does. A thread ends its process's first one, and takes its id. */
  exec(): void {
    exec(this.#handle, (pid) => this.#rename(pid));
  }

  #rename(pid: number): this {
    if (pid === this.pid) return this;
    for (const other of this.#known.values()) other.#isReplaced ||= other.pid === pid;
    const { link, task } = this.#handle;
    for (const named of [this, this.#handle, link.listeners.get(task) ?? {}]) Object.assign(named, { pid });
    return this;
  }

  /** Detaches everything and frees the pid. */
  exit(): void {
    if (!this.#isReplaced) exit(this.#handle);
  }

  /** With the ids that its own user namespace shows. */
  credentials(): FullCredentials {
    const { link, task, serial } = this.#handle;
    return decodeCredentials(link.exchange(() => link.exports.credentials(task, serial)));
  }

  /** Changes what is given, unchecked. A new `uid` also sets `ruid`; `caps` fill on becoming root and empty on leaving it. */
  setCredentials(credentials: Credentials): void {
    setCredentials(this.#handle, credentials);
  }

  /** Replaces the bindings that are given, for this thread. */
  bind(bindings: Bindings): void {
    checkOptions('bind', bindings, BINDING_NAMES);
    checkBindings(bindings);
    if (bindings.addressSpace) listen(this.#handle, bindings.addressSpace);
    this.#guest.memory = bindings.memory ?? this.#guest.memory;
    this.#guest.monotonic = bindings.monotonic ?? this.#guest.monotonic;
  }

  /** unshare(2), for CLONE_NEWIPC, CLONE_NEWUSER and CLONE_SYSVSEM. */
  unshare(flags: Register): number {
    return this.#result(unshare(this.#handle, this.#guest.longFlags(flags)));
  }

  /** setns(2) into the namespaces of `other` that `flags` name. */
  setns(other: Process | Namespaces, flags: Register): number {
    if (!(other instanceof Process || other instanceof Namespaces) || other.handle.link !== this.#handle.link)
      throw wrongType('other', 'a Process of this Kernel object, or its Namespaces', other);
    return this.#result(setns(this.#handle, other.handle, asInt(flags)));
  }

  /** Keeps its namespaces alive until the result is closed, or this thread ends. */
  holdNamespaces(): Namespaces {
    const { link, task, serial } = this.#handle;
    return new Namespaces(
      link,
      link.exchange(() => link.exports.holdNamespaces(task, serial)),
    );
  }

  /** The paths that `readProc` serves. Each under `/proc/self/` is also under `/proc/PID/`. */
  procPaths(): string[] {
    return [...PROC_PATHS];
  }

  /** Whether `syscall` knows this number, in this process's `abi`. */
  handlesSyscall(nr: SyscallArgument): boolean {
    return isSyscallIn(CONVENTIONS[this.abi], syscallNumber(CONVENTIONS[this.abi], nr));
  }

  /** The text of a /proc file as this process sees it; `null` and `errno` on failure. */
  readProc(path: string): string | null {
    return this.#orNull(readProcFile(this.#handle, path));
  }

  /** Opens a /proc file and writes `text` in one go. */
  writeProc(path: string, text: string): 0 | -1 {
    return this.#result(writeProcFile(this.#handle, path, text)) as 0 | -1;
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
    f: SyscallArgument = 0,
  ): number {
    return dispatch(this.#guest, Patience.Blocking, nr, a, b, c, d, e, f) as number;
  }

  /**
   * Does to the attachments what a guest's mmap, munmap, mprotect, mremap, madvise or mlock would. Returns `-errno`, or
   * 0 for the emulator to go on with its own mappings, or the address of an attachment that mremap has moved.
   */
  memorySyscall(nr: SyscallArgument, ...args: SyscallArgument[]): number {
    return memorySyscall(this.#guest, MEMORY_CALLS[this.abi].get(syscallNumber(CONVENTIONS[this.abi], nr)), args);
  }

  /** `syscall` that leaves the thread free. Its output is in the guest's memory when it resolves. */
  async syscallAsync(nr: SyscallArgument, ...args: SyscallArgument[]): Promise<number> {
    const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0] = args;
    return await dispatch(this.#guest, Patience.Asynchronous, nr, a, b, c, d, e, f);
  }

  /** Any system call of the guest. Gives its result or `-errno`, or `undefined` if the emulator is to make the call itself. */
  forward(nr: SyscallArgument, ...args: SyscallArgument[]): number | undefined;
  forward(
    nr: SyscallArgument,
    a: SyscallArgument = 0,
    b: SyscallArgument = 0,
    c: SyscallArgument = 0,
    d: SyscallArgument = 0,
    e: SyscallArgument = 0,
    f: SyscallArgument = 0,
  ): number | undefined {
    return forward(this.#guest, this.#forwarded, Patience.Blocking, nr, a, b, c, d, e, f) as number | undefined;
  }

  /** `forward` that leaves the thread free. */
  async forwardAsync(nr: SyscallArgument, ...args: SyscallArgument[]): Promise<number | undefined> {
    const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0] = args;
    return await forward(this.#guest, this.#forwarded, Patience.Asynchronous, nr, a, b, c, d, e, f);
  }

  /** Tells this thread's hooks of what other threads have done to the sizes of objects. Returns whether there was anything. */
  followResizes(): boolean {
    return followResizes(this.#handle.link);
  }
}

/** @internal */
export function checkProcess(process: Process): void {
  if (!(process instanceof Process)) throw wrongType('process', 'a Process', process);
}
