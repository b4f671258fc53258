// Which processes are the guests of an emulator that is itself a process. Precondition throughout: the lock is held.

import { capable, capableIn, takeCredentials } from '../user/credentials';
import { edit } from '../store/journal';
import { emit, take } from '../shared/host';
import { Capability, GUEST_WORDS } from '../shared/protocol';
import { allocateRecord, freeBlock } from '../mm/blocks';
import { addressOf, FEW_BUCKETS, GUEST_BUCKETS_AT } from '../store/layout';
import { bucketFor, chain, unchain } from '../store/hash';
import { AddressSpace } from '../mm/space';
import { leaderOf, Task } from './task';

/** GUEST_WORDS words follow it, which mean something only to the emulator. */
@unmanaged
export class GuestRecord {
  link: GuestRecord | null;
  task: Task;
  /** All of the emulator's threads have this. */
  emulator: AddressSpace;
}

/** @inline */
function guestBucket(task: Task): usize {
  return bucketFor(GUEST_BUCKETS_AT, FEW_BUCKETS, 0, <u32>addressOf(task));
}

/** @inline */
export function firstGuestIn(bucket: usize): GuestRecord | null {
  return changetype<GuestRecord | null>(load<usize>(bucket));
}

/** Null if it is no guest. */
export function guestRecordOf(task: Task): GuestRecord | null {
  let record = firstGuestIn(guestBucket(task));
  while (record && record.task != task) record = record.link;
  return record;
}

/** Takes the words from the call's input. Returns false if there is no room. Precondition: `task` is no guest yet. */
export function makeGuest(emulator: Task, task: Task): bool {
  const record = allocateRecord<GuestRecord>(offsetof<GuestRecord>() + 4 * GUEST_WORDS);
  if (!record) return false;
  record.task = task;
  record.emulator = emulator.space;
  for (let i = 0; i < GUEST_WORDS; i++) store<u32>(addressOf(record) + 4 * i, <u32>take(), offsetof<GuestRecord>());
  chain(guestBucket(task), record);
  edit(emulator.space).emulates = 1;
  // It outlives the thread that made it, and any of the emulator's threads may act for it.
  const leader = leaderOf(emulator);
  edit(task).owner = leader ? leader.owner : emulator.owner;
  edit(task.space).spread = 1;
  return true;
}

export function emitGuestWords(record: GuestRecord): void {
  for (let i = 0; i < GUEST_WORDS; i++) emit(load<u32>(addressOf(record) + 4 * i, offsetof<GuestRecord>()));
}

/** For a process that is exiting, whether it is a guest or not. */
export function forgetGuest(task: Task): void {
  const record = guestRecordOf(task);
  if (!record) return;
  unchain(guestBucket(task), record);
  freeBlock(addressOf(record));
}

function mayGiveCapabilities(emulator: Task, guest: Task, gained: u64): bool {
  for (let left = gained; left; left &= left - 1)
    if (!capableIn(emulator, guest.userNamespace, <Capability>ctz(left))) return false;
  return true;
}

/** Applies the call's input as `takeCredentials` does. Returns false if the emulator could not have taken those itself. */
export function giveCredentials(emulator: Task, guest: Task): bool {
  const uid = guest.uid;
  const ruid = guest.account.uid;
  const gid = guest.gid;
  const groups = guest.groups;
  const capabilities = guest.capabilities;
  const memlock = guest.memlock;
  takeCredentials(guest);
  const within = guest.userNamespace;
  const keepsUser = guest.uid == uid || guest.uid == emulator.uid || guest.uid == emulator.account.uid;
  const real = guest.account.uid;
  const keepsRealUser = real == ruid || real == emulator.uid || real == emulator.account.uid;
  const keepsGroups = (guest.gid == gid || guest.gid == emulator.gid) && guest.groups == groups;
  if (!(keepsUser && keepsRealUser) && !capableIn(emulator, within, Capability.SetUid)) return false;
  if (!keepsGroups && !capableIn(emulator, within, Capability.SetGid)) return false;
  if (guest.groups != groups && !within.setgroupsAllowed) return false;
  if (guest.memlock > max(memlock, emulator.memlock) && !capable(emulator, Capability.SysResource)) return false;
  return mayGiveCapabilities(emulator, guest, guest.capabilities & ~capabilities);
}
