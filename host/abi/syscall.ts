// From a guest's registers to the kernel's entry points, and from the reply area to the guest's structs.

import {
  IPC_64,
  IPC_INFO,
  IPC_SET,
  IPC_STAT,
  SHM_INFO,
  SHM_STAT,
  SHM_STAT_ANY,
} from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL, ENOSYS } from '../../assembly/shared/errno.js';
import { REPLY_SIZE, STAT_GID, STAT_MODE, STAT_UID } from '../../assembly/shared/protocol.js';
import { TWO_32 } from '../arguments.js';
import type { Handle } from '../data.js';
import { type Abi, type Convention, CONVENTIONS } from './abis.js';
import { type GuestMemory, GuestPort } from './guest-memory.js';
import { decodeField, encode, type Layout, type Structs, STRUCTS_32, STRUCTS_64, STRUCTS_OLD } from './layouts.js';

/** A register's value, signed or unsigned. */
export type SyscallArgument = number | bigint;

/** The calls that the embedder's address space has a say in. @internal */
export interface Attacher {
  attach(id: number, low: number, high: number, flags: number): number;
  detach(low: number, high: number): number;
}

// The calls of the `ipc` multiplexer.
const IPC_SHMAT = 21;
const IPC_SHMDT = 22;
const IPC_SHMGET = 23;
const IPC_SHMCTL = 24;

/** One struct on its way to or from a guest, and a view of each length that it can have. */
const words = new Int32Array(REPLY_SIZE / 4);
const bytesOfLength = Array.from({ length: REPLY_SIZE + 1 }, (_, length) => new Uint8Array(words.buffer, 0, length));

function isRegister(value: unknown): boolean {
  return typeof value === 'bigint' || Number.isInteger(value);
}

function low(register: SyscallArgument): number {
  return typeof register === 'number' ? register | 0 : Number(BigInt.asIntN(32, register));
}

/** @internal */
export class Dispatcher {
  readonly #convention: Convention;
  readonly #structs: Structs;
  readonly #port: GuestPort;

  constructor(
    private readonly handle: Handle,
    abi: Abi,
    private readonly attacher: Attacher,
  ) {
    this.#convention = CONVENTIONS[abi];
    this.#structs = this.#convention.bits === 64 ? STRUCTS_64 : STRUCTS_32;
    this.#port = new GuestPort(handle);
  }

  get memory(): GuestMemory | undefined {
    return this.#port.memory;
  }

  set memory(memory: GuestMemory | undefined) {
    this.#port.memory = memory;
  }

  #high(register: SyscallArgument): number {
    if (this.#convention.bits === 32) return 0;
    return typeof register === 'number' ? Math.floor(register / TWO_32) | 0 : low(register >> 32n);
  }

  #pointer(register: SyscallArgument): number {
    if (typeof register === 'number' && register >>> 0 === register) return register;
    return (this.#high(register) >>> 0) * TWO_32 + (low(register) >>> 0);
  }

  dispatch(
    nr: SyscallArgument,
    a: SyscallArgument,
    b: SyscallArgument,
    c: SyscallArgument,
    d: SyscallArgument,
    e: SyscallArgument,
  ): number {
    const convention = this.#convention;
    const number = typeof nr === 'bigint' ? Number(nr) : nr;
    if (!isRegister(nr)) return -ENOSYS;
    if (!isRegister(a) || !isRegister(b) || !isRegister(c)) return -EINVAL;
    if (number === convention.shmctl)
      return this.#control(low(a), low(b), this.#pointer(c), convention.readsVersion === true);
    if (number === convention.shmget) return this.#get(a, b, c);
    if (number === convention.shmat) return this.attacher.attach(low(a), low(b), this.#high(b), low(c));
    if (number === convention.shmdt) return this.attacher.detach(low(a), this.#high(a));
    if (number !== convention.ipc) return -ENOSYS;
    return isRegister(d) && isRegister(e) ? this.#multiplex(low(a), low(b), low(c), low(d), low(e)) : -EINVAL;
  }

  #get(key: SyscallArgument, size: SyscallArgument, flags: SyscallArgument): number {
    const { link, task, serial } = this.handle;
    return link.exports.shmget(task, serial, low(key), low(size), this.#high(size), low(flags));
  }

  #multiplex(call: number, first: number, second: number, third: number, pointer: number): number {
    switch (call & 0xffff) {
      case IPC_SHMGET:
        return this.#get(first, second, third);
      case IPC_SHMCTL:
        return this.#control(first, second, pointer >>> 0, true);
      case IPC_SHMDT:
        return this.attacher.detach(pointer, 0);
      case IPC_SHMAT: {
        if (call >>> 16 === 1) return -EINVAL;
        const address = this.attacher.attach(first, pointer, 0, second);
        if (address < 0) return address;
        // As in Linux, the segment stays attached if the address cannot be handed back.
        words[0] = address;
        return this.#port.copy(third >>> 0, bytesOfLength[4], true) ? 0 : -EFAULT;
      }
      default:
        return -ENOSYS;
    }
  }

  #control(id: number, versioned: number, pointer: number, readsVersion: boolean): number {
    const { link, task, serial } = this.handle;
    const { exports } = link;
    const command = readsVersion ? versioned & ~IPC_64 : versioned;
    const structs = readsVersion && !(versioned & IPC_64) ? STRUCTS_OLD : this.#structs;
    if (id < 0) return -EINVAL;
    if (command === IPC_STAT || command === SHM_STAT || command === SHM_STAT_ANY) {
      if (!structs.stat.fields) {
        const result = exports.statForGuest(task, serial, id, command, pointer);
        return result < 0 || this.#port.deliverStat(pointer) ? result : this.#deliver(result, structs.stat, pointer);
      }
      const result = exports.stat(task, serial, id, command);
      const overflow = result >= 0 && structs === STRUCTS_OLD ? exports.narrowStatIds() : 0;
      return this.#deliver(overflow || result, structs.stat, pointer);
    }
    if (command === IPC_INFO) return this.#deliver(exports.describeLimits(task, serial), structs.limits, pointer);
    if (command === SHM_INFO) return this.#deliver(exports.describeUsage(task, serial), structs.usage, pointer);
    if (command !== IPC_SET) return exports.control(task, serial, id, command);
    const { stat } = structs;
    if (!this.#port.copy(pointer, bytesOfLength[stat.size], false)) return -EFAULT;
    return exports.set(
      task,
      serial,
      id,
      decodeField(stat, words, STAT_UID),
      decodeField(stat, words, STAT_GID),
      decodeField(stat, words, STAT_MODE),
    );
  }

  #deliver(result: number, layout: Layout, pointer: number): number {
    if (result < 0) return result;
    encode(layout, this.handle.link.reply, words);
    return this.#port.copy(pointer, bytesOfLength[layout.size], true) ? result : -EFAULT;
  }
}
