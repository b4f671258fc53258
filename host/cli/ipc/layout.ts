// What the text of `ipcs` has in common for every kind, as util-linux 2.38 lays it out.

import type { ObjectStat } from '../../objects/open.js';
import type { Survey } from './actions.js';
import { groupName, userName } from './names.js';
import { humanSize } from './numbers.js';

export type Unit = 'default' | 'bytes' | 'human';
export type Format = 'list' | 'time' | 'pid' | 'creator' | 'limits' | 'summary';

export interface KindText<Stat> {
  overview(survey: Survey, format: Format, unit: Unit): string[];
  detail(stat: Stat, unit: Unit): string[];
}

export const COLUMN = 10;

/** Cells are left-aligned, and push on the next one when too long. */
export function row(cells: (string | number)[], widths: number[] = []): string {
  return cells.map((cell, i) => String(cell).padEnd(widths[i] ?? COLUMN)).join(' ');
}

export function section(title: string, lines: string[]): string[] {
  return [`------ ${title} --------`, ...lines];
}

/** ctime(3) in the local zone: `Fri Dec  4 02:00:14 2026`. */
function ctime(date: Date): string {
  const [weekday, month, day, year, time] = date.toString().split(' ');
  return `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`;
}

export const longTime = (date: Date | null): string => (date ? ctime(date) : 'Not set').padEnd(26);
export const shortTime = (date: Date | null): string => (date ? ctime(date).slice(4, 19) : 'Not set').padEnd(20);
export const octal = (mode: number): string => (mode ? `0${mode.toString(8)}` : '0');
export const ownerOf = ({ uid }: Pick<ObjectStat, 'uid'>): string => userName(uid).slice(0, COLUMN);
export const idsOf = (s: ObjectStat): string[] => [
  `uid=${s.uid}`,
  `gid=${s.gid}`,
  `cuid=${s.creatorUid}`,
  `cgid=${s.creatorGid}`,
];

/** The first four cells of a kind's main table. */
export function headOf(s: ObjectStat): (string | number)[] {
  return [`0x${s.key.toString(16).padStart(8, '0')}`, s.id, ownerOf(s), s.mode.toString(8)];
}

export function sizeCell(bytes: number, unit: Unit): string {
  return unit === 'human' ? humanSize(BigInt(bytes)).padStart(6) : `${bytes}`;
}

export function amount(name: string, value: bigint | number, unit: Unit, unitName = 'bytes'): string {
  return unit === 'human' ? `${name} = ${humanSize(BigInt(value))}` : `${name} (${unitName}) = ${value}`;
}

export function creatorSection(title: string, idName: string, stats: ObjectStat[]): string[] {
  return section(`${title} Creators/Owners`, [
    row([idName, 'perms', 'cuid', 'cgid', 'uid', 'gid']),
    ...stats.map((s) =>
      row([
        s.id,
        s.mode.toString(8),
        userName(s.creatorUid),
        groupName(s.creatorGid),
        userName(s.uid),
        groupName(s.gid),
      ]),
    ),
  ]);
}
