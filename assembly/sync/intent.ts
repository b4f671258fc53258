// What the lock holder is in the middle of, for calls whose work has no bound. Each such operation can be
// run again from any of its checkpoints with these arguments.

import { Cause } from '../shared/protocol';
import { journalIsLong, settle } from '../store/journal';
import { INTENT_AT } from '../store/layout';
import { sync } from './state';

export enum Operation {
  None,
  Attach = Cause.attach,
  Detach = Cause.detach,
  Unmap = Cause.unmap,
  Protect = Cause.protect,
  Remap = Cause.remap,
  Fork = Cause.fork,
  Exec = Cause.exec,
  Exit = Cause.exit,
  Map = Cause.map,
  Resize = Cause.resize,
  /** `Map`, for mremap. */
  Move,
  WakeWord,
  Mark,
  SweepOrphans,
  Paging,
  Interrupt,
  ChangeNamespace,
  Assign,
  WakeSet,
  RemoveSet,
  ServeQueue,
  RemoveQueue,
}

@unmanaged
class Intent {
  operation: Operation;
  task: usize;
  /** The object, table or child that the operation is about. */
  subject: usize;
  flags: u32;
  start: u64;
  end: u64;
  /** For `Remap` and `Move`. */
  source: u64;
  sourceEnd: u64;
  /** Seconds, for the timestamps that the call sets. */
  now: i64;
  /** For `Map` and `Move`: the first page of the object to show. */
  page: u32;
}

/** @inline */
export function intent(): Intent {
  return changetype<Intent>(INTENT_AT);
}

/** Precondition: no earlier operation of this call is left unfinished. @inline */
export function intend(operation: Operation, task: usize, subject: usize = 0): Intent {
  const stated = intent();
  stated.operation = operation;
  stated.task = task;
  stated.subject = subject;
  return stated;
}

/** Marks a point where the tables are whole and the intent says what is left. Closes all open edits. @inline */
export function checkpoint(): void {
  if (journalIsLong()) {
    settle(intent().operation);
    sync().heartbeat++;
  }
}

/** Keeps what the stated operation did, so that the call can go on to another. */
export function fulfil(): void {
  settle(Operation.None);
  intent().operation = Operation.None;
}
