// The accessors that a rewritten WebAssembly program calls for addresses from 2 GiB up. Each program has an instance
// of its own, bound to its process, so nothing that it passes can name another. A fault throws.

import { peekIn } from '../mm/access';
import { catchUpWithGrowth } from '../mm/extents';
import { beginCopy, catchUp, endCopy } from '../mm/held';
import { forget, ready, remember } from '../mm/recent';
import { mappingAt } from '../mm/tree';
import {
  addToList,
  closeTable,
  createWindows,
  freeWindows,
  MOST_LISTED,
  openWindow,
  summonPrograms,
  WindowTable,
} from '../mm/windows';
import { PAGE_SIZE } from '../shared/constants';
import { locateThroughHost, summoned } from '../shared/host';
import {
  ATOMIC_SIZE_BITS,
  AtomicOperation,
  FIRST_LOOP_SLOT,
  WINDOW_LENGTHS,
  WINDOW_SLOTS,
  WINDOW_STARTS,
} from '../shared/protocol';
import { settled } from '../store/epoch';
import { addressOf, PAGE_SHIFT } from '../store/layout';
import { readEpoch } from '../sync/reader';
import { isOwnThread, reachOf, reply, self } from '../sync/threads';
import { Task } from '../task/task';
import { faultIn, locateResident } from './faults';
import { begin, beginAs, commit, commitWith } from './frame';

let task: Task = changetype<Task>(0);
let serial: u32 = 0;

/** Page 0 reads as a table that has no slots and is never summoned. */
let windows = changetype<WindowTable>(0);
let misses: u32 = 0;
/** False where no other thread unmaps anything while the program could still run. */
let mustRest = false;
/** How often the table's list has been emptied here. */
let rests: u32 = 0;

/** A place that alternates between two windows would otherwise pay for a new one at every access. */
const MISSES_FOR_A_CHANGE: u32 = 31;

export function bindGuest(process: Task, processSerial: u32, isAlone: bool): void {
  mustRest = !isAlone;
  task = process;
  serial = processSerial;
  windows = changetype<WindowTable>(0);
  forget();
}

/** Returns the program's table of windows. Without room for slots it has none, and without any room it is 0. */
export function makeWindows(wantsSlots: bool): usize {
  beginAs(task, serial);
  let table = wantsSlots ? createWindows(task.space, true) : 0;
  if (!table) table = createWindows(task.space, false);
  windows = changetype<WindowTable>(table);
  return commitWith(table);
}

/** What the program's own code takes for its table. */
export function slotsAddress(): usize {
  return windows.hasSlots ? addressOf(windows) : 0;
}

export function summon(process: Task, processSerial: u32): void {
  beginAs(process, processSerial);
  summonPrograms(process.space);
  commit();
}

export function dropWindows(table: WindowTable): void {
  begin();
  freeWindows(table);
  commit();
}

/** Gives up all that the program has looked up. Precondition: it is using none of that. */
function letGo(): void {
  if (windows.listed) {
    forget();
    closeTable(windows, true);
    rests++;
  }
  if (isOwnThread()) catchUp(self);
}

/**
 * Comes before the program waits or leaves its own code, so that it holds no page back meanwhile. Finding its windows
 * again takes time, so unless it is `surely` away for long, this waits until another thread knows its process.
 */
export function rest(surely: bool): void {
  if (mustRest && (surely || task.space.spread)) letGo();
}

/** Follows an access that missed its window. */
export function refill(address: u32, slot: u32): void {
  if (<i32>address >= 0 || !windows.hasSlots || slot >= <u32>WINDOW_SLOTS) return;
  const at = addressOf(windows) + slot * 4;
  const length = load<u32>(at, WINDOW_LENGTHS);
  // The page after a window is where a program that fills fresh memory goes next.
  const isElsewhere = length != 0 && address + load<u32>(at, WINDOW_STARTS) - length >= <u32>PAGE_SIZE;
  if (slot < <u32>FIRST_LOOP_SLOT && isElsewhere && ++misses % MISSES_FOR_A_CHANGE != 0) return;
  const epoch = readEpoch();
  const space = task.space;
  if (!windows.summoned && task.serial == serial && settled(task, epoch))
    openWindow(windows, slot, space, address, epoch);
}

/** `locate`, where that may need the lock. */
export function locateUnderLock(address: f64, length: u32, write: bool): usize {
  if (windows.summoned) {
    atomic.store<u32>(addressOf(windows), 0, offsetof<WindowTable>('summoned'));
    summoned();
  }
  if (isOwnThread()) beginCopy(task.space);
  let offset = locateResident(task, serial, <u64>address, length, write);
  if (!offset) offset = faultIn(task, serial, <u64>address, <u64>address + length, write, false);
  if (offset) catchUpWithGrowth(<u32>((offset + length - 1) >> PAGE_SHIFT));
  return offset;
}

/** Touches a range, or throws. Returns its offset, or 0 if it lies in several mappings. `endAccess` follows. Precondition: it is not empty. */
function locate(address: u64, length: u32, write: bool): usize {
  let offset = length <= <u32>PAGE_SIZE ? ready(address, length, write) : 0;
  if (offset) return offset;
  if (reachOf(self).behind || windows.listed == MOST_LISTED) letGo();
  const epoch = readEpoch();
  const space = task.space;
  const mapping = mappingAt(space, address);
  if (mapping && addToList(windows, mapping.region.firstPage)) offset = peekIn(mapping, address, length, write);
  if (!offset || windows.summoned || task.serial != serial || !settled(task, epoch) || space.stamp >= epoch)
    return locateThroughHost(<f64>address, length, write);
  catchUpWithGrowth(<u32>((offset + length - 1) >> PAGE_SHIFT));
  remember(space, address, epoch);
  return offset;
}

/** @inline */
function endAccess(): void {
  if (isOwnThread()) endCopy();
}

/** The host makes a fault out of this, because a program can catch any exception but a trap. */
export function trap(): void {
  unreachable();
}

/** Touches a range, or throws, so that a copy in steps cannot stop half-way. */
export function probe(address: u32, length: u32, write: bool): void {
  if (length) locate(address, length, write);
  endAccess();
}

/** The host ends the copy. */
export function locateForGuest(address: u32, length: u32, write: bool): usize {
  return locate(address, length, write);
}

/** The offset of a value to read. One that lies in two mappings is put together in the reply area. */
function gather(address: u64, size: u32): usize {
  const offset = locate(address, size, false);
  if (offset) return offset;
  for (let i: u32 = 0; i < size; i++) store<u8>(reply + i, load<u8>(locate(address + i, 1, false)));
  return reply;
}

/** @inline */
function read<T>(base: u32, offset: u32): T {
  const address = <u64>base + offset;
  const at = ready(address, sizeof<T>(), false);
  return at ? load<T>(at) : readSlowly<T>(address);
}

function readSlowly<T>(address: u64): T {
  const value = load<T>(gather(address, sizeof<T>()));
  endAccess();
  return value;
}

function writeSlowly<T>(address: u64, value: T): void {
  const at = locate(address, sizeof<T>(), true);
  store<T>(at ? at : reply, value);
  for (let i: u32 = 0; !at && i < sizeof<T>(); i++) store<u8>(locate(address + i, 1, true), load<u8>(reply + i));
  endAccess();
}

/** @inline */
function write<T>(base: u32, offset: u32, value: T): void {
  const address = <u64>base + offset;
  const at = ready(address, sizeof<T>(), true);
  if (at) store<T>(at, value);
  else writeSlowly<T>(address, value);
}

export function load8(base: u32, offset: u32): u32 {
  return read<u8>(base, offset);
}

export function load16(base: u32, offset: u32): u32 {
  return read<u16>(base, offset);
}

export function load32(base: u32, offset: u32): u32 {
  return read<u32>(base, offset);
}

export function load64(base: u32, offset: u32): u64 {
  return read<u64>(base, offset);
}

export function load128(base: u32, offset: u32): v128 {
  return read<v128>(base, offset);
}

export function store8(base: u32, offset: u32, value: u32): void {
  write<u8>(base, offset, <u8>value);
}

export function store16(base: u32, offset: u32, value: u32): void {
  write<u16>(base, offset, <u16>value);
}

export function store32(base: u32, offset: u32, value: u32): void {
  write<u32>(base, offset, value);
}

export function store64(base: u32, offset: u32, value: u64): void {
  write<u64>(base, offset, value);
}

export function store128(base: u32, offset: u32, value: v128): void {
  write<v128>(base, offset, value);
}

/** @inline */
function operate<T>(operation: AtomicOperation, at: usize, first: T, second: T): u64 {
  if (operation == AtomicOperation.Load) return atomic.load<T>(at);
  if (operation == AtomicOperation.Add) return atomic.add<T>(at, first);
  if (operation == AtomicOperation.Subtract) return atomic.sub<T>(at, first);
  if (operation == AtomicOperation.And) return atomic.and<T>(at, first);
  if (operation == AtomicOperation.Or) return atomic.or<T>(at, first);
  if (operation == AtomicOperation.Xor) return atomic.xor<T>(at, first);
  if (operation == AtomicOperation.Exchange) return atomic.xchg<T>(at, first);
  if (operation == AtomicOperation.CompareExchange) return atomic.cmpxchg<T>(at, first, second);
  atomic.store<T>(at, first);
  return 0;
}

/** Only the first byte is looked up. An aligned value lies in its page, and any other traps before it is touched. */
export function atomically(base: u32, offset: u32, kind: u32, first: u64, second: u64): u64 {
  const operation = <AtomicOperation>(kind >> ATOMIC_SIZE_BITS);
  const size = 1 << (kind & ((1 << ATOMIC_SIZE_BITS) - 1));
  const writes =
    operation != AtomicOperation.Load && operation != AtomicOperation.Wait && operation != AtomicOperation.Notify;
  const at = ready(<u64>base + offset, 1, writes);
  const result = operateAt(at ? at : locate(<u64>base + offset, 1, writes), operation, size, first, second);
  if (!at) endAccess();
  return result;
}

/** @inline */
function operateAt(at: usize, operation: AtomicOperation, size: i32, first: u64, second: u64): u64 {
  if (operation == AtomicOperation.Notify) return atomic.notify(at, <i32>first);
  if (operation == AtomicOperation.Wait)
    return size == 4 ? atomic.wait<i32>(at, <i32>first, second) : atomic.wait<i64>(at, first, second);
  if (size == 4) return operate<u32>(operation, at, <u32>first, <u32>second);
  if (size == 8) return operate<u64>(operation, at, first, second);
  if (size == 2) return operate<u16>(operation, at, <u16>first, <u16>second);
  return operate<u8>(operation, at, <u8>first, <u8>second);
}

export function fill(to: u32, value: u32, length: u32): void {
  if (length == 0) return;
  const at = locate(to, length, true);
  if (at) memory.fill(at, <u8>value, length);
  else for (let i: u32 = 0; i < length; i++) store8(to, i, value);
  endAccess();
}

/** `memory.copy` from one attached range to another. */
export function copyWithin(to: u32, from: u32, length: u32): void {
  if (length == 0) return;
  let source: usize, target: usize, stamp: u64, restsBefore: u32;
  // Locating the target may make this thread catch up or let go, after which it no longer holds the source back.
  do {
    stamp = task.space.stamp;
    restsBefore = rests;
    source = locate(from, length, false);
    target = locate(to, length, true);
  } while (stamp != task.space.stamp || rests != restsBefore);
  if (source && target) memory.copy(target, source, length);
  else if (to <= from) for (let i: u32 = 0; i < length; i++) store8(to, i, load8(from, i));
  else for (let i = length; i > 0; i--) store8(to, i - 1, load8(from, i - 1));
  endAccess();
}
