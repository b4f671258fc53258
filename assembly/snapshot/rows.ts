// Writing and reading the columns of a row. A row leaves as its section, its record's address, its columns, and NaN.
// The readers trust nothing, and abandon the call when a value cannot be.

import { ensureLeaf, indexOf, MAX_OBJECTS, objectAt, objectWithId, SEQUENCE_LIMIT } from '../ipc/directory';
import { existingObject } from '../ipc/keys';
import { Namespace } from '../ipc/namespace';
import { addObject } from '../ipc/objects';
import { PERMISSION_BITS } from '../ipc/permissions';
import { IdTable, IpcObject } from '../ipc/records';
import { allocateRecord } from '../mm/blocks';
import { emit, take } from '../shared/host';
import { Failure, PID_MAX, Section, Table } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { slotAt, slotCount } from '../store/pool';
import { Cell, wordAt } from '../store/words';
import { abandon } from '../sync/lock';
import { Task, taskWithPid } from '../task/task';
import { Account, initialUserNamespace, openAccount, UserNamespace } from '../user/accounts';
import { INVALID_ID } from '../user/idmaps';

const LATEST_TIME: f64 = 8.64e12;

export function openRow(section: Section, record: usize = 0): void {
  emit(section);
  emit(<f64>record);
}

export function closeRow(): void {
  emit(NaN);
}

/** The host turns the address into the number of that record's row. */
export function emitRecord<T>(record: T): void {
  emit(<f64>addressOf(record));
}

export function emitWide(value: u64): void {
  emit(<u32>value);
  emit(<u32>(value >> 32));
}

export function emitWords(list: Cell | null, wordsEach: u32): void {
  let count: u32 = 0;
  for (let cell = list; cell; cell = cell!.link) count += cell.count;
  emit(count / wordsEach);
  for (let cell = list; cell; cell = cell!.link) for (let i: u32 = 0; i < cell.count; i++) emit(wordAt(cell, i));
}

/** No account is written as uid 0 of the initial user namespace. */
export function emitAccount(account: Account | null): void {
  emitRecord(account ? account.userNamespace : initialUserNamespace());
  emit(account ? account.uid : 0);
}

export function emitOwnership(object: IpcObject): void {
  emit(object.uid);
  emit(object.gid);
  emit(object.cuid);
  emit(object.cgid);
  emit(object.mode);
}

export function emitIdTable(table: IdTable): void {
  emit(table.lastIndex);
  emit(table.sequence);
  emit(table.nextId);
  emit(table.limit);
}

export function takeTime(): i64 {
  return takeBetween(-LATEST_TIME, LATEST_TIME);
}

export function takeOwnership(object: IpcObject, modeBits: u32): void {
  object.uid = takeId();
  object.gid = takeId();
  object.cuid = takeId();
  object.cgid = takeId();
  object.mode = takeUpTo(modeBits);
}

export function takeIdTable(table: IdTable): void {
  edit(table).lastIndex = <i32>takeBetween(-1, MAX_OBJECTS - 1);
  table.sequence = takeUpTo(SEQUENCE_LIMIT - 1);
  table.nextId = <i32>takeBetween(-1, i32.MAX_VALUE);
  table.limit = takeUpTo(MAX_OBJECTS);
}

/** Makes sure that an object can be added under this id and key. */
export function claimId(table: IdTable, id: i32, key: i32): void {
  valid(!objectAt(table, indexOf(id)) && !existingObject(table, key));
  fits(ensureLeaf(table, indexOf(id)));
}

/** The columns that sets and queues have in common. */
export function emitObject(object: IpcObject): void {
  emit(object.id);
  emit(object.key);
  emitOwnership(object);
}

/** Makes what `emitObject` described, in `size` zeroed bytes. */
export function takeObject<T extends IpcObject>(table: IdTable, size: u64): T {
  const id = takeUpTo(i32.MAX_VALUE);
  const key = takeInt();
  claimId(edit(table), id, key);
  const object = changetype<T>(allocateRecord<T>(size));
  fits(addressOf(object) != 0);
  addObject(table, object, id, key);
  takeOwnership(object, PERMISSION_BITS);
  return object;
}

/** The object that has the id in the next column. */
export function takeExisting<T>(table: IdTable): T {
  const object = objectWithId(table, takeUpTo(i32.MAX_VALUE));
  valid(object != null);
  return changetype<T>(object);
}

export function takeNamespace(): Namespace {
  return takeRecord<Namespace>(Table.IpcNamespaces);
}

export function takeTask(): Task {
  const task = taskWithPid(takeUpTo(PID_MAX));
  valid(task != null);
  return changetype<Task>(task);
}

export function valid(holds: bool): void {
  if (!holds) abandon(Failure.SnapshotInvalid);
}

export function fits(holds: bool): void {
  if (!holds) abandon(Failure.SnapshotTooLarge);
}

export function takeBetween(least: f64, most: f64): i64 {
  const value = take();
  valid(value >= least && value <= most);
  return <i64>value;
}

export function takeUpTo(most: u32): u32 {
  return <u32>takeBetween(0, most);
}

/** A number below `count`, or -1 at the end of the row. */
export function takeIndex(count: u32): i32 {
  const value = take();
  valid(!(value < 0 || value >= <f64>count));
  return isNaN(value) ? -1 : <i32>value;
}

export function takeId(): u32 {
  return takeUpTo(INVALID_ID - 1);
}

export function takeInt(): i32 {
  return <i32>takeBetween(i32.MIN_VALUE, i32.MAX_VALUE);
}

export function takeWide(): u64 {
  const low = takeUpTo(u32.MAX_VALUE);
  return ((<u64>takeUpTo(u32.MAX_VALUE)) << 32) | low;
}

/** Nothing is freed until the end of a restore, so a row's number in its section is also its slot in the table. */
export function takeRecord<T>(table: Table): T {
  return slotAt<T>(table, <u32>takeBetween(0, <f64>slotCount(table) - 1));
}

/** A record that an earlier row has made. The host has put its address in place of that row's number, or else 0. */
export function takeBlock<T>(): T {
  return changetype<T>(<usize>takeBetween(1, u32.MAX_VALUE));
}

export function takeAccount(): Account {
  const userNamespace = takeRecord<UserNamespace>(Table.UserNamespaces);
  const account = openAccount(userNamespace, takeId());
  fits(account != null);
  return changetype<Account>(account);
}
