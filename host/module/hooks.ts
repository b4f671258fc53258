// Calling an emulator's `AddressSpace` hooks around the calls that change attachments.

import { SHM_REMAP } from '../../assembly/shared/constants.js';
import { ENOMEM } from '../../assembly/shared/errno.js';
import { Cause, MappingChange } from '../../assembly/shared/protocol.js';
import { highWord, integer } from '../common/arguments.js';
import type { AddressSpace, Attachment, MappingEvent, Placement } from './address-space.js';
import type { Handle } from './handle.js';
import type { RawMapping } from './imports.js';
import type { Lender, Link, Listener } from './link.js';
import { mappingsWithin, piecesOf, sizeBehind } from './pieces.js';

const HOOKS = {
  [MappingChange.Map]: 'map',
  [MappingChange.Unmap]: 'unmap',
  [MappingChange.Protect]: 'protect',
} as const;

const showsObject = ([, , , , , , memoryOffset, inode]: RawMapping): boolean => inode > 0 && memoryOffset >= 0;

/** Counts a change of a mapping, and returns the size that the listener knows its segment or object to have. */
function sizeKnownTo({ objects }: Listener, change: MappingChange, mapping: RawMapping): number {
  if (!showsObject(mapping)) return sizeBehind(mapping);
  const [start, end, , , , , , inode] = mapping;
  const known = objects.get(inode) ?? { size: sizeBehind(mapping), mapped: 0 };
  if (change !== MappingChange.Protect) known.mapped += change === MappingChange.Map ? end - start : start - end;
  if (known.mapped > 0) objects.set(inode, known);
  else objects.delete(inode);
  return known.size;
}

export function listen(handle: Handle, hooks: AddressSpace, lender?: Lender): void {
  const { link, task, serial, pid } = handle;
  link.exports.watchMappings(task, serial);
  const listener: Listener = { serial, pid, hooks, lender, objects: new Map() };
  link.listeners.set(task, listener);
  // Those of a new child are still to be announced.
  if (link.changes.some(([changed]) => changed === task) || !link.exports.mapsObjects(task, serial)) return;
  for (const mapping of mappingsWithin(handle, 0, Infinity)) sizeKnownTo(listener, MappingChange.Map, mapping);
}

export function hooksOf({ link, task, serial }: Handle): AddressSpace | undefined {
  const listener = link.listeners.get(task);
  return listener?.serial === serial ? listener.hooks : undefined;
}

export const isErrno = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) < 0 && (value as number) >= -4095;

function piecesFor(
  { pid, lender }: Listener,
  mapping: RawMapping,
  size: number,
  from?: number,
  to?: number,
): Attachment[] {
  const pieces = piecesOf(pid, mapping, size, from, to);
  return lender ? pieces.map((piece) => lender.translate(mapping, piece)) : pieces;
}

/** Unmaps a range of which the embedder has no mapping, and so does not tell it. Returns what was there. */
function takeBack(link: Link, task: number, listener: Listener, address: number, length: number): RawMapping[] {
  const queued = link.changes.length;
  link.exports.munmap(task, listener.serial, address, length);
  const undone = link.changes.splice(queued).map(([, , , ...mapping]) => mapping);
  for (const mapping of undone) sizeKnownTo(listener, MappingChange.Unmap, mapping);
  return undone;
}

/** Calls a hook. Returns 0, or the -errno of a `map` hook that failed, whose piece is then unmapped. */
function tell(
  link: Link,
  task: number,
  listener: Listener,
  change: MappingChange,
  event: MappingEvent,
  errors: unknown[],
): number {
  let refusal = 0;
  try {
    const answer = listener.hooks[HOOKS[change]]?.(event);
    if (change !== MappingChange.Map || !isErrno(answer)) return 0;
    refusal = answer;
  } catch (error) {
    errors.push(error);
    if (change !== MappingChange.Map) return 0;
  }
  for (const mapping of takeBack(link, task, listener, event.addr, event.length)) listener.lender?.repay(mapping);
  return refusal;
}

function deliver(link: Link): number {
  let refusal = 0;
  const errors: unknown[] = [];
  for (let next = link.changes.shift(); next; next = link.changes.shift()) {
    const [task, change, number, ...mapping] = next;
    const listener = link.listeners.get(task);
    if (!listener || listener.lender?.hasEnded()) continue;
    const cause = Cause[number] as MappingEvent['cause'];
    const { lender } = listener;
    const size = sizeKnownTo(listener, change, mapping);
    if (change === MappingChange.Map && lender?.lend(mapping) === false) {
      takeBack(link, task, listener, mapping[0], mapping[1] - mapping[0]);
      refusal ||= -ENOMEM;
      continue;
    }
    for (const piece of piecesFor(listener, mapping, size)) {
      const answer = tell(link, task, listener, change, { ...piece, cause }, errors);
      refusal ||= answer;
    }
    if (change === MappingChange.Unmap) lender?.repay(mapping);
  }
  if (errors.length > 0) throw errors[0];
  return refusal;
}

/** Tells the embedder of the mappings that have changed. Returns `result`, or the -errno of a `map` hook that failed. */
export function announce(link: Link, result = 0): number {
  return (link.changes.length > 0 && deliver(link)) || result;
}

function followResizesOf(link: Link, task: number, listener: Listener, errors: unknown[]): boolean {
  const { serial, pid, objects } = listener;
  const mappings = mappingsWithin({ link, task, serial, pid }, 0, Infinity).filter(showsObject);
  const steps = mappings.flatMap((mapping) => {
    const [start, , , offset, , , , inode] = mapping;
    const sizes = [objects.get(inode)?.size ?? sizeBehind(mapping), sizeBehind(mapping)];
    const [from, to] = [Math.min(...sizes), Math.max(...sizes)].map((size) => start - offset + size);
    return [MappingChange.Unmap, MappingChange.Map].flatMap((change, i) =>
      piecesFor(listener, mapping, sizes[i], from, to).map((piece) => ({ change, piece })),
    );
  });
  for (const mapping of mappings) Object.assign(objects.get(mapping[7]) ?? {}, { size: sizeBehind(mapping) });
  for (const { change, piece } of steps) tell(link, task, listener, change, { ...piece, cause: 'resize' }, errors);
  return steps.length > 0;
}

/** Tells this thread's hooks of the pages that have come to lie past an object's end, or no longer do. Returns whether any had. */
export function followResizes(link: Link): boolean {
  const resizes = link.resizes[0];
  if (resizes === link.resizesSeen) return false;
  link.resizesSeen = resizes;
  const errors: unknown[] = [];
  let hasTold = false;
  for (const [task, listener] of link.listeners) {
    if (listener.objects.size > 0 && link.exports.mapsObjects(task, listener.serial))
      hasTold = followResizesOf(link, task, listener, errors) || hasTold;
  }
  if (errors.length > 0) throw errors[0];
  return hasTold;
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
