// Calling an emulator's `AddressSpace` hooks around the calls that change attachments.

import { SHM_REMAP } from '../../assembly/shared/constants.js';
import { ENOMEM } from '../../assembly/shared/errno.js';
import { Cause, MappingChange } from '../../assembly/shared/protocol.js';
import { highWord, integer } from '../common/arguments.js';
import type { AddressSpace, Attachment, MappingEvent, Placement } from './address-space.js';
import type { Handle } from './handle.js';
import type { RawMapping } from './imports.js';
import { type Link, type Listener, rowsOf } from './link.js';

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

/** The part of a mapping within `[from, to)`: one piece, or two if it runs past the end of its segment. */
function piecesOf(pid: number, mapping: RawMapping, from = 0, to = Infinity): Attachment[] {
  const [start, end, prot, offset, shmid, backedEnd, memoryOffset] = mapping;
  const piece = (addr: number, until: number, backed: boolean): Attachment => ({
    pid,
    shmid,
    addr,
    length: Math.min(until, to) - addr,
    prot: backed ? prot : 0,
    offset: offset + addr - start,
    memoryOffset: backed ? memoryOffset + addr - start : -1,
  });
  const both = [piece(Math.max(start, from), backedEnd, true), piece(Math.max(backedEnd, from), end, false)];
  return both.filter(({ length }) => length > 0);
}

export function attachedPieces({ link, task, serial, pid }: Handle, from: number, to: number): Attachment[] {
  const numbers = link.exchange(() => link.exports.attachments(task, serial, from, to));
  return rowsOf(numbers, 7).flatMap((row) => piecesOf(pid, row as RawMapping, from, to));
}

const isErrno = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) < 0 && (value as number) >= -4095;

function deliver(link: Link): number {
  let refusal = 0;
  const errors: unknown[] = [];
  for (let next = link.changes.shift(); next; next = link.changes.shift()) {
    const [task, change, cause, ...mapping] = next;
    const listener = link.listeners.get(task);
    for (const piece of listener ? piecesOf(listener.pid, mapping) : []) {
      const { hooks, serial } = listener as Listener;
      try {
        const answer = hooks[HOOKS[change]]?.({ ...piece, cause: Cause[cause] as MappingEvent['cause'] });
        if (change !== MappingChange.Map || !isErrno(answer)) continue;
        refusal ||= answer;
      } catch (error) {
        errors.push(error);
        if (change !== MappingChange.Map) continue;
      }
      // The embedder has no such mapping, so it is not told of its end.
      const queued = link.changes.length;
      link.exports.munmap(task, serial, piece.addr, piece.length);
      link.changes.length = queued;
    }
  }
  if (errors.length > 0) throw errors[0];
  return refusal;
}

/** Tells the embedder of the mappings that have changed. Returns `result`, or the -errno of a `map` hook that failed. */
export function announce(link: Link, result = 0): number {
  return (link.changes.length > 0 && deliver(link)) || result;
}

/** The address that the embedder chooses, or -errno. */
export function place(hooks: AddressSpace, request: Placement): number {
  const { addr, fixed } = request;
  const answer = hooks.place ? hooks.place(request) : addr;
  if (answer === null) return -ENOMEM;
  if (integer('the result of place', answer, -4095) < 0) return answer;
  return integer('the result of place', answer, fixed ? addr : 1, fixed ? addr : undefined);
}

/** Asks before it attaches, so that a refusal leaves nothing to undo. */
function attachPlaced(handle: Handle, shmid: number, low: number, high: number, flags: number): number {
  const { link, task, serial, pid } = handle;
  const hooks = hooksOf(handle);
  if (!hooks?.place) return link.exports.shmat(task, serial, shmid, low, high, flags, 0);
  const [addr, [length, prot]] = link.request(() => link.exports.shmat(task, serial, shmid, low, high, flags, 1));
  if (addr < 0) return addr;
  const answer = place(hooks, {
    pid,
    shmid,
    addr,
    length,
    prot,
    fixed: (low | high) !== 0,
    replace: (flags & SHM_REMAP) !== 0,
  });
  return answer < 0 ? answer : link.exports.shmat(task, serial, shmid, answer | 0, highWord(answer), flags, 0);
}

/** shmat(2). Returns the address or -errno. */
export function attach(handle: Handle, id: number, low: number, high: number, flags: number): number {
  const { link, task, serial } = handle;
  const address =
    link.listeners.size > 0
      ? attachPlaced(handle, id, low, high, flags)
      : link.exports.shmat(task, serial, id, low, high, flags, 0);
  return link.changes.length > 0 ? announce(link, address) : address;
}

/** shmdt(2). */
export function detach({ link, task, serial }: Handle, low: number, high: number): number {
  return announce(link, link.exports.shmdt(task, serial, low, high));
}
