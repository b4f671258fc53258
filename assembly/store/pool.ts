// Fixed tables of records. A slot only ever holds one type, so a lock-free reader that follows a stale
// pointer still lands on a record of the type it expects. Each record type has a `link` field, which
// chains the free slots.

import { Table } from '../shared/protocol';
import { edit, put } from './journal';
import { addressOf, invariant, POOLS_AT } from './layout';

@unmanaged
export class Pool {
  free: usize;
  /** Slots from here up have never been used. */
  frontier: usize;
  used: u32;
  capacity: u32;
  base: usize;
  stride: usize;
}

const POOL_STRIDE: usize = 32;

/** @inline */
export function pool(table: Table): Pool {
  return changetype<Pool>(POOLS_AT + <usize>table * POOL_STRIDE);
}

/** Lays a table out at `base` and returns the address after it. `spare` slots lie beyond its capacity. */
export function createPool(table: Table, base: usize, stride: usize, capacity: u32, spare: u32 = 0): usize {
  const created = pool(table);
  created.base = base;
  created.frontier = base;
  created.stride = (stride + 7) & ~7;
  created.capacity = capacity;
  return (base + created.stride * (capacity + spare) + 63) & ~63;
}

/** @inline */
export function hasRoom(table: Table, count: u32 = 1): bool {
  return pool(table).used + count <= pool(table).capacity;
}

/** Takes a slot, ready for editing, with whatever its last user left in it. Precondition: there is room. @inline */
export function allocate<T>(table: Table): T {
  const from = edit(pool(table));
  let slot = from.free;
  if (slot) {
    from.free = load<usize>(slot, offsetof<T>('link'));
  } else {
    slot = from.frontier;
    from.frontier = slot + from.stride;
  }
  from.used++;
  return edit(changetype<T>(slot));
}

/** @inline */
export function release<T>(table: Table, record: T): void {
  const to = edit(pool(table));
  invariant(to.used > 0);
  put<usize>(addressOf(record) + offsetof<T>('link'), to.free);
  to.free = addressOf(record);
  to.used--;
}

/** Slots that have ever been used, free ones included. */
export function slotCount(table: Table): u32 {
  return <u32>((pool(table).frontier - pool(table).base) / pool(table).stride);
}

/** @inline */
export function slotAt<T>(table: Table, index: u32): T {
  return changetype<T>(pool(table).base + <usize>index * pool(table).stride);
}

export function slotIndex(table: Table, record: usize): u32 {
  return <u32>((record - pool(table).base) / pool(table).stride);
}
