// The rows of user namespaces and processes.

import { retainNamespace } from '../ipc/namespace';
import { createSpace, releaseSpace } from '../mm/space';
import { UndoList } from '../sem/undo';
import { emit } from '../shared/host';
import { AbiId, MAX_GROUPS, MAX_ID_MAP_LINES, PID_MAX, Section, Table } from '../shared/protocol';
import { ensureHandles, handlesOf, shareHandles } from '../shmem/handles';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { hasRoom, slotAt, slotCount } from '../store/pool';
import { appendWord, Cell, hasRoomForWords } from '../store/words';
import {
  createTask,
  firstInSpace,
  firstOnUndoList,
  firstWithHandles,
  shareSpace,
  shareUndoList,
  Task,
  taskWithPid,
  undoListOf,
} from '../task/task';
import { createUserNamespace, MAX_NESTING, UserNamespace } from '../user/accounts';
import { ALL_CAPABILITIES } from '../user/credentials';
import { takeIdMap } from '../user/idfiles';
import { LINE_WORDS } from '../user/idmaps';
import {
  closeRow,
  emitAccount,
  emitRecord,
  emitWide,
  emitWords,
  fits,
  openRow,
  takeAccount,
  takeBetween,
  takeId,
  takeNamespace,
  takeTask,
  takeUpTo,
  takeWide,
  valid,
} from './rows';

function saveUserNamespace(saved: UserNamespace): void {
  openRow(Section.userNamespaces, addressOf(saved));
  emitAccount(saved.creator);
  emitWide(saved.creatorMemlock);
  emit(saved.setgroupsAllowed);
  emit(saved.mayMapRoot);
  emitWords(saved.uidMap, LINE_WORDS);
  emitWords(saved.gidMap, LINE_WORDS);
  closeRow();
}

/** Parents before children. */
export function saveUserNamespaces(): void {
  for (let level: u32 = 0; level <= MAX_NESTING; level++) {
    for (let i: u32 = 0; i < slotCount(Table.UserNamespaces); i++) {
      const saved = slotAt<UserNamespace>(Table.UserNamespaces, i);
      if (saved.references && saved.level == level) saveUserNamespace(saved);
    }
  }
}

function takeMap(): Cell | null {
  const lines = takeUpTo(MAX_ID_MAP_LINES);
  fits(hasRoomForWords(lines * LINE_WORDS));
  const map = takeIdMap(lines);
  valid(lines == 0 || map != null);
  return map;
}

export function restoreUserNamespace(): void {
  fits(hasRoom(Table.UserNamespaces));
  const restored = createUserNamespace(takeAccount());
  valid(restored.level <= MAX_NESTING);
  restored.creatorMemlock = takeWide();
  restored.setgroupsAllowed = takeUpTo(1);
  restored.mayMapRoot = takeUpTo(1);
  restored.uidMap = takeMap();
  restored.gidMap = takeMap();
}

export function saveTask(task: Task): void {
  openRow(Section.processes);
  emitRecord(task.namespace);
  emitAccount(task.account);
  emit(task.tid);
  emit(task.space.abi);
  emit(task.uid);
  emit(task.gid);
  emitWide(task.capabilities);
  emitWide(task.memlock);
  emitWords(task.groups, 1);
  closeRow();
}

export function restoreTask(): void {
  const namespace = takeNamespace();
  const account = takeAccount();
  const pid = takeUpTo(2 * PID_MAX);
  valid(pid != 0 && !taskWithPid(pid));
  fits(hasRoom(Table.Tasks));
  const task = createTask(pid);
  task.space = createSpace(takeUpTo(AbiId.wasm32), false);
  task.namespace = retainNamespace(namespace);
  task.account = account;
  task.userNamespace = account.userNamespace;
  task.uid = takeId();
  task.gid = takeId();
  task.capabilities = takeWide() & ALL_CAPABILITIES;
  task.memlock = takeWide();
  const count = takeUpTo(MAX_GROUPS);
  fits(hasRoomForWords(count));
  task.groups = null;
  for (let i: u32 = 0; i < count; i++) task.groups = appendWord(task.groups, takeId());
}

/** Only for a process that has something of another's. The mappings, adjustments and handles stand under that other's pid. */
export function saveSharing(task: Task): void {
  const ownsAll = firstInSpace(task) == task && firstOnUndoList(task) == task && firstWithHandles(task) == task;
  if (task.pid == task.tid && ownsAll) return;
  openRow(Section.sharing);
  emit(task.tid);
  emit(task.pid);
  emit(firstInSpace(task).tid);
  emit(firstOnUndoList(task).tid);
  emit(firstWithHandles(task).tid);
  closeRow();
}

export function restoreSharing(): void {
  const task = edit(takeTask());
  task.pid = <i32>takeBetween(1, PID_MAX);
  const host = takeTask();
  const lender = takeTask();
  const opener = takeTask();
  if (opener != task) {
    valid(!task.handles);
    fits(ensureHandles(opener));
    shareHandles(task, handlesOf(opener));
  }
  if (host != task) {
    valid(task.space.references == 1 && !task.space.mappings);
    releaseSpace(task.space);
    shareSpace(task, host);
  }
  if (lender == task) return;
  valid(!task.undoList && lender.namespace == task.namespace);
  fits(undoListOf(lender) != null);
  shareUndoList(task, changetype<UndoList>(lender.undoList));
}
