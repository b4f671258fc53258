// The text of `ipcs -s`.

import type { SemaphoresStat, SemaphoreState } from '../../objects/semaphores.js';
import {
  COLUMN,
  creatorSection,
  headOf,
  idsOf,
  type KindText,
  longTime,
  octal,
  ownerOf,
  row,
  section,
} from './layout.js';

export const SET_TEXT: KindText<SemaphoresStat & { members: SemaphoreState[] }> = {
  overview({ semaphores: sets, semaphoreLimits: limits, semaphoreSummary: summary }, format) {
    switch (format) {
      case 'list':
        return section('Semaphore Arrays', [
          row(['key', 'semid', 'owner', 'perms', 'nsems']),
          ...sets.map((s) => row([...headOf(s), s.count])),
        ]);
      case 'time':
        return section('Semaphore Operation/Change Times', [
          row(['semid', 'owner', 'last-op', 'last-changed'], [8, COLUMN, 26, 26]),
          ...sets.map((s) => row([s.id, ownerOf(s), longTime(s.operatedAt), longTime(s.changedAt)], [8, COLUMN + 1])),
        ]);
      case 'pid':
        return [];
      case 'creator':
        return creatorSection('Semaphore Arrays', 'semid', sets);
      case 'limits':
        return section('Semaphore Limits', [
          `max number of arrays = ${limits.semmni}`,
          `max semaphores per array = ${limits.semmsl}`,
          `max semaphores system wide = ${limits.semmns}`,
          `max ops per semop call = ${limits.semopm}`,
          `semaphore max value = ${limits.semvmx}`,
        ]);
      case 'summary':
        return section('Semaphore Status', [
          `used arrays = ${summary.semusz}`,
          `allocated semaphores = ${summary.semaem}`,
        ]);
    }
  },

  detail: (s) => [
    '',
    `Semaphore Array semid=${s.id}`,
    idsOf(s).join('\t '),
    `mode=${octal(s.mode)}, access_perms=${octal(s.mode)}`,
    `nsems = ${s.count}`,
    `otime = ${longTime(s.operatedAt)}`,
    `ctime = ${longTime(s.changedAt)}`,
    row(['semnum', 'value', 'ncount', 'zcount', 'pid']),
    ...s.members.map((member, i) => row([i, member.value, member.waiting, member.waitingForZero, member.lastPid])),
    '',
  ],
};
