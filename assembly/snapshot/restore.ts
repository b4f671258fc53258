// Builds a fresh kernel up from a snapshot's rows, trusting none of them. Precondition throughout: the lock is held.
// Nothing is freed until the end, so a row's number in its section is also its slot in the table.

import { take } from '../host';
import { ensureLeaf, indexOf, MAX_OBJECTS, objectAt, SEQUENCE_LIMIT, sequenceOf, setTombstone } from '../ipc/ids';
import { objectWithKey } from '../ipc/keys';
import { createNamespace, Namespace, releaseNamespace, retainNamespace, setForceRemoval } from '../ipc/namespace';
import { PERMISSION_BITS } from '../ipc/permissions';
import { allocateExtent } from '../mm/extents';
import { enforceBudget, recount, setPageStates } from '../mm/pages';
import { addressLimit, lowestAddress } from '../mm/space';
import { MAY_BECOME_WRITABLE, overlapsMapping, PROT_MASK } from '../mm/tree';
import { IPC_PRIVATE, SHM_DEST, SHM_LOCKED } from '../shared/constants';
import { AbiId, Failure, MAX_GROUPS, MAX_ID_MAP_LINES, PageState, PID_MAX, Section, Table } from '../shared/protocol';
import { addMapping, countAttach } from '../shm/mappings';
import { pin } from '../shm/memlock';
import { createSegment, dataOf, lengthOf, Segment } from '../shm/segment';
import { PAGE_MASK, pagesFor } from '../store/layout';
import { hasRoom, slotAt, slotCount } from '../store/pool';
import { roots } from '../store/roots';
import { appendWord, Cell, hasRoomForWords } from '../store/words';
import { fulfil } from '../sync/intent';
import { edit } from '../sync/journal';
import { abandon } from '../sync/transaction';
import { Account, openAccount, releaseAccount } from '../task/accounts';
import { ALL_CAPABILITIES } from '../task/credentials';
import { takeIdMap } from '../task/idfiles';
import { createTask, nextSerial, Task, taskWithPid } from '../task/task';
import {
  createUserNamespace,
  INVALID_ID,
  LINE_WORDS,
  MAX_NESTING,
  releaseUserNamespace,
  UserNamespace,
} from '../task/userns';

const LATEST_TIME: f64 = 8.64e12;

function valid(holds: bool): void {
  if (!holds) abandon(Failure.SnapshotInvalid);
}

function fits(holds: bool): void {
  if (!holds) abandon(Failure.SnapshotTooLarge);
}

function takeBetween(least: f64, most: f64): i64 {
  const value = take();
  valid(value >= least && value <= most);
  return <i64>value;
}

function takeUpTo(most: u32): u32 {
  return <u32>takeBetween(0, most);
}

function takeId(): u32 {
  return takeUpTo(INVALID_ID - 1);
}

function takeInt(): i32 {
  return <i32>takeBetween(i32.MIN_VALUE, i32.MAX_VALUE);
}

function takeWide(): u64 {
  const low = takeUpTo(u32.MAX_VALUE);
  return ((<u64>takeUpTo(u32.MAX_VALUE)) << 32) | low;
}

function takeRecord<T>(table: Table): T {
  return slotAt<T>(table, <u32>takeBetween(0, <f64>slotCount(table) - 1));
}

function takeAccount(): Account {
  const userNamespace = takeRecord<UserNamespace>(Table.UserNamespaces);
  const account = openAccount(userNamespace, takeId());
  fits(account != null);
  return changetype<Account>(account);
}

function takeMap(): Cell | null {
  const lines = takeUpTo(MAX_ID_MAP_LINES);
  fits(hasRoomForWords(lines * LINE_WORDS));
  const map = takeIdMap(lines);
  valid(lines == 0 || map != null);
  return map;
}

function restoreUserNamespace(): void {
  fits(hasRoom(Table.UserNamespaces));
  const restored = createUserNamespace(takeAccount());
  valid(restored.level <= MAX_NESTING);
  restored.creatorMemlock = takeWide();
  restored.setgroupsAllowed = takeUpTo(1);
  restored.mayMapRoot = takeUpTo(1);
  restored.uidMap = takeMap();
  restored.gidMap = takeMap();
}

function restoreNamespace(initial: bool): void {
  const governor = takeRecord<UserNamespace>(Table.UserNamespaces);
  fits(initial || hasRoom(Table.IpcNamespaces));
  const restored = initial ? edit(roots().initialNamespace) : createNamespace(governor);
  restored.lastIndex = <i32>takeBetween(-1, MAX_OBJECTS - 1);
  restored.sequence = takeUpTo(SEQUENCE_LIMIT - 1);
  restored.nextId = <i32>takeBetween(-1, i32.MAX_VALUE);
  restored.shmmni = takeUpTo(MAX_OBJECTS);
  setForceRemoval(restored, takeUpTo(1));
  restored.shmmax = takeWide();
  restored.shmall = takeWide();
}

function restoreRemovedId(): void {
  const namespace = takeRecord<Namespace>(Table.IpcNamespaces);
  const id = takeUpTo(i32.MAX_VALUE);
  fits(ensureLeaf(namespace, indexOf(id)));
  setTombstone(namespace, indexOf(id), sequenceOf(id) + 1);
}

function restoreTask(): void {
  const namespace = takeRecord<Namespace>(Table.IpcNamespaces);
  const account = takeAccount();
  const pid = takeUpTo(PID_MAX);
  valid(pid != 0 && !taskWithPid(pid));
  fits(hasRoom(Table.Tasks));
  const task = createTask(pid, takeUpTo(AbiId.wasm32));
  task.namespace = retainNamespace(namespace);
  task.account = account;
  task.userNamespace = account.userNamespace;
  task.creatorToken = nextSerial();
  task.uid = takeId();
  task.gid = takeId();
  task.capabilities = takeWide() & ALL_CAPABILITIES;
  task.memlock = takeWide();
  const count = takeUpTo(MAX_GROUPS);
  fits(hasRoomForWords(count));
  task.groups = null;
  for (let i: u32 = 0; i < count; i++) task.groups = appendWord(task.groups, takeId());
}

function takeRuns(firstPage: u32, pages: u32): void {
  let reached: u32 = 0;
  for (let start = take(); !isNaN(start); start = take()) {
    valid(start >= <f64>reached && start < <f64>pages);
    const count = takeUpTo(pages - <u32>start);
    setPageStates(firstPage + <u32>start, count, <i32>takeBetween(PageState.Resident, PageState.Swapped));
    reached = <u32>start + count;
  }
}

function restoreSegment(): usize {
  const namespace = edit(takeRecord<Namespace>(Table.IpcNamespaces));
  const locker = takeAccount();
  const id = takeUpTo(i32.MAX_VALUE);
  const key = takeInt();
  const size = takeUpTo(u32.MAX_VALUE);
  valid(size > 0 && !objectAt(namespace, indexOf(id)) && (key == IPC_PRIVATE || !objectWithKey(namespace, key)));
  const pages = <u32>pagesFor(size);
  const firstPage = allocateExtent(pages);
  fits(firstPage != 0 && hasRoom(Table.Segments) && ensureLeaf(namespace, indexOf(id)));

  const segment = createSegment(namespace, id, key, size, firstPage);
  segment.originalKey = takeInt();
  segment.uid = takeId();
  segment.gid = takeId();
  segment.cuid = takeId();
  segment.cgid = takeId();
  const mode = takeUpTo(PERMISSION_BITS | SHM_DEST | SHM_LOCKED);
  segment.mode = mode & ~SHM_LOCKED;
  segment.atime = takeBetween(-LATEST_TIME, LATEST_TIME);
  segment.dtime = takeBetween(-LATEST_TIME, LATEST_TIME);
  segment.ctime = takeBetween(-LATEST_TIME, LATEST_TIME);
  segment.cpid = takeUpTo(PID_MAX);
  segment.lpid = takeUpTo(PID_MAX);
  segment.hand = takeUpTo(pages - 1);
  // An orphan gets the null record, whose token is 0.
  segment.creator = changetype<Task>(taskWithPid(takeUpTo(PID_MAX)));
  segment.creatorToken = segment.creator.creatorToken;
  if (mode & SHM_LOCKED) pin(segment, locker);
  releaseAccount(locker);
  takeRuns(firstPage, pages);
  recount(segment);
  return dataOf(segment);
}

function restoreMapping(): void {
  const segment = takeRecord<Segment>(Table.Segments);
  const pid = takeUpTo(PID_MAX);
  valid(taskWithPid(pid) != null);
  const task = changetype<Task>(taskWithPid(pid));
  const start = <u64>takeBetween(<f64>lowestAddress(task.abi), <f64>addressLimit(task.abi));
  const end = <u64>takeBetween(<f64>start + 1, <f64>addressLimit(task.abi));
  const offset = <u64>takeUpTo(u32.MAX_VALUE);
  valid(
    !((start | end | offset) & PAGE_MASK) &&
      offset + (end - start) <= lengthOf(segment) &&
      !overlapsMapping(task, start, end),
  );
  fits(hasRoom(Table.Mappings));
  countAttach(edit(segment));
  addMapping(task, segment, start, end, dataOf(segment) + <usize>offset, takeUpTo(PROT_MASK | MAY_BECOME_WRITABLE));
}

/** Applies row number `row` of a section from the call's input. For a segment, returns where its data goes. */
export function restoreRow(section: Section, row: u32): usize {
  if (section == Section.segments) return restoreSegment();
  if (section == Section.attachments) restoreMapping();
  else if (section == Section.processes) restoreTask();
  else if (section == Section.removedIds) restoreRemovedId();
  else if (section == Section.ipcNamespaces) restoreNamespace(row == 0);
  else if (section == Section.userNamespaces && row > 0) restoreUserNamespace();
  return 0;
}

/** Drops the reference that each namespace was made with. */
export function finishRestoring(lastPid: u32): void {
  edit(roots()).lastPid = lastPid;
  for (let i: u32 = 1; i < slotCount(Table.IpcNamespaces); i++) {
    releaseNamespace(slotAt<Namespace>(Table.IpcNamespaces, i));
    fulfil();
  }
  for (let i: u32 = 1; i < slotCount(Table.UserNamespaces); i++) {
    releaseUserNamespace(slotAt<UserNamespace>(Table.UserNamespaces, i));
    fulfil();
  }
  enforceBudget();
}
