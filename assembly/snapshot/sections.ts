// The kernel's logical state as rows, and a fresh kernel built up from them. Precondition throughout: the lock is held.

import { Namespace, releaseNamespace } from '../ipc/namespace';
import { enforceBudget } from '../mm/pages';
import { isAlias } from '../mm/space';
import { emit } from '../shared/host';
import { Section, Table } from '../shared/protocol';
import { ALL_OBJECTS_AT, MemoryObject, noteUntidy, OBJECT_LINKS } from '../shmem/records';
import { edit } from '../store/journal';
import { config } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { slotAt, slotCount } from '../store/pool';
import { fulfil } from '../sync/intent';
import { Thread } from '../sync/threads';
import { queuesIn, segmentsIn, setsIn } from '../task/namespaces';
import { firstInSpace, firstOnUndoList, firstWithHandles, Task, taskRoots } from '../task/task';
import { releaseUserNamespace, UserNamespace } from '../user/accounts';
import {
  restoreSharing,
  restoreTask,
  restoreUserNamespace,
  saveSharing,
  saveTask,
  saveUserNamespaces,
} from './processes';
import { restoreMessage, restoreQueue, restoreQueueTable, saveQueues, saveUncollected } from './queues';
import { isPart, Region } from '../mm/region';
import { firstMapping, nextMapping } from '../mm/tree';
import { regionOf, Segment } from '../shm/records';
import {
  restoreChunk,
  restoreHandle,
  restoreObject,
  restoreObjectMapping,
  saveHandles,
  saveObjectMapping,
  saveObjects,
} from './objects';
import { restorePages } from './pages';
import { closeRow, openRow, takeBlock, takeRecord } from './rows';
import {
  restoreAttachment,
  restoreNamespace,
  restoreRemovedId,
  restoreSegment,
  saveAttachment,
  saveSegments,
  saveSegmentTable,
} from './segments';
import { restoreSet, restoreSetTable, restoreUndo, saveSets, saveUndos } from './sets';

function saveMappings(task: Task): void {
  for (let mapping = firstMapping(task.space); mapping; mapping = nextMapping(task.space, mapping!)) {
    if (isAlias(mapping.flags)) continue;
    if (isPart(mapping.region)) saveObjectMapping(task, mapping);
    else saveAttachment(task, mapping);
  }
}

export function saveEverything(): void {
  openRow(Section.kernel);
  emit(config().maxPages);
  emit(config().residentBudget);
  emit(u32(config().manPage));
  emit(taskRoots().lastPid);
  closeRow();
  saveUserNamespaces();
  for (let i: u32 = 0; i < slotCount(Table.Threads); i++) saveUncollected(slotAt<Thread>(Table.Threads, i));
  for (let i: u32 = 0; i < slotCount(Table.IpcNamespaces); i++) {
    const namespace = slotAt<Namespace>(Table.IpcNamespaces, i);
    if (!namespace.governor) continue;
    saveSegmentTable(segmentsIn(namespace));
    saveSets(setsIn(namespace));
    saveQueues(queuesIn(namespace));
  }
  for (let i: u32 = 0; i < slotCount(Table.Tasks); i++) {
    const task = slotAt<Task>(Table.Tasks, i);
    if (!task.serial) continue;
    saveTask(task);
    saveSharing(task);
    if (firstInSpace(task) == task) saveMappings(task);
    if (firstWithHandles(task) == task) saveHandles(task);
    const list = task.undoList;
    if (list && firstOnUndoList(task) == task) saveUndos(task, list);
  }
  saveSegments();
  saveObjects();
}

/** Applies row number `row` of a section from the call's input. Returns where its data goes, or the block that it has made. */
export function restoreRow(section: Section, row: u32): usize {
  if (section == Section.userNamespaces && row > 0) restoreUserNamespace();
  if (section == Section.ipcNamespaces) restoreNamespace(row == 0);
  if (section == Section.removedIds) restoreRemovedId();
  if (section == Section.processes) restoreTask();
  if (section == Section.segments) restoreSegment();
  if (section == Section.attachments) restoreAttachment();
  if (section == Section.pages) return restorePages(regionOf(takeRecord<Segment>(Table.Segments)));
  if (section == Section.setTables) restoreSetTable();
  if (section == Section.sets) restoreSet();
  if (section == Section.undos) restoreUndo();
  if (section == Section.queueTables) restoreQueueTable();
  if (section == Section.queues) restoreQueue();
  if (section == Section.sharing) restoreSharing();
  if (section == Section.messages) return restoreMessage();
  if (section == Section.objects) return restoreObject();
  if (section == Section.chunks) return restoreChunk();
  if (section == Section.chunkPages) return restorePages(takeBlock<Region>());
  if (section == Section.objectMappings) restoreObjectMapping();
  if (section == Section.handles) restoreHandle();
  return 0;
}

/** Drops the reference that each namespace was made with. */
export function finishRestoring(lastPid: u32): void {
  edit(taskRoots()).lastPid = lastPid;
  for (let i: u32 = 1; i < slotCount(Table.IpcNamespaces); i++) {
    releaseNamespace(slotAt<Namespace>(Table.IpcNamespaces, i));
    fulfil();
  }
  for (let i: u32 = 1; i < slotCount(Table.UserNamespaces); i++) {
    releaseUserNamespace(slotAt<UserNamespace>(Table.UserNamespaces, i));
    fulfil();
  }
  // Only a loan may have kept it.
  let object = firstIn<MemoryObject>(ALL_OBJECTS_AT);
  for (; object; object = nextIn<MemoryObject>(object!, OBJECT_LINKS)) {
    if (object.references == 0) noteUntidy(object);
    fulfil();
  }
  enforceBudget();
}
