// How threads share the kernel.
//
// Writers take one lock (lock.ts), whose word names its holder. Before a writer changes a record it copies
// the old bytes to the journal (store/journal.ts) and stamps the record with the current epoch (store/epoch.ts).
// Committing empties the journal and moves to the next epoch, which publishes all of the call's records at once.
//
// Readers take no lock (reader.ts). They note the epoch, read, and then check that each record they relied on
// has an older stamp; if not, they wait for that writer and start again.
//
// When a holder dies, the next thread rolls its journal back (calls/recovery.ts). A call too long for the journal
// states its intent and sets checkpoints as it goes (intent.ts), and is then finished rather than undone. The same
// happens after an exception, such as the stack running out: the host marks the lock as abandoned (host/module/guard.ts).
//
// Only calls/ takes the lock or repeats a read. Every rule below it runs inside the frame that it was given.

import { SYNC_AT } from '../store/layout';

@unmanaged
export class Sync {
  /** 0, or the holder's lock name, with the lowest bit set while somebody waits on it. */
  lock: u32;
  /** Moves while a holder is busy with something long, so that waiters do not take it for dead. */
  heartbeat: u32;
  /** These two differ while a thread has been declared dead but its processes have not yet been exited. */
  reapsWanted: u32;
  reapsDone: u32;
}

export const LOCK_AT: usize = SYNC_AT + offsetof<Sync>('lock');
export const REAPS_WANTED_AT: usize = SYNC_AT + offsetof<Sync>('reapsWanted');

/** @inline */
export function sync(): Sync {
  return changetype<Sync>(SYNC_AT);
}

/** @inline */
export function reapsPending(): bool {
  return sync().reapsWanted != sync().reapsDone;
}
