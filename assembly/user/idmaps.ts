// Translating ids between a user namespace's and the kernel's own.

import { OVERFLOW_ID } from '../shared/protocol';
import { Cell, MAX_CELLS, wordAt } from '../store/words';
import { UserNamespace } from './accounts';

export const INVALID_ID: u32 = u32.MAX_VALUE;

// A line of an id map is three words.
export const INSIDE: u32 = 0;
export const OUTSIDE: u32 = 1;
export const COUNT: u32 = 2;
export const LINE_WORDS: u32 = 3;

/** Takes `count` ids from column `from` of a map to the other column. They must lie within one line. */
function throughMap(map: Cell | null, from: u32, id: u32, count: u32): u32 {
  let cell = map;
  for (let walked: u32 = 0; cell && walked < MAX_CELLS; walked++) {
    for (let line: u32 = 0; line < cell.count; line += LINE_WORDS) {
      const distance = id - wordAt(cell, line + from);
      if (<u64>distance + count <= wordAt(cell, line + COUNT)) return wordAt(cell, line + (from ^ 1)) + distance;
    }
    cell = cell.link;
  }
  return INVALID_ID;
}

export enum IdKind {
  User,
  Group,
}

/** @inline */
export function mapOf(userNamespace: UserNamespace, kind: IdKind): Cell | null {
  return kind == IdKind.User ? userNamespace.uidMap : userNamespace.gidMap;
}

/** The kernel's id for one seen in `userNamespace`, or INVALID_ID. @inline */
export function toKernelId(userNamespace: UserNamespace, kind: IdKind, id: u32, count: u32 = 1): u32 {
  return userNamespace.level == 0 ? id : throughMap(mapOf(userNamespace, kind), INSIDE, id, count);
}

/** A kernel id as seen in `userNamespace`, or INVALID_ID. */
export function fromKernelId(userNamespace: UserNamespace, kind: IdKind, id: u32): u32 {
  return userNamespace.level == 0 ? id : throughMap(mapOf(userNamespace, kind), OUTSIDE, id, 1);
}

export function shownId(userNamespace: UserNamespace, kind: IdKind, id: u32): u32 {
  const seen = fromKernelId(userNamespace, kind, id);
  return seen == INVALID_ID ? OVERFLOW_ID : seen;
}
