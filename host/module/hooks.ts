// Calling an emulator's `AddressSpace` hooks around the calls that change attachments.

import { SHM_REMAP } from '../../assembly/shared/constants.js';
import { ENOMEM } from '../../assembly/shared/errno.js';
import { MappingChange } from '../../assembly/shared/protocol.js';
import { highWord, integer } from '../common/arguments.js';
import type { AddressSpace } from './address-space.js';
import type { Handle } from './handle.js';
import type { Link } from './link.js';

const HOOKS = {
  [MappingChange.Map]: 'map',
  [MappingChange.Unmap]: 'unmap',
  [MappingChange.Protect]: 'protect',
} as const;

export function listen({ link, task, serial, pid }: Handle, hooks: AddressSpace): void {
  link.exports.watchMappings(task, serial);
  link.listeners.set(task, { serial, pid, hooks });
}

export function hooksOf({ link, task, serial }: Handle): AddressSpace | undefined {
  const listener = link.listeners.get(task);
  return listener?.serial === serial ? listener.hooks : undefined;
}

function deliver(link: Link): void {
  for (let next = link.changes.shift(); next; next = link.changes.shift()) {
    const [task, change, addr, length, prot, shmid, offset, memoryOffset] = next;
    const listener = link.listeners.get(task);
    listener?.hooks[HOOKS[change as MappingChange]]?.({
      pid: listener.pid,
      shmid,
      addr,
      length,
      prot,
      offset,
      memoryOffset,
    });
  }
}

/** Tells the embedder of the mappings that have changed. */
export function announce(link: Link): void {
  if (link.changes.length > 0) deliver(link);
}

/** Asks before it attaches, so that a refusal leaves nothing to undo. */
function attachPlaced(handle: Handle, shmid: number, low: number, high: number, flags: number): number {
  const { link, task, serial, pid } = handle;
  const hooks = hooksOf(handle);
  if (!hooks?.place) return link.exports.shmat(task, serial, shmid, low, high, flags, 0);
  const [addr, [length, prot]] = link.request(() => link.exports.shmat(task, serial, shmid, low, high, flags, 1));
  if (addr < 0) return addr;
  const fixed = (low | high) !== 0;
  const answer = hooks.place({ pid, shmid, addr, length, prot, fixed, replace: (flags & SHM_REMAP) !== 0 });
  if (answer === null) return -ENOMEM;
  if (integer('the result of place', answer, -4095) < 0) return answer;
  integer('the result of place', answer, fixed ? addr : 1, fixed ? addr : undefined);
  return link.exports.shmat(task, serial, shmid, answer | 0, highWord(answer), flags, 0);
}

/** shmat(2). Returns the address or -errno. */
export function attach(handle: Handle, id: number, low: number, high: number, flags: number): number {
  const { link, task, serial } = handle;
  const address =
    link.listeners.size > 0
      ? attachPlaced(handle, id, low, high, flags)
      : link.exports.shmat(task, serial, id, low, high, flags, 0);
  announce(link);
  return address;
}

/** shmdt(2). */
export function detach({ link, task, serial }: Handle, low: number, high: number): number {
  const result = link.exports.shmdt(task, serial, low, high);
  announce(link);
  return result;
}
