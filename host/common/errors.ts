// Error numbers as text, and the exceptions for failures that have no errno.

import * as errno from '../../assembly/shared/errno.js';
import { Failure, Table } from '../../assembly/shared/protocol.js';

export type ErrnoName = keyof typeof errno;

const MESSAGES: Record<ErrnoName, string> = {
  EPERM: 'Operation not permitted',
  ENOENT: 'No such file or directory',
  ESRCH: 'No such process',
  EINTR: 'Interrupted system call',
  E2BIG: 'Argument list too long',
  EBADF: 'Bad file descriptor',
  EBUSY: 'Device or resource busy',
  EDEADLK: 'Resource deadlock avoided',
  EMFILE: 'Too many open files',
  ENAMETOOLONG: 'File name too long',
  EOPNOTSUPP: 'Operation not supported',
  ETIMEDOUT: 'Connection timed out',
  EAGAIN: 'Resource temporarily unavailable',
  ENOMEM: 'Cannot allocate memory',
  EACCES: 'Permission denied',
  EFAULT: 'Bad address',
  EEXIST: 'File exists',
  EINVAL: 'Invalid argument',
  ENFILE: 'Too many open files in system',
  EFBIG: 'File too large',
  ENOSPC: 'No space left on device',
  ERANGE: 'Numerical result out of range',
  ENOMSG: 'No message of desired type',
  ENOSYS: 'Function not implemented',
  EIDRM: 'Identifier removed',
  EOVERFLOW: 'Value too large for defined data type',
  ERESTARTNOHAND: 'To be restarted if no handler',
};

/** The C name of an errno, such as `'EACCES'`. */
export function errnoName(code: number): ErrnoName | undefined {
  return (Object.keys(MESSAGES) as ErrnoName[]).find((name) => errno[name] === code);
}

/** The message for an errno, as glibc words it. */
export function strerror(code: number): string {
  const name = errnoName(code);
  if (name) return MESSAGES[name];
  return code === 0 ? 'Success' : `Unknown error ${code}`;
}

export type KernelErrorCode =
  | 'ERR_HOOK_REFUSED'
  | 'SIGBUS'
  | 'SIGSEGV'
  | 'ERR_PROCESS_EXITED'
  | 'ERR_PID_IN_USE'
  | 'ERR_TABLE_FULL'
  | 'ERR_UNMAPPED_ID'
  | 'ERR_OUT_OF_MEMORY'
  | 'ERR_SNAPSHOT_INVALID'
  | 'ERR_SNAPSHOT_VERSION'
  | 'ERR_SNAPSHOT_TOO_LARGE'
  | 'ERR_LOCK_TIMEOUT'
  | 'ERR_THREAD_REAPED'
  | 'ERR_INVALID_TICKET'
  | 'ERR_NOT_ISOLATED'
  | 'ERR_WASM_BLOCKED'
  | 'ERR_KERNEL_CLOSED'
  | 'ERR_CANNOT_BLOCK'
  | 'ERR_SEGMENT_CLOSED';

/** A failure that has no errno. The call that throws it has changed nothing. */
export class KernelError extends Error {
  override readonly name = 'KernelError';

  constructor(
    readonly code: KernelErrorCode,
    message: string,
    /** For `'SIGSEGV'` and `'SIGBUS'`: the first address that could not be accessed. */
    readonly address?: number,
  ) {
    super(message);
  }
}

/** @internal Throws one with advice in place of an error of `WebAssembly.compile`, if a page's policy is the cause. */
export function rethrowIfBlocked(error: unknown): void {
  if (!/\bCSP\b|Content Security Policy|unsafe-eval/i.test(String(error))) return;
  throw new KernelError(
    'ERR_WASM_BLOCKED',
    "this page's content security policy forbids compiling WebAssembly; add 'wasm-unsafe-eval' to its script-src",
  );
}

const TABLE_NAMES: Partial<Record<Table, string>> = {
  [Table.Tasks]: 'process',
  [Table.Mappings]: 'attachment',
  [Table.Threads]: 'ticket',
  [Table.Accounts]: 'user',
  [Table.Cells]: 'supplementary group',
};

/** @internal */
export function errorFor(failure: Failure, detail: number): KernelError {
  switch (failure) {
    case Failure.ProcessExited:
      return new KernelError('ERR_PROCESS_EXITED', 'the process has exited');
    case Failure.PidInUse:
      return new KernelError('ERR_PID_IN_USE', `pid ${detail} is in use`);
    case Failure.TableFull:
      return new KernelError('ERR_TABLE_FULL', `the ${TABLE_NAMES[detail as Table]} table is full`);
    case Failure.UnmappedId:
      return new KernelError('ERR_UNMAPPED_ID', `uid or gid ${detail} has no mapping in the process's user namespace`);
    case Failure.OutOfMemory:
      return new KernelError(
        'ERR_OUT_OF_MEMORY',
        "the engine refused the kernel's memory. Close the kernels that are no longer needed, or lower maxBytes. Under " +
          'a limit on address space (ulimit -v), start Node with --disable-wasm-trap-handler',
      );
    case Failure.NoRoomForChild:
      return new KernelError('ERR_OUT_OF_MEMORY', "the kernel has no room for the child's private pages or handles");
    case Failure.SnapshotInvalid:
      return new KernelError('ERR_SNAPSHOT_INVALID', 'the snapshot is damaged: it describes a state that cannot exist');
    case Failure.SnapshotTooLarge:
      return new KernelError('ERR_SNAPSHOT_TOO_LARGE', 'the snapshot is too large for this maxBytes; raise it');
    case Failure.LockTimeout:
      return new KernelError(
        'ERR_LOCK_TIMEOUT',
        `the thread in ticket slot ${detail} has held the kernel's lock for longer than lockTimeout. If its worker was ` +
          'terminated, wait until it has exited and call kernel.reap(ticket), or let kernel.watch do so; then call again',
      );
    case Failure.ThreadReaped:
      return new KernelError('ERR_THREAD_REAPED', "this thread's ticket has been reaped; join again with a new one");
    case Failure.KernelClosed:
      return new KernelError('ERR_KERNEL_CLOSED', 'the kernel has been closed');
    case Failure.CannotBlock:
      return new KernelError(
        'ERR_CANNOT_BLOCK',
        "the call would have to sleep, and this thread may not block (a page's main thread); use semopAsync, " +
          "msgsndAsync, msgrcvAsync, futexAsync, syscallAsync or forwardAsync, or an object's method without Sync",
      );
    case Failure.TicketUsed:
      return new KernelError(
        'ERR_INVALID_TICKET',
        'the ticket was already used or reaped; call kernel.share() for each worker',
      );
    case Failure.ReapSelf:
      return new KernelError('ERR_INVALID_TICKET', 'a thread cannot reap its own ticket');
    case Failure.BusFault:
      return new KernelError(
        'SIGBUS',
        `bus error: address 0x${detail.toString(16)} lies past the end of its segment or object`,
        detail,
      );
    case Failure.ReadFault:
    case Failure.WriteFault: {
      const access = failure === Failure.WriteFault ? 'write' : 'read';
      return new KernelError(
        'SIGSEGV',
        `segmentation fault: cannot ${access} address 0x${detail.toString(16)}`,
        detail,
      );
    }
  }
}
