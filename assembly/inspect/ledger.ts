// How `check` reports. Counts that many records add to are emitted as a ledger, which the host sums: each
// (finding, subject) must come to 0.

import { slabOf } from '../mm/blocks';
import { emit } from '../shared/host';
import { Finding, Table } from '../shared/protocol';
import { addressOf } from '../store/layout';

export function enter<T>(finding: Finding, subject: T, amount: f64): void {
  emit(finding);
  emit(<f64>changetype<u32>(subject));
  emit(amount);
}

export function expect<T>(holds: bool, finding: Finding, subject: T): void {
  if (!holds) enter(finding, subject, NaN);
}

export function refer<T>(record: T): void {
  if (addressOf(record)) enter(Finding.References, record, 1);
}

export function countLive<T>(table: Table, record: T, references: u32): void {
  enter(Finding.TableCount, table, 1);
  enter(Finding.References, record, -(<f64>references));
}

/** Extents and holes tile the heap when each one's end is another's start. */
export function occupy(first: u32, pages: u32): void {
  enter(Finding.Extents, first, -1);
  enter(Finding.Extents, first + pages, 1);
}

export function countBlock<T>(block: T): void {
  if (addressOf(block)) enter(Finding.Blocks, slabOf(addressOf(block)), 1);
}

/** Returns whether the list is safe to walk. */
export function checkList(list: usize, links: usize): bool {
  let previous: usize = 0;
  for (
    let record = load<usize>(list);
    record && load<usize>(record + links, 4) == previous;
    record = load<usize>(record + links)
  )
    previous = record;
  const whole = load<usize>(list, 4) == previous && !load<usize>(previous ? previous + links : list);
  expect(whole, Finding.List, list);
  return whole;
}
