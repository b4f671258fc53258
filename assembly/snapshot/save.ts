// Emits the kernel's logical state as rows. Precondition throughout: the lock is held.
// A row is its section, its record's address, where its data lies, its columns, and NaN.

import { emit } from '../host';
import { MAX_OBJECTS, tombstoneAt } from '../ipc/ids';
import { Namespace } from '../ipc/namespace';
import { endOfRun, isSwappable, paging, stateOfPage } from '../mm/pages';
import { firstEndingAbove } from '../mm/tree';
import { PageState, Section, Table } from '../shared/protocol';
import { offsetOf } from '../shm/mappings';
import { dataOf, isOrphan, pagesOf, Segment } from '../shm/segment';
import { addressOf, config } from '../store/layout';
import { slotAt, slotCount } from '../store/pool';
import { roots } from '../store/roots';
import { Cell, wordAt } from '../store/words';
import { Account } from '../task/accounts';
import { Task } from '../task/task';
import { LINE_WORDS, MAX_NESTING, UserNamespace } from '../task/userns';

function emitRecord<T>(record: T): void {
  emit(<f64>addressOf(record));
}

function openRow(section: Section, record: usize = 0, data: usize = 0): void {
  emit(section);
  emit(<f64>record);
  emit(<f64>data);
}

function closeRow(): void {
  emit(NaN);
}

function emitWide(value: u64): void {
  emit(<u32>value);
  emit(<u32>(value >> 32));
}

function emitWords(list: Cell | null, wordsEach: u32): void {
  let count: u32 = 0;
  for (let cell = list; cell; cell = cell!.link) count += cell.count;
  emit(count / wordsEach);
  for (let cell = list; cell; cell = cell!.link) for (let i: u32 = 0; i < cell.count; i++) emit(wordAt(cell, i));
}

/** No account is written as uid 0 of the initial user namespace. */
function emitAccount(account: Account | null): void {
  emitRecord(account ? account.userNamespace : roots().initialUserNamespace);
  emit(account ? account.uid : 0);
}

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

function saveNamespace(saved: Namespace): void {
  openRow(Section.ipcNamespaces, addressOf(saved));
  emitRecord(saved.governor);
  emit(saved.lastIndex);
  emit(saved.sequence);
  emit(saved.nextId);
  emit(saved.shmmni);
  emit(saved.forceRemoval);
  emitWide(saved.shmmax);
  emitWide(saved.shmall);
  closeRow();
  for (let index: u32 = 0; config().manPage && index < MAX_OBJECTS; index++) {
    if (!tombstoneAt(saved, index)) continue;
    openRow(Section.removedIds);
    emitRecord(saved);
    emit((tombstoneAt(saved, index) - 1) * MAX_OBJECTS + index);
    closeRow();
  }
}

function saveTask(task: Task): void {
  openRow(Section.processes);
  emitRecord(task.namespace);
  emitAccount(task.account);
  emit(task.pid);
  emit(task.abi);
  emit(task.uid);
  emit(task.gid);
  emitWide(task.capabilities);
  emitWide(task.memlock);
  emitWords(task.groups, 1);
  closeRow();
  for (let mapping = firstEndingAbove(task, 0); mapping; mapping = firstEndingAbove(task, mapping!.end)) {
    openRow(Section.attachments);
    emitRecord(mapping.segment);
    emit(task.pid);
    emit(<f64>mapping.start);
    emit(<f64>mapping.end);
    emit(<f64>offsetOf(mapping));
    emit(mapping.flags);
    closeRow();
  }
}

function emitRuns(segment: Segment): void {
  const end = segment.firstPage + pagesOf(segment);
  for (let page = endOfRun(segment.firstPage, end, PageState.Untouched); page < end;) {
    const runEnd = endOfRun(page, end, stateOfPage(page));
    emit(page - segment.firstPage);
    emit(runEnd - page);
    emit(stateOfPage(page));
    page = endOfRun(runEnd, end, PageState.Untouched);
  }
}

function saveSegment(segment: Segment): void {
  openRow(Section.segments, addressOf(segment), dataOf(segment));
  emitRecord(segment.namespace);
  emitAccount(segment.lockedBy);
  emit(segment.id);
  emit(segment.key);
  emit(segment.size);
  emit(segment.originalKey);
  emit(segment.uid);
  emit(segment.gid);
  emit(segment.cuid);
  emit(segment.cgid);
  emit(segment.mode);
  emit(<f64>segment.atime);
  emit(<f64>segment.dtime);
  emit(<f64>segment.ctime);
  emit(segment.cpid);
  emit(segment.lpid);
  emit(segment.hand);
  emit(isOrphan(segment) ? 0 : segment.creator.pid);
  emitRuns(segment);
  closeRow();
}

export function saveEverything(): void {
  openRow(Section.kernel);
  emit(config().maxPages);
  emit(config().residentBudget);
  emit(u32(config().manPage));
  emit(roots().lastPid);
  closeRow();
  // Parents before children.
  for (let level: u32 = 0; level <= MAX_NESTING; level++) {
    for (let i: u32 = 0; i < slotCount(Table.UserNamespaces); i++) {
      const saved = slotAt<UserNamespace>(Table.UserNamespaces, i);
      if (saved.references && saved.level == level) saveUserNamespace(saved);
    }
  }
  for (let i: u32 = 0; i < slotCount(Table.IpcNamespaces); i++) {
    if (slotAt<Namespace>(Table.IpcNamespaces, i).governor) saveNamespace(slotAt<Namespace>(Table.IpcNamespaces, i));
  }
  for (let i: u32 = 0; i < slotCount(Table.Tasks); i++) {
    if (slotAt<Task>(Table.Tasks, i).serial) saveTask(slotAt<Task>(Table.Tasks, i));
  }
  for (let i: u32 = 0; i < slotCount(Table.Segments); i++) {
    const segment = slotAt<Segment>(Table.Segments, i);
    if (segment.namespace && !isSwappable(segment)) saveSegment(segment);
  }
  for (let segment = paging().oldest; segment; segment = segment!.newer) saveSegment(segment);
}
