// The text of `ipcs --posix`. The name comes last, since it can be long.

import { printable } from '../../common/text.js';
import type { SharedMemoryStat } from '../../objects/shared-memory.js';
import type { Survey } from './actions.js';
import { ownerOf, row, section, sizeCell, type Unit } from './layout.js';

const SEMAPHORE = '/sem.';

export function posixTables({ posix }: Survey, unit: Unit): string[][] {
  const isSemaphore = ({ name }: SharedMemoryStat): boolean => name?.startsWith(SEMAPHORE) === true;
  const line = (stat: SharedMemoryStat, ...rest: string[]): string =>
    printable(row([ownerOf(stat), stat.mode.toString(8), ...rest], [10, 10, ...rest.slice(1).map(() => 10), 0]));
  return [
    section('POSIX Shared Memory Objects', [
      row(['owner', 'perms', unit === 'human' ? 'size' : 'bytes', 'name']).trimEnd(),
      ...posix
        .filter((stat) => !isSemaphore(stat))
        .map((stat) => line(stat, sizeCell(stat.size, unit), `${stat.name}`)),
    ]),
    section('POSIX Semaphores', [
      row(['owner', 'perms', 'name']).trimEnd(),
      ...posix.filter(isSemaphore).map((stat) => line(stat, `/${stat.name?.slice(SEMAPHORE.length)}`)),
    ]),
  ];
}
