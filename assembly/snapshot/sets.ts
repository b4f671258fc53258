// The rows of semaphores: tables, sets, and what processes have to undo.

import { objectAt } from '../ipc/directory';
import { tableOf } from '../ipc/records';
import { freeze, initWords, pidIn, SemaphoreSet, setSizeFor, SetTable, setValue, valueIn } from '../sem/records';
import { adjustmentOf, createUndo, findUndo, LIST_LINKS, Undo, UndoList, undosIn } from '../sem/undo';
import { SEMVMX } from '../shared/constants';
import { emit } from '../shared/host';
import { PID_MAX, Section } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { lastIn, previousIn } from '../store/list';
import { fulfil } from '../sync/intent';
import { setsIn } from '../task/namespaces';
import { Task, undoListOf } from '../task/task';
import {
  closeRow,
  emitIdTable,
  emitObject,
  emitRecord,
  fits,
  openRow,
  takeBetween,
  takeExisting,
  takeIdTable,
  takeIndex,
  takeInt,
  takeNamespace,
  takeObject,
  takeTask,
  takeTime,
  takeUpTo,
  valid,
} from './rows';

function saveSet(set: SemaphoreSet): void {
  openRow(Section.sets);
  emitRecord(tableOf(set).namespace);
  emit(set.count);
  emitObject(set);
  emit(<f64>set.otime);
  emit(<f64>set.ctime);
  for (let number: u32 = 0; number < set.count; number++) {
    const word = freeze(set, number);
    if (!pidIn(word) && !valueIn(word)) continue;
    emit(number);
    emit(valueIn(word));
    emit(pidIn(word));
  }
  closeRow();
}

export function restoreSet(): void {
  const table = setsIn(takeNamespace());
  const count = <u32>takeBetween(1, i32.MAX_VALUE);
  const set = takeObject<SemaphoreSet>(table, setSizeFor(count));
  initWords(set, count);
  set.otime = takeTime();
  set.ctime = takeTime();
  for (let number = takeIndex(count); number >= 0; number = takeIndex(count)) {
    const value = takeUpTo(SEMVMX);
    setValue(set, number, value, takeUpTo(PID_MAX));
    fulfil();
  }
}

export function saveSets(table: SetTable): void {
  openRow(Section.setTables);
  emitRecord(table.namespace);
  emitIdTable(table);
  emit(table.semmsl);
  emit(table.semmns);
  emit(table.semopm);
  closeRow();
  for (let index = 0; index <= table.highestIndex; index++) {
    if (objectAt(table, index)) saveSet(changetype<SemaphoreSet>(objectAt(table, index)));
  }
}

export function restoreSetTable(): void {
  const table = edit(setsIn(takeNamespace()));
  takeIdTable(table);
  table.semmsl = takeInt();
  table.semmns = takeInt();
  table.semopm = takeInt();
}

/** Oldest first, as they were made. */
export function saveUndos(task: Task, list: UndoList): void {
  for (let undo = lastIn<Undo>(undosIn(list)); undo; undo = previousIn<Undo>(undo!, LIST_LINKS)) {
    openRow(Section.undos);
    emit(task.tid);
    emit(undo.set.id);
    for (let number: u32 = 0, count = undo.set.count; number < count; number++) {
      if (!load<i32>(adjustmentOf(undo, number))) continue;
      emit(number);
      emit(load<i32>(adjustmentOf(undo, number)));
    }
    closeRow();
  }
}

export function restoreUndo(): void {
  const task = takeTask();
  const set = takeExisting<SemaphoreSet>(setsIn(task.namespace));
  const list = changetype<UndoList>(undoListOf(task));
  fits(addressOf(list) != 0);
  valid(!findUndo(list, set));
  const undo = changetype<Undo>(createUndo(list, set));
  fits(addressOf(undo) != 0);
  for (let number = takeIndex(set.count); number >= 0; number = takeIndex(set.count))
    store<i32>(adjustmentOf(undo, number), <i32>takeBetween(i16.MIN_VALUE, i16.MAX_VALUE));
}
