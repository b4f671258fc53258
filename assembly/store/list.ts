// Doubly linked lists, threaded through the records. A list is named by the address of its head.
//
//   head | first | last |          record + links | next | previous |

import { put } from './journal';
import { addressOf } from './layout';

/** The type of a field that is a head, or a record's pair of links. Zero is the empty list. */
export type Links = u64;

/** @inline */
export function firstIn<T>(list: usize): T | null {
  return changetype<T | null>(load<usize>(list));
}

/** @inline */
export function lastIn<T>(list: usize): T | null {
  return changetype<T | null>(load<usize>(list, 4));
}

/** @inline */
export function nextIn<T>(record: T, links: usize): T | null {
  return changetype<T | null>(load<usize>(addressOf(record) + links));
}

/** @inline */
export function previousIn<T>(record: T, links: usize): T | null {
  return changetype<T | null>(load<usize>(addressOf(record) + links, 4));
}

/** Puts `record` after `previous`, or first if that is 0. */
export function insertAfter(list: usize, previous: usize, record: usize, links: usize): void {
  const forward = previous ? previous + links : list;
  const next = load<usize>(forward);
  put<u64>(record + links, ((<u64>previous) << 32) | next);
  put<usize>(forward, record);
  put<usize>((next ? next + links : list) + 4, record);
}

/** @inline */
export function append<T>(list: usize, record: T, links: usize): void {
  insertAfter(list, load<usize>(list, 4), addressOf(record), links);
}

/** @inline */
export function unlink<T>(list: usize, record: T, links: usize): void {
  const next = load<usize>(addressOf(record) + links);
  const previous = load<usize>(addressOf(record) + links, 4);
  put<usize>(previous ? previous + links : list, next);
  put<usize>((next ? next + links : list) + 4, previous);
}
