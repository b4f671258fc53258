// Immutable, reference-counted lists of 32-bit words: supplementary groups and id maps. The empty list is null.

import { Table } from '../shared/protocol';
import { edit } from './journal';
import { addressOf } from './layout';
import { allocate, hasRoom, pool } from './pool';

/** A multiple of three, so that no line of an id map straddles two cells. */
const CELL_WORDS: u32 = 12;
export const CELL_SIZE: usize = offsetof<Cell>() + CELL_WORDS * 4;
/** No list has more cells. Bounds the walk of a reader that races a writer. */
export const MAX_CELLS: u32 = 128;

/** A list is its first cell. `count` words follow the record. */
@unmanaged
export class Cell {
  link: Cell | null;
  /** Counted in the first cell only. */
  references: u32;
  count: u32;
}

/** @inline */
export function wordAt(cell: Cell, index: u32): u32 {
  return load<u32>(addressOf(cell) + index * 4, offsetof<Cell>());
}

export function hasRoomForWords(count: u32): bool {
  return hasRoom(Table.Cells, (count + CELL_WORDS - 1) / CELL_WORDS);
}

/** Adds a word to a list under construction in this transaction, and returns the list. */
export function appendWord(list: Cell | null, word: u32): Cell {
  let last = list;
  while (last && last.link) last = last.link;
  if (!last || last.count == CELL_WORDS) {
    const added = allocate<Cell>(Table.Cells);
    added.link = null;
    added.references = list ? 0 : 1;
    added.count = 0;
    if (last) last.link = added;
    last = added;
  }
  store<u32>(addressOf(last) + last.count * 4, word, offsetof<Cell>());
  last.count++;
  return list ? list : last;
}

export function containsWord(list: Cell | null, word: u32): bool {
  let cell = list;
  for (let walked: u32 = 0; cell && walked < MAX_CELLS; walked++) {
    for (let i: u32 = 0; i < cell.count; i++) if (wordAt(cell, i) == word) return true;
    cell = cell.link;
  }
  return false;
}

export function retainWords(list: Cell | null): Cell | null {
  if (list) {
    edit(list);
    list.references++;
  }
  return list;
}

/** Hands the whole chain back at once, which keeps the journal short however long the list. */
export function releaseWords(list: Cell | null): void {
  if (!list) return;
  edit(list);
  if (--list.references > 0) return;
  const cells = edit(pool(Table.Cells));
  let last = list;
  cells.used--;
  for (let next = last.link; next; next = next!.link) {
    last = next;
    cells.used--;
  }
  edit(last).link = changetype<Cell | null>(cells.free);
  cells.free = addressOf(list);
}
