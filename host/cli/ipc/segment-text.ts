// The text of `ipcs -m`.

import { PAGE_SIZE, SHM_DEST, SHM_LOCKED } from '../../../assembly/shared/constants.js';
import type { ShmLimits } from '../../kernel/shm-buffers.js';
import type { SegmentStat } from '../../objects/segment.js';
import {
  amount,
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
  shortTime,
  sizeCell,
  type Unit,
} from './layout.js';
import { humanSize } from './numbers.js';

const ULONG_MAX = 2n ** 64n - 1n;

function limitLines({ shmmni, shmmax, shmall, shmmin }: ShmLimits, unit: Unit): string[] {
  /** `count` units of `bytes` each. A total past 64 bits is shown as the most whole units that fit. */
  function large(name: string, count: bigint, bytes: bigint): string {
    const scale = unit === 'default' ? 1024n : 1n;
    const exact = (count * bytes) / scale;
    const value = exact > ULONG_MAX ? ULONG_MAX - (ULONG_MAX % (bytes / scale)) : exact;
    return amount(name, value, unit, unit === 'default' ? 'kbytes' : 'bytes');
  }
  return [
    `max number of segments = ${shmmni}`,
    large('max seg size', BigInt(shmmax), 1n),
    large('max total shared memory', BigInt(shmall), BigInt(PAGE_SIZE)),
    amount('min seg size', shmmin, unit),
  ];
}

export const SEGMENT_TEXT: KindText<SegmentStat> = {
  overview({ segments, limits, summary }, format, unit) {
    switch (format) {
      case 'list': {
        const status = (s: SegmentStat): string => row([s.removed ? 'dest' : '', s.locked ? 'locked' : ''], [6, 6]);
        return section('Shared Memory Segments', [
          row(['key', 'shmid', 'owner', 'perms', unit === 'human' ? 'size' : 'bytes', 'nattch', 'status      ']),
          ...segments.map((s) => row([...headOf(s), sizeCell(s.size, unit), s.attachments, status(s)])),
        ]);
      }
      case 'time':
        return section('Shared Memory Attach/Detach/Change Times', [
          row(['shmid', 'owner', 'attached', 'detached', 'changed'], [COLUMN, COLUMN, 20, 20, 20]),
          ...segments.map((s) => row([s.id, ownerOf(s), ...[s.attachedAt, s.detachedAt, s.changedAt].map(shortTime)])),
        ]);
      case 'pid':
        return section('Shared Memory Creator/Last-op PIDs', [
          row(['shmid', 'owner', 'cpid', 'lpid']),
          ...segments.map((s) => row([s.id, ownerOf(s), s.creatorPid, s.lastPid])),
        ]);
      case 'creator':
        return creatorSection('Shared Memory Segment', 'shmid', segments);
      case 'limits':
        return section('Shared Memory Limits', limitLines(limits, unit));
      case 'summary':
        return section('Shared Memory Status', [
          `segments allocated ${summary.used_ids}`,
          `pages allocated ${summary.shm_tot}`,
          `pages resident  ${summary.shm_rss}`,
          `pages swapped   ${summary.shm_swp}`,
          `Swap performance: ${summary.swap_attempts} attempts\t ${summary.swap_successes} successes`,
        ]);
    }
  },

  detail(s, unit) {
    const mode = s.mode | (s.removed ? SHM_DEST : 0) | (s.locked ? SHM_LOCKED : 0);
    const size = unit === 'human' ? `size=${humanSize(BigInt(s.size))}` : `bytes=${s.size}`;
    return [
      '',
      `Shared memory Segment shmid=${s.id}`,
      idsOf(s).join('\t'),
      `mode=${octal(mode)}\taccess_perms=${octal(s.mode)}`,
      `${size}\tlpid=${s.lastPid}\tcpid=${s.creatorPid}\tnattch=${s.attachments}`,
      `att_time=${longTime(s.attachedAt)}`,
      `det_time=${longTime(s.detachedAt)}`,
      `change_time=${longTime(s.changedAt)}`,
      '',
    ];
  },
};
