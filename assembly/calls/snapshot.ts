// Entry points for saving and restoring.

import { Section } from '../shared/protocol';
import { finishRestoring, restoreRow, saveEverything } from '../snapshot/sections';
import { sync } from '../sync/state';
import { begin, commit, commitWith } from './frame';

/** Emits the rows and keeps the lock, so that the host can copy the pages they name. */
export function beginSnapshot(): void {
  begin();
  saveEverything();
}

/** Tells waiting threads that the copy is getting on. */
export function continueSnapshot(): void {
  sync().heartbeat++;
}

export function endSnapshot(): void {
  commit();
}

export function restore(section: Section, row: u32): usize {
  begin();
  return commitWith(restoreRow(section, row));
}

export function endRestore(lastPid: u32): void {
  begin();
  finishRestoring(lastPid);
  commit();
}
