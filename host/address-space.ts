// The hooks by which an emulator keeps charge of a guest's address space.

import { SHM_REMAP } from '../assembly/shared/constants.js';
import { ENOMEM } from '../assembly/shared/errno.js';
import { highHalf, integer } from './arguments.js';
import type { Handle } from './data.js';

/** An attach that has passed Linux's checks and is about to happen. */
export interface Placement {
  pid: number;
  shmid: number;
  /** The guest's address, rounded; or the library's suggestion if `fixed` is false. */
  addr: number;
  length: number;
  prot: number;
  /** The guest named the address. */
  fixed: boolean;
  /** The guest passed SHM_REMAP: whatever is mapped there is to be replaced. */
  replace: boolean;
}

/** A range of a process's addresses that shows part of a segment. */
export interface MappingEvent {
  pid: number;
  shmid: number;
  addr: number;
  length: number;
  prot: number;
  /** Where the range starts in the segment. */
  offset: number;
  /** Where the range starts in `kernel.memory`. */
  memoryOffset: number;
}

/** All hooks run outside the kernel's lock, so they may call the library. */
export interface AddressSpace {
  /** Returns the address to use (`addr` itself when `fixed`), or `-errno` to refuse; `null` refuses with ENOMEM. */
  place?(request: Placement): number | null;
  map?(event: MappingEvent): void;
  unmap?(event: MappingEvent): void;
  protect?(event: MappingEvent): void;
}

/** @internal Asks before it attaches, so that a refusal leaves nothing to undo. Returns the address or -errno. */
export function attachPlaced(
  handle: Handle,
  pid: number,
  space: AddressSpace,
  shmid: number,
  low: number,
  high: number,
  flags: number,
): number {
  const { link, task, serial } = handle;
  if (!space.place) return link.exports.shmat(task, serial, shmid, low, high, flags, 0);
  const [addr, [length, prot]] = link.request(() => link.exports.shmat(task, serial, shmid, low, high, flags, 1));
  if (addr < 0) return addr;
  const fixed = (low | high) !== 0;
  const answer = space.place({ pid, shmid, addr, length, prot, fixed, replace: (flags & SHM_REMAP) !== 0 });
  if (answer === null) return -ENOMEM;
  if (integer('the result of place', answer, -4095) < 0) return answer;
  integer('the result of place', answer, fixed ? addr : 1, fixed ? addr : undefined);
  return link.exports.shmat(task, serial, shmid, answer | 0, highHalf(answer), flags, 0);
}
