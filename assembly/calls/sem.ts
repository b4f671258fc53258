// Entry points for semaphores. Each returns -errno on failure; those that operate may return ASLEEP.

import { dropInput, stageInput } from '../mm/blocks';
import { getAll, getSet, readSemaphore, setAll, setOne } from '../sem/control';
import { operationAt } from '../sem/operations';
import { operateQuickly } from '../sem/quick';
import { hasSleepers, SemaphoreSet, setWithId, thaw } from '../sem/records';
import { needsUndo, operate, refuseCount } from '../sem/semop';
import { GETALL, GETPID, GETZCNT, SEM_UNDO, SETALL, SETVAL } from '../shared/constants';
import { EINVAL, ENOMEM } from '../shared/errno';
import { Patience, SEMBUF_SIZE } from '../shared/protocol';
import { readClock } from '../sync/clock';
import { fulfil } from '../sync/intent';
import { beginRead } from '../sync/reader';
import { reply } from '../sync/threads';
import { setsIn } from '../task/namespaces';
import { Task, undoListOf } from '../task/task';
import { beginAt, beginTimed, commitWith } from './frame';

export function semget(task: Task, serial: u32, key: i32, count: i32, flags: i32): i32 {
  beginTimed(task, serial);
  return commitWith(getSet(task, setsIn(task.namespace), key, count, flags));
}

/** @inline */
function operateOn(task: Task, set: SemaphoreSet | null, operations: usize, count: u32, patience: Patience): i32 {
  if (!set) return -EINVAL;
  const undoes = needsUndo(operations, count);
  const list = undoes ? undoListOf(task) : null;
  return undoes && !list ? -ENOMEM : operate(task, set, list, operations, count, patience);
}

/** The operations are the call's input. `problem` is the errno that the host met in reading the arguments, or 0. */
export function semop(task: Task, serial: u32, id: i32, count: u32, problem: i32, patience: Patience): i32 {
  beginTimed(task, serial);
  const table = setsIn(task.namespace);
  const refusal = refuseCount(table, count) || -problem;
  if (refusal) return commitWith(refusal);
  const operations = stageInput(count * SEMBUF_SIZE);
  const result = operations ? operateOn(task, setWithId(table, id), operations, count, patience) : -ENOMEM;
  dropInput();
  return commitWith(result);
}

/** `semop` of a single operation. */
export function semopOne(
  task: Task,
  serial: u32,
  id: i32,
  number: u32,
  amount: i32,
  flags: i32,
  patience: Patience,
): i32 {
  const now = readClock();
  const epoch = beginRead();
  const table = setsIn(task.namespace);
  const worthTrying = task.serial == serial && (amount <= 0 || !(flags & SEM_UNDO));
  if (worthTrying && operateQuickly(task, table, id, number, amount, flags, patience, now, epoch)) return 0;

  beginAt(task, serial, now);
  const operation = operationAt(reply, 0);
  operation.number = <u16>number;
  operation.amount = <i16>amount;
  operation.flags = <u16>flags;
  const set = setWithId(setsIn(task.namespace), id);
  const result = refuseCount(setsIn(task.namespace), 1) || operateOn(task, set, reply, 1, patience);
  if (result == 0 && !(flags & SEM_UNDO) && !hasSleepers(changetype<SemaphoreSet>(set))) {
    fulfil();
    thaw(changetype<SemaphoreSet>(set), number);
  }
  return commitWith(result);
}

/** The commands on values, and any that does not exist. `argument` is SETVAL's value, or how many an array holds. */
export function semValues(task: Task, serial: u32, id: i32, number: i32, command: i32, argument: i32): i32 {
  beginAt(task, serial, command == SETVAL || command == SETALL ? readClock() : 0);
  const set = setWithId(setsIn(task.namespace), id);
  let result = -EINVAL;
  if (command == SETVAL) result = setOne(task, set, number, argument);
  else if (command == SETALL) result = setAll(task, set, argument);
  else if (command == GETALL) result = getAll(task, set, argument);
  else if (command >= GETPID && command <= GETZCNT) result = readSemaphore(task, set, number, command);
  dropInput();
  return commitWith(result);
}
