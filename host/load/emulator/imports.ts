// The imports behind <sysvipc/emulator.h>. They return Linux's errnos, negated. A 64-bit argument comes as a double, or
// in halves where all its bits count.

import { Patience } from '../../../assembly/shared/protocol.js';
import { followResizes } from '../../module/hooks.js';
import { ABI_NAMES } from '../../abi/abis.js';
import { wordAt } from '../staging.js';
import { SystemCalls } from './system-calls.js';
import { type CallHooks, watched } from '../calls.js';
import type { Process } from '../../kernel/process.js';
import { type CCall, statusBytes } from '../object-calls.js';
import {
  addSeals,
  close,
  dup,
  fchmod,
  fstat,
  ftruncate,
  memfdCreate,
  mmap,
  pread,
  pwrite,
  shmOpen,
  shmUnlink,
} from '../../kernel/shmem.js';
import type { Handle } from '../../module/handle.js';
import { errnoFor, isWithin, put, take } from './checks.js';
import { decodeText, encodeText } from '../../common/text.js';
import { readProcFile, writeProcFile } from '../../proc/files.js';
import { EBUSY, EFAULT, EINVAL, ENOSYS, ESRCH } from '../../../assembly/shared/errno.js';
import { setns } from '../../kernel/lifecycle.js';
import { getCredentials, giveCredentials } from './credentials.js';
import type { Space } from '../space.js';
import { Hook, HOOK_EXPORT, type HookCaller, USER } from './hooks.js';
import { type Emulated, Guests } from './guests.js';

/** Gets the arguments after the pid. */
type GuestCall = (guest: Emulated, ...args: number[]) => number;

const HOOKS_SIZE = 4 * USER;

function tableIn({ exports }: WebAssembly.Instance): WebAssembly.Table | undefined {
  return Object.values(exports).find((value) => value instanceof WebAssembly.Table);
}

/** A program that exports no table gets its pointers checked only when they are called. */
function areFunctions(pointers: number[], table: WebAssembly.Table | undefined): boolean {
  return (
    !table || pointers.every((pointer) => pointer === 0 || (pointer < table.length && table.get(pointer) !== null))
  );
}

function lifeCalls(guests: Guests, space: Space): Record<string, GuestCall> {
  const resultOf = ({ process }: Emulated, result: number): number => (result < 0 ? -process.errno : result);
  return {
    clone: (parent, flags, user) => guests.clone(parent, flags, user >>> 0),
    exit(guest) {
      guest.process.exit();
      guests.forget(guest);
      return 0;
    },
    exec(guest) {
      guests.forget(guest);
      guest.started = undefined;
      guest.process.exec();
      guests.remember(guest);
      return guest.process.pid;
    },
    interrupt: ({ process }, stops) => (process.interrupt({ stop: stops !== 0 }), 0),
    get_credentials: ({ handle }, at) => getCredentials(space, handle, at),
    set_credentials: ({ handle }, at) => giveCredentials(space, handle, at),
    unshare: (guest, flags) => resultOf(guest, guest.process.unshare(flags)),
    setns(guest, pid, flags) {
      const other = guests.find(pid);
      return other ? setns(guest.handle, other.handle, flags) : -ESRCH;
    },
    read_proc({ handle }, path, into, size) {
      const name = space.nameAt(path >>> 0);
      const text = name ? readProcFile(handle, decodeText(name)) : -EFAULT;
      if (typeof text === 'number') return text;
      const bytes = encodeText(text);
      return put(space, into, bytes.subarray(0, size >>> 0), bytes.length);
    },
    write_proc({ handle }, path, from, size) {
      const [name, bytes] = [space.nameAt(path >>> 0), take(space, from, size >>> 0)];
      return name && bytes ? writeProcFile(handle, decodeText(name), decodeText(bytes)) : -EFAULT;
    },
  };
}

function handleCalls(guests: Guests, space: Space): Record<string, GuestCall> {
  const named =
    (call: (handle: Handle, name: Uint8Array, ...args: number[]) => number): GuestCall =>
    ({ handle }, at, ...args) => {
      const name = space.nameAt(at >>> 0);
      return name ? call(handle, name, ...args) : -EFAULT;
    };
  return {
    shm_open: named((handle, name, flags, mode) => shmOpen(handle, name, flags, mode)),
    shm_unlink: named((handle, name) => shmUnlink(handle, name)),
    memfd_create: named(memfdCreate),
    close: ({ handle }, opened) => close(handle, opened),
    dup({ handle }, pid, opened) {
      const owner = guests.find(pid);
      return owner ? dup(handle, opened, owner.handle) : -ESRCH;
    },
    ftruncate: ({ handle }, opened, size) => ftruncate(handle, opened, size),
    fstat({ handle }, opened, at) {
      const status = fstat(handle, opened);
      return typeof status === 'number' ? status : put(space, at, statusBytes(status));
    },
    fchmod: ({ handle }, opened, mode) => fchmod(handle, opened, mode),
    add_seals: ({ handle }, opened, seals) => addSeals(handle, opened, seals),
    pread({ handle }, opened, at, size, position) {
      if (!isWithin(space, at, size >>> 0, true)) return -EFAULT;
      const into = new Uint8Array(size >>> 0);
      const moved = pread(handle, opened, into, position);
      return moved < 0 ? moved : put(space, at, into.subarray(0, moved), moved);
    },
    pwrite({ handle }, opened, at, size, position) {
      const bytes = take(space, at, size >>> 0);
      return bytes ? pwrite(handle, opened, bytes, position) : -EFAULT;
    },
    mmap: ({ handle }, address, length, prot, flags, opened, offset) =>
      mmap(handle, address, length, prot, flags, opened, offset),
  };
}

/** `instance` gives the program, once there is one. */
export function emulatorCalls(
  process: Process,
  space: Space,
  instance: () => WebAssembly.Instance,
  { around = (call) => call, beforeWaiting }: CallHooks,
): Record<string, CCall> {
  let exported: HookCaller | undefined;
  const guests = new Guests(process, space, (...args) =>
    (exported ??= instance().exports[HOOK_EXPORT] as HookCaller)(...args),
  );
  const system = new SystemCalls(guests, space);

  function checked(call: CCall): CCall {
    return (...args) => {
      try {
        return guests.frames.isCopying ? -EBUSY : call(...args);
      } catch (error) {
        return errnoFor(error);
      }
    };
  }

  function spawn(abi: number, hooks: number, user: number): number {
    const [name, bytes] = [space.nameAt(abi >>> 0), take(space, hooks, HOOKS_SIZE)];
    if (!name || !bytes) return -EFAULT;
    const pointers = Array.from({ length: USER }, (_, i) => wordAt(bytes, 4 * i));
    const known = ABI_NAMES.find((each) => each === decodeText(name));
    if (!known || !pointers[Hook.Read] || !pointers[Hook.Write]) return -EINVAL;
    if (typeof instance().exports[HOOK_EXPORT] !== 'function') return -ENOSYS;
    return areFunctions(pointers, tableIn(instance())) ? guests.spawn(known, [...pointers, user >>> 0]) : -EFAULT;
  }

  /** A signal for the emulator ends the call that it is blocked in, although that is a guest's. */
  function interruptCaller(): void {
    if (beforeWaiting?.()) system.caller?.process.interrupt({ stop: true });
  }

  const forward: CCall = (pid, low, high, args, result, frame) =>
    system.forward(Patience.Blocking, pid, low, high, args, result, frame);
  const poll: GuestCall = (guest, result, frame) => system.poll(guest, result, frame);
  const ofGuests = Object.entries({ ...lifeCalls(guests, space), ...handleCalls(guests, space), poll }).map(
    ([name, call]): [string, CCall] => [
      `guest_${name}`,
      checked((pid, ...args) => {
        const guest = guests.find(pid);
        return guest ? call(guest, ...args) : -ESRCH;
      }),
    ],
  );
  const { link } = space.handle;
  return {
    ...Object.fromEntries(ofGuests),
    guest_spawn: checked(spawn),
    guest_forward: beforeWaiting ? around(watched(link, forward, interruptCaller), 'guest_forward') : forward,
    guest_start: (pid, low, high, args, result, frame) =>
      system.forward(Patience.Asynchronous, pid, low, high, args, result, frame),
    guest_wait: around(
      checked((milliseconds) => system.wait(milliseconds, () => beforeWaiting?.() ?? false)),
      'guest_wait',
    ),
    guest_follow_resizes: checked(() => Number(followResizes(link))),
  };
}
