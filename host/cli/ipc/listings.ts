// The text of `ipcs`, as util-linux 2.38 lays it out.

import { PAGE_SIZE, SHM_DEST, SHM_LOCKED } from '../../../assembly/shared/constants.js';
import type { ShmLimits, ShmUsage } from '../../kernel/shm-buffers.js';
import type { SegmentStat } from '../../objects/segment-stat.js';
import { groupNames, userNames } from './names.js';
import { humanSize } from './numbers.js';

export type Unit = 'default' | 'bytes' | 'human';
export type Table = 'segments' | 'time' | 'pid' | 'creator';

const COLUMN = 10;
const WIDE_COLUMN = 20;
const ULONG_MAX = 2n ** 64n - 1n;

/** Cells are left-aligned, and push on the next one when too long. */
function row(cells: (string | number)[], widths: number[] = []): string {
  return cells.map((cell, i) => String(cell).padEnd(widths[i] ?? COLUMN)).join(' ');
}

/** ctime(3) in the local zone: `Fri Dec  4 02:00:14 2026`. */
function ctime(date: Date): string {
  const [weekday, month, day, year, time] = date.toString().split(' ');
  return `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`;
}

function section(title: string, lines: string[]): string[] {
  return ['', `------ Shared Memory ${title} --------`, ...lines, ''];
}

export function tableLines(table: Table, segments: SegmentStat[], unit: Unit): string[] {
  const user = userNames();
  const owner = ({ uid }: SegmentStat): string => user(uid).slice(0, COLUMN);
  switch (table) {
    case 'time': {
      const widths = [COLUMN, COLUMN, WIDE_COLUMN, WIDE_COLUMN, WIDE_COLUMN];
      const short = (date: Date | null): string => (date ? ctime(date).slice(4, 19) : 'Not set');
      return section('Attach/Detach/Change Times', [
        row(['shmid', 'owner', 'attached', 'detached', 'changed'], widths),
        ...segments.map((s) => row([s.id, owner(s), ...[s.attachedAt, s.detachedAt, s.changedAt].map(short)], widths)),
      ]);
    }
    case 'pid':
      return section('Creator/Last-op PIDs', [
        row(['shmid', 'owner', 'cpid', 'lpid']),
        ...segments.map((s) => row([s.id, owner(s), s.creatorPid, s.lastPid])),
      ]);
    case 'creator': {
      const group = groupNames();
      return section('Segment Creators/Owners', [
        row(['shmid', 'perms', 'cuid', 'cgid', 'uid', 'gid']),
        ...segments.map((s) =>
          row([s.id, s.mode.toString(8), user(s.creatorUid), group(s.creatorGid), user(s.uid), group(s.gid)]),
        ),
      ]);
    }
    case 'segments': {
      const size = (s: SegmentStat): string => (unit === 'human' ? humanSize(BigInt(s.size)).padStart(6) : `${s.size}`);
      const key = (s: SegmentStat): string => `0x${s.key.toString(16).padStart(8, '0')}`;
      const status = (s: SegmentStat): string => row([s.removed ? 'dest' : '', s.locked ? 'locked' : ''], [6, 6]);
      return section('Segments', [
        row(['key', 'shmid', 'owner', 'perms', unit === 'human' ? 'size' : 'bytes', 'nattch', 'status      ']),
        ...segments.map((s) => row([key(s), s.id, owner(s), s.mode.toString(8), size(s), s.attachments, status(s)])),
      ]);
    }
  }
}

export function detailLines(s: SegmentStat, unit: Unit): string[] {
  const octal = (mode: number): string => (mode ? `0${mode.toString(8)}` : '0');
  const time = (date: Date | null): string => (date ? ctime(date) : 'Not set').padEnd(26);
  const mode = s.mode | (s.removed ? SHM_DEST : 0) | (s.locked ? SHM_LOCKED : 0);
  const size = unit === 'human' ? `size=${humanSize(BigInt(s.size))}` : `bytes=${s.size}`;
  return [
    '',
    `Shared memory Segment shmid=${s.id}`,
    `uid=${s.uid}\tgid=${s.gid}\tcuid=${s.creatorUid}\tcgid=${s.creatorGid}`,
    `mode=${octal(mode)}\taccess_perms=${octal(s.mode)}`,
    `${size}\tlpid=${s.lastPid}\tcpid=${s.creatorPid}\tnattch=${s.attachments}`,
    `att_time=${time(s.attachedAt)}`,
    `det_time=${time(s.detachedAt)}`,
    `change_time=${time(s.changedAt)}`,
    '',
  ];
}

export function limitLines({ shmmni, shmmax, shmall, shmmin }: ShmLimits, unit: Unit): string[] {
  /** `count` units of `bytes` each. A total past 64 bits is shown as the most whole units that fit. */
  function amount(name: string, count: bigint, bytes: bigint, inKilobytes: boolean): string {
    const scale = inKilobytes ? 1024n : 1n;
    const exact = (count * bytes) / scale;
    const value = exact > ULONG_MAX ? ULONG_MAX - (ULONG_MAX % (bytes / scale)) : exact;
    return unit === 'human'
      ? `${name} = ${humanSize(value)}`
      : `${name} (${inKilobytes ? 'kbytes' : 'bytes'}) = ${value}`;
  }
  return section('Limits', [
    `max number of segments = ${shmmni}`,
    amount('max seg size', shmmax, 1n, unit === 'default'),
    amount('max total shared memory', shmall, BigInt(PAGE_SIZE), unit === 'default'),
    amount('min seg size', BigInt(shmmin), 1n, false),
  ]);
}

export function summaryLines(usage: ShmUsage): string[] {
  return section('Status', [
    `segments allocated ${usage.used_ids}`,
    `pages allocated ${usage.shm_tot}`,
    `pages resident  ${usage.shm_rss}`,
    `pages swapped   ${usage.shm_swp}`,
    `Swap performance: ${usage.swap_attempts} attempts\t ${usage.swap_successes} successes`,
  ]);
}
