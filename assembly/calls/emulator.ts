// Entry points for an emulator that is itself a process. Those that make a guest take its words from the call's input.

import { pagesFor } from '../store/layout';
import { lendMapping, repayPages } from '../map/lending';
import { Loan, loanKeyOf, loanWithKey } from '../mm/loans';
import { mappingAt } from '../mm/tree';
import { Mapping } from '../mm/space';
import { EPERM, ESRCH } from '../shared/errno';
import { emitGuestWords, giveCredentials, GuestRecord, guestRecordOf, makeGuest } from '../task/guests';
import { rollBack } from '../store/journal';
import { spawnGuestTask } from '../task/lifecycle';
import { begin, beginAs, commit, commitWith } from './frame';
import { AbiId } from '../shared/protocol';
import { emitHandle, Task, taskWithPid } from '../task/task';

/** Emits the guest's handle, unless there is no room. */
export function spawnGuest(emulator: Task, serial: u32, abi: AbiId): void {
  beginAs(emulator, serial);
  const guest = spawnGuestTask(emulator, abi);
  if (guest) emitHandle(guest);
  else rollBack();
  commit();
}

/** For the child that a guest has just made. Returns false if there is no room. */
export function adoptGuest(emulator: Task, serial: u32, child: Task, childSerial: u32): bool {
  beginAs(emulator, serial);
  return commitWith(child.serial == childSerial && !guestRecordOf(child) && makeGuest(emulator, child));
}

/** Emits the handle and the words of a process, if it is one of this emulator's guests. */
export function findGuest(emulator: Task, serial: u32, pid: i32): void {
  beginAs(emulator, serial);
  const task = taskWithPid(pid);
  const record: GuestRecord | null = task ? guestRecordOf(task) : null;
  if (record && record.emulator == emulator.space) {
    emitHandle(record.task);
    emitGuestWords(record);
  }
  commit();
}

/** Returns 0 or -errno. */
export function setGuestCredentials(emulator: Task, serial: u32, guest: Task, guestSerial: u32): i32 {
  beginAs(emulator, serial);
  if (guest.serial != guestSerial) return commitWith(-ESRCH);
  if (giveCredentials(emulator, guest)) return commitWith(0);
  rollBack();
  return commitWith(-EPERM);
}

// These two take no lock, so that a thread can still ask once it has left the kernel.

export function hasExited(task: Task, serial: u32): bool {
  return task.serial != serial;
}

export function hasGuests(emulator: Task, serial: u32): bool {
  return emulator.serial == serial && emulator.space.emulates != 0;
}

// The emulator may exit while its thread hears of a guest's mappings. Then these do nothing.

/** Lends the region of a guest's mapping, as `mappingChanged` has given that. Returns false if there is no room. */
export function lend(emulator: Task, serial: u32, guest: Task, guestSerial: u32, start: f64, end: f64, key: u32): bool {
  begin();
  const areAlive = emulator.serial == serial && guest.serial == guestSerial;
  const mapping: Mapping | null = areAlive ? mappingAt(guest.space, <u64>start) : null;
  if (!mapping || loanKeyOf(mapping) != key) return commitWith(false);
  return commitWith(lendMapping(emulator, mapping, pagesFor(<u64>(end - start))) != null);
}

/** Where the emulator sees the start of a region; 0 if it has no such loan. */
export function aliasAddress(emulator: Task, serial: u32, key: u32): f64 {
  begin();
  const loan: Loan | null = emulator.serial == serial ? loanWithKey(emulator.space, key) : null;
  return <f64>commitWith(loan ? loan.start : 0);
}

export function repay(emulator: Task, serial: u32, key: u32, length: f64): void {
  begin();
  const loan: Loan | null = emulator.serial == serial ? loanWithKey(emulator.space, key) : null;
  if (loan) repayPages(emulator, loan, pagesFor(<u64>length));
  commit();
}
