// What SEM_UNDO has to take back: for each process and set, an adjustment for each semaphore.
//
//   | Undo | i32 | i32 | ...

import { allocateRecord, freeBlock } from '../mm/blocks';
import { addressOf } from '../store/layout';
import { append, firstIn, insertAfter, Links, nextIn, unlink } from '../store/list';
import { SemaphoreSet, undosOf } from './records';

/** Processes can share one. */
@unmanaged
export class UndoList {
  undos: Links;
  references: u32;
}

@unmanaged
export class Undo {
  setLinks: Links;
  listLinks: Links;
  set: SemaphoreSet;
  list: UndoList;
}

export const SET_LINKS: usize = offsetof<Undo>('setLinks');
export const LIST_LINKS: usize = offsetof<Undo>('listLinks');

/** @inline */
export function undosIn(list: UndoList): usize {
  return addressOf(list) + offsetof<UndoList>('undos');
}

/** @inline */
export function adjustmentOf(undo: Undo, number: u32): usize {
  return addressOf(undo) + offsetof<Undo>() + number * 4;
}

/** Returns it with one reference; null if there is no room. */
export function createUndoList(): UndoList | null {
  const list = allocateRecord<UndoList>();
  if (list) list.references = 1;
  return list;
}

/** Walks both lists at once, and so no further than the shorter. @inline */
export function findUndo(list: UndoList, set: SemaphoreSet): Undo | null {
  let ofSet = firstIn<Undo>(undosOf(set));
  let ofList = firstIn<Undo>(undosIn(list));
  while (ofSet && ofList) {
    if (ofSet.list == list) return ofSet;
    if (ofList.set == set) return ofList;
    ofSet = nextIn<Undo>(ofSet, SET_LINKS);
    ofList = nextIn<Undo>(ofList, LIST_LINKS);
  }
  return null;
}

/** Returns null if there is no room. Precondition: there is none yet for this list and set. */
export function createUndo(list: UndoList, set: SemaphoreSet): Undo | null {
  const undo = allocateRecord<Undo>(<u64>offsetof<Undo>() + <u64>set.count * 4);
  if (!undo) return null;
  undo.set = set;
  undo.list = list;
  append(undosOf(set), undo, SET_LINKS);
  insertAfter(undosIn(list), 0, addressOf(undo), LIST_LINKS);
  return undo;
}

export function dropUndo(undo: Undo): void {
  unlink(undosOf(undo.set), undo, SET_LINKS);
  unlink(undosIn(undo.list), undo, LIST_LINKS);
  freeBlock(addressOf(undo));
}
