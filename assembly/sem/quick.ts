// A single operation without the lock. records.ts says why it is safe; one swap is atomic under a kill too.

import { peekObject } from '../ipc/directory';
import { MAY_READ, MAY_WRITE, modeAllows } from '../ipc/permissions';
import { Caller } from '../ipc/records';
import { IPC_NOWAIT, SEM_UNDO, SEMVMX } from '../shared/constants';
import { Patience } from '../shared/protocol';
import { settled } from '../store/epoch';
import { isWithin } from '../sync/clock';
import { mayBlock } from '../sync/lock';
import { spinWhile } from '../sync/spin';
import { changedWord, hasSleepers, isFrozen, SemaphoreSet, SetTable, valueIn, wordOf } from './records';

/**
 * Returns whether the operation is done. Anything else, errors included, is for the locked path to decide.
 * Precondition: the caller was alive, and `table` its own, after `epoch` was noted. @inline
 */
export function operateQuickly(
  who: Caller,
  table: SetTable,
  id: i32,
  number: u32,
  amount: i32,
  flags: i32,
  patience: Patience,
  now: f64,
  epoch: u64,
): bool {
  const set = changetype<SemaphoreSet | null>(peekObject(table, id, epoch));
  if (!set || number >= set.count || table.semopm == 0 || !settled(table, epoch)) return false;
  const at = wordOf(set, number);
  let mayWait = patience == Patience.Blocking && mayBlock && !(flags & IPC_NOWAIT);
  while (true) {
    const word = atomic.load<u64>(at);
    const value = valueIn(word) + amount;
    if (amount == 0 ? value != 0 : value < 0) {
      if (!mayWait || !spinWhile(at, <u32>word)) return false;
      mayWait = false;
      continue;
    }
    const plain =
      u32(!isFrozen(word)) & u32(!(flags & SEM_UNDO)) & u32(value <= SEMVMX) & u32(isWithin(set.otime, now));
    if (!plain || hasSleepers(set) || !modeAllows(who, set, amount == 0 ? MAY_READ : MAY_WRITE)) return false;
    if (!settled(table, epoch) || max(set.stamp, who.stamp) >= epoch) return false;
    if (atomic.cmpxchg<u64>(at, word, changedWord(word, value, who.pid)) == word) return true;
  }
}
