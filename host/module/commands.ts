// What the ctl commands of every kind have in common.

import { IPC_STAT } from '../../assembly/shared/constants.js';
import { StatBy } from '../../assembly/shared/protocol.js';

/** For IPC_STAT, a kind's own `*_STAT`, which is `byIndex`, and its `*_STAT_ANY`. */
export function statBy(command: number, byIndex: number): StatBy {
  if (command === IPC_STAT) return StatBy.Id;
  return command === byIndex ? StatBy.Index : StatBy.AnyIndex;
}

/** Whether `command` is IPC_STAT, `byIndex`, or the `*_STAT_ANY` that is two above it. */
export function isStat(command: number, byIndex: number): boolean {
  return command === IPC_STAT || command === byIndex || command === byIndex + 2;
}
