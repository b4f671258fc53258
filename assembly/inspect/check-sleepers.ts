// `check`, for sleeping calls and undo lists.

import { IpcObject, sleepersOf } from '../ipc/records';
import { hasRoomFor, messageOf, MsgWaiter, Queue } from '../msg/records';
import { findMessage } from '../msg/transfer';
import { SemWaiter, tryAgain } from '../sem/operations';
import { SemaphoreSet, undosOf } from '../sem/records';
import { LIST_LINKS, SET_LINKS, Undo, UndoList, undosIn } from '../sem/undo';
import { Finding, SleepingCall } from '../shared/protocol';
import { journal, rollBack } from '../store/journal';
import { firstIn, nextIn } from '../store/list';
import { CALLER_LINKS, LINE_LINKS, Sleeper } from '../sync/sleepers';
import { stateOf, Thread, ThreadState, wokenOf } from '../sync/threads';
import { Task } from '../task/task';
import { checkList, countBlock, enter, expect, refer } from './ledger';

function checkSleeper(sleeper: Sleeper): void {
  countBlock(sleeper);
  countBlock(messageOf(sleeper));
}

function couldProceed(object: IpcObject, sleeper: Sleeper): bool {
  if (sleeper.call == SleepingCall.semop) {
    const before = journal().length;
    const outcome = tryAgain(changetype<SemaphoreSet>(object), changetype<SemWaiter>(sleeper));
    rollBack(before);
    return outcome == 0;
  }
  const waiter = changetype<MsgWaiter>(sleeper);
  const message = waiter.message;
  const queue = changetype<Queue>(object);
  return message ? hasRoomFor(queue, message.length) : findMessage(queue, waiter.type, waiter.flags) != null;
}

export function checkLine(object: IpcObject, line: usize): void {
  if (!checkList(line, LINE_LINKS)) return;
  for (let sleeper = firstIn<Sleeper>(line); sleeper; sleeper = nextIn<Sleeper>(sleeper!, LINE_LINKS)) {
    checkSleeper(sleeper);
    enter(Finding.Sleeper, sleeper, 1);
    expect(sleeper.line == line && !couldProceed(object, sleeper), Finding.Sleeper, sleeper);
  }
}

export function checkWoken(thread: Thread): void {
  if (!checkList(wokenOf(thread), LINE_LINKS)) return;
  for (let sleeper = firstIn<Sleeper>(wokenOf(thread)); sleeper; sleeper = nextIn<Sleeper>(sleeper!, LINE_LINKS)) {
    checkSleeper(sleeper);
    expect(!sleeper.line && sleeper.thread == thread, Finding.Sleeper, sleeper);
  }
}

export function checkCallsOf(task: Task): void {
  if (!checkList(sleepersOf(task), CALLER_LINKS)) return;
  for (let sleeper = firstIn<Sleeper>(sleepersOf(task)); sleeper; sleeper = nextIn<Sleeper>(sleeper!, CALLER_LINKS)) {
    enter(Finding.Sleeper, sleeper, -1);
    expect(stateOf(sleeper.thread) != ThreadState.Free, Finding.Owner, sleeper);
  }
}

export function checkUndoList(list: UndoList): void {
  countBlock(list);
  enter(Finding.References, list, -(<f64>list.references));
  if (!checkList(undosIn(list), LIST_LINKS)) return;
  for (let undo = firstIn<Undo>(undosIn(list)); undo; undo = nextIn<Undo>(undo!, LIST_LINKS)) refer(undo);
}

export function checkUndosOf(set: SemaphoreSet): void {
  if (!checkList(undosOf(set), SET_LINKS)) return;
  for (let undo = firstIn<Undo>(undosOf(set)); undo; undo = nextIn<Undo>(undo!, SET_LINKS)) {
    countBlock(undo);
    enter(Finding.References, undo, -1);
    expect(undo.set == set, Finding.Owner, undo);
  }
}
