// How threads share the kernel.
//
// Writers take one lock (lock.ts), whose word names its holder. Before a writer changes a record it copies
// the old bytes to the journal (journal.ts) and stamps the record with the current epoch. Committing empties
// the journal and moves to the next epoch, which publishes all of the call's records at once.
//
// Readers take no lock (reader.ts). They note the epoch, read, and then check that each record they relied on
// has an older stamp; if not, they wait for that writer and start again.
//
// When a holder dies, the next thread rolls its journal back (recovery.ts). A call too long for the journal
// states its intent and sets checkpoints as it goes, and is then finished rather than undone.

import { SYNC_AT } from '../store/layout';
import { reply } from './threads';

@unmanaged
export class Sync {
  /** 0, or the holder's lock name, with the lowest bit set while somebody sleeps on it. */
  lock: u32;
  /** Moves while a holder is busy with something long, so that waiters do not take it for dead. */
  heartbeat: u32;
  epoch: u64;
  /** These two differ while a thread has been declared dead but its processes have not yet been exited. */
  reapsWanted: u32;
  reapsDone: u32;
}

/** A record that lock-free readers look at. */
@unmanaged
export class Versioned {
  /** The epoch of the last change. Never rolled back: a reader may have seen the undone values. */
  stamp: u64;
}

export const LOCK_AT: usize = SYNC_AT + offsetof<Sync>('lock');
export const EPOCH_AT: usize = SYNC_AT + offsetof<Sync>('epoch');
export const REAPS_WANTED_AT: usize = SYNC_AT + offsetof<Sync>('reapsWanted');

/** @inline */
export function sync(): Sync {
  return changetype<Sync>(SYNC_AT);
}

let weaklyOrdered = true;

/**
 * x86 keeps loads in order and stores in order, so `order` needs no fence there, where one costs more than
 * a whole IPC_STAT. It is the only WebAssembly host whose 0/0 has the sign bit set. `zero` comes from outside
 * so that no compiler folds the division.
 */
export function detectOrdering(zero: f32): void {
  weaklyOrdered = reinterpret<i32>(zero / zero) >= 0;
}

/** Keeps earlier loads before later loads, and earlier stores before later stores. @inline */
export function order(): void {
  // asc emits an invalid atomic.fence. A read-modify-write of a word that only this thread uses orders as much.
  if (weaklyOrdered) atomic.or<u32>(reply, 0);
}
