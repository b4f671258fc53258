// One record for each thread that uses the kernel. A ticket names one by slot and generation.
//
//   Free --share--> Issued --join--> Joined --reap--> Dead --processes exited--> Free, next generation

import { emit, raise } from '../shared/host';
import { Failure, REPLY_SIZE, Table } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { Links } from '../store/list';
import { allocate, release, slotAt, slotCount, slotIndex } from '../store/pool';

export enum ThreadState {
  Free,
  Issued,
  Joined,
  Dead,
}

const STATE_BITS: u32 = 2;
const STATE_MASK: u32 = (1 << STATE_BITS) - 1;
const SLOT_BITS: u32 = 13;
/** A counter that moves whenever one of its calls is woken. It lies outside the record, which can be rolled back. */
const BELL_OFFSET: usize = 32;
/** Two words for clock.ts, outside the record too. */
const LEASE_OFFSET: usize = 40;
const REACH_OFFSET: usize = 48;
const REPLY_OFFSET: usize = 64;
export const THREAD_SIZE: usize = REPLY_OFFSET + REPLY_SIZE;

@unmanaged
export class Thread {
  link: usize;
  /** Generation and `ThreadState`. Joining and dying change it without the lock. */
  status: u32;
  /** When it was declared dead, in seconds. */
  diedAt: i64;
  /** Its calls that have been woken, and whose results it has not yet collected. */
  woken: Links;
}

/** What mm/held.ts knows of a thread. It lies outside the record too. */
@unmanaged
export class Reach {
  /** The address space in which it is using pages that no table of windows lists, or 0. */
  copying: usize;
  /** Another thread has unmapped pages that it may still be using. */
  behind: u32;
}

// This instance's own thread.
export let self: Thread = changetype<Thread>(0);
export let reply: usize = 0;
export let lockName: u32 = 0;
let ownStatus: u32 = 0;

/** @inline */
function statusAt(thread: Thread): usize {
  return addressOf(thread) + offsetof<Thread>('status');
}

/** @inline */
export function bellOf(thread: Thread): usize {
  return addressOf(thread) + BELL_OFFSET;
}

/** @inline */
export function reachOf(thread: Thread): Reach {
  return changetype<Reach>(addressOf(thread) + REACH_OFFSET);
}

/** Makes a thread look, whether it is blocked in a call or back in its event loop. @inline */
export function ring(thread: Thread): void {
  atomic.add<u32>(bellOf(thread), 1);
  atomic.notify(bellOf(thread), -1);
}

export function leaseOf(thread: Thread): usize {
  return addressOf(thread) + LEASE_OFFSET;
}

/** @inline */
export function wokenOf(thread: Thread): usize {
  return addressOf(thread) + offsetof<Thread>('woken');
}

function statusOf(generation: u32, state: ThreadState): u32 {
  return (generation << STATE_BITS) | state;
}

export function stateOf(thread: Thread): ThreadState {
  return atomic.load<u32>(statusAt(thread)) & STATE_MASK;
}

export function generationOf(thread: Thread): u32 {
  return atomic.load<u32>(statusAt(thread)) >> STATE_BITS;
}

/** Never 0, and leaves the lowest bit free. The generation tells a holder from an earlier user of its slot. */
function lockNameOf(slot: u32, generation: u32): u32 {
  return ((generation << SLOT_BITS) | (slot + 1)) << 1;
}

function advance(slot: u32, generation: u32, from: ThreadState, to: ThreadState): bool {
  if (slot >= slotCount(Table.Threads)) return false;
  const expected = statusOf(generation, from);
  const at = statusAt(slotAt<Thread>(Table.Threads, slot));
  return atomic.cmpxchg<u32>(at, expected, statusOf(generation, to)) == expected;
}

/** Precondition: there is room. */
export function issueThread(): Thread {
  const thread = allocate<Thread>(Table.Threads);
  thread.status = statusOf(generationOf(thread), ThreadState.Issued);
  return thread;
}

/** Makes this instance act for the thread that a ticket names. */
export function joinThread(slot: u32, generation: u32): void {
  if (!advance(slot, generation, ThreadState.Issued, ThreadState.Joined)) raise(Failure.TicketUsed, 0);
  becomeThread(slot, generation);
}

/** Emits what `becomeThread` takes. */
export function describeThread(): void {
  emit(slotOf(self));
  emit(ownStatus >> STATE_BITS);
}

/** Precondition: this very thread has joined with that ticket, in this instance or another. */
export function becomeThread(slot: u32, generation: u32): void {
  self = slotAt<Thread>(Table.Threads, slot);
  reply = addressOf(self) + REPLY_OFFSET;
  lockName = lockNameOf(slot, generation);
  ownStatus = statusOf(generation, ThreadState.Joined);
}

/** Returns false if the thread has already been cleared away. */
export function declareDead(slot: u32, generation: u32, now: i64): bool {
  if (slot >= slotCount(Table.Threads)) return false;
  const thread = slotAt<Thread>(Table.Threads, slot);
  if (generationOf(thread) != generation) return false;
  if (thread == self) raise(Failure.ReapSelf, 0);
  thread.diedAt = now;
  return (
    advance(slot, generation, ThreadState.Issued, ThreadState.Dead) ||
    advance(slot, generation, ThreadState.Joined, ThreadState.Dead) ||
    stateOf(thread) == ThreadState.Dead
  );
}

export function slotOfLockName(name: u32): u32 {
  return ((name >> 1) & ((1 << SLOT_BITS) - 1)) - 1;
}

export function namesDeadThread(name: u32): bool {
  const slot = slotOfLockName(name);
  const status = atomic.load<u32>(statusAt(slotAt<Thread>(Table.Threads, slot)));
  return (status & STATE_MASK) == ThreadState.Dead && lockNameOf(slot, status >> STATE_BITS) == name;
}

export function releaseThread(thread: Thread): void {
  atomic.store<u32>(leaseOf(thread), 0);
  memory.fill(addressOf(reachOf(thread)), 0, offsetof<Reach>());
  edit(thread).status = statusOf(generationOf(thread) + 1, ThreadState.Free);
  release(Table.Threads, thread);
}

export function slotOf(thread: Thread): u32 {
  return slotIndex(Table.Threads, addressOf(thread));
}

/** A thread that was reaped while still alive must not use a slot that may be another's by now. @inline */
export function isOwnThread(): bool {
  return self.status == ownStatus;
}

/** @inline */
export function requireOwnThread(): void {
  if (isOwnThread()) return;
  raise(Failure.ThreadReaped, 0);
  unreachable();
}

/** Whether a ticket has been neither joined nor reaped. */
export function isUnused(slot: u32, generation: u32): bool {
  return advance(slot, generation, ThreadState.Issued, ThreadState.Issued);
}
