// What the files in /proc/sys/kernel have in common.

import { EINVAL } from '../shared/errno';
import { edit } from '../store/journal';
import { IdTable } from './records';

/** Whether a number lies between 0 and `most`. "-0" does. */
export function isUpTo(magnitude: u64, negative: bool, most: u32): bool {
  return magnitude <= (negative ? 0 : most);
}

export function writeNextId(table: IdTable, magnitude: u64, negative: bool): i32 {
  if (!isUpTo(magnitude, negative, i32.MAX_VALUE)) return -EINVAL;
  edit(table).nextId = <i32>magnitude;
  return 0;
}
