// The text of the /proc files, as a 64-bit Linux prints it.

import { PROT_EXEC, PROT_READ, PROT_WRITE } from '../../assembly/shared/constants.js';
import { ObjectKind, Origin } from '../../assembly/shared/protocol.js';
import { decodeText } from '../common/text.js';
import { rowsOf } from '../module/link.js';

const LISTINGS: Record<ObjectKind, [header: string, widths: number[]]> = {
  [ObjectKind.shm]: [
    '       key      shmid perms                  size  cpid  lpid nattch   uid   gid  cuid  cgid      atime      dtime      ctime                   rss                  swap\n',
    [10, 10, 5, 21, 5, 5, 6, 5, 5, 5, 5, 10, 10, 10, 21, 21],
  ],
  [ObjectKind.sem]: [
    '       key      semid perms      nsems   uid   gid  cuid  cgid      otime      ctime\n',
    [10, 10, 5, 10, 5, 5, 5, 5, 10, 10],
  ],
  [ObjectKind.msg]: [
    '       key      msqid perms      cbytes       qnum lspid lrpid   uid   gid  cuid  cgid      stime      rtime      ctime\n',
    [10, 10, 5, 11, 10, 5, 5, 5, 5, 5, 5, 10, 10, 10],
  ],
};
const MODE_COLUMN = 2;
const NAME_COLUMN = 72;
/** Linux keeps a short id map in the order written, and sorts a longer one. */
const UNSORTED_MAP_LINES = 5;

function hex(value: number): string {
  return value.toString(16).padStart(8, '0');
}

export function formatObjects(kind: ObjectKind, values: number[]): string {
  const [header, widths] = LISTINGS[kind];
  const cell = (value: number, column: number): string =>
    value.toString(column === MODE_COLUMN ? 8 : 10).padStart(widths[column]);
  return (
    header +
    rowsOf(values, widths.length)
      .map((row) => `${row.map(cell).join(' ')}\n`)
      .join('')
  );
}

interface Area {
  start: number;
  end: number;
  prot: number;
  offset: number;
  isPrivate: boolean;
  /** The device and the inode. */
  identity: string;
  path: string;
}

function pathOf(origin: Origin, name: string): string {
  if (origin === Origin.Named) return `/dev/shm/${name}`;
  if (origin === Origin.Unlinked) return `/dev/shm/${name} (deleted)`;
  if (origin === Origin.Memfd) return `/memfd:${name} (deleted)`;
  return origin === Origin.Anonymous ? '/dev/zero (deleted)' : '';
}

function* areasIn(values: number[]): Generator<Area> {
  for (let at = 0; at < values.length;) {
    const [start, end, prot, offset, id, key] = values.slice(at, (at += 6));
    if (id >= 0) {
      yield { start, end, prot, offset, isPrivate: false, identity: `00:01 ${id}`, path: `/SYSV${hex(key)} (deleted)` };
      continue;
    }
    const [origin, length] = values.slice(at, (at += 2));
    const name = decodeText(Uint8Array.from(values.slice(at, (at += length)))).replaceAll('\n', '\\012');
    const isPrivate = origin >= Origin.Private;
    const identity = isPrivate ? '00:00 0' : `00:02 ${key}`;
    yield { start, end, prot, offset: isPrivate ? 0 : offset, isPrivate, identity, path: pathOf(origin, name) };
  }
}

/** An object's mapping is in pieces here where Linux has one. */
function continues(last: Area, next: Area): boolean {
  const follows = next.isPrivate || next.offset === last.offset + last.end - last.start;
  return (
    follows &&
    next.start === last.end &&
    next.prot === last.prot &&
    next.identity === last.identity &&
    !next.identity.startsWith('00:01')
  );
}

function lineOf({ start, end, prot, offset, isPrivate, identity, path }: Area): string {
  const access = `${prot & PROT_READ ? 'r' : '-'}${prot & PROT_WRITE ? 'w' : '-'}${prot & PROT_EXEC ? 'x' : '-'}`;
  const head = `${hex(start)}-${hex(end)} ${access}${isPrivate ? 'p' : 's'} ${hex(offset)} ${identity} `;
  return path ? `${head.padEnd(NAME_COLUMN)} ${path}\n` : `${head}\n`;
}

export function formatMappings(values: number[]): string {
  const areas: Area[] = [];
  for (const area of areasIn(values)) {
    const last = areas.at(-1);
    if (last && continues(last, area)) last.end = area.end;
    else areas.push(area);
  }
  return areas.map(lineOf).join('');
}

export function formatIdMap(values: number[]): string {
  const lines = rowsOf(values, 3);
  if (lines.length > UNSORTED_MAP_LINES) lines.sort(([a], [b]) => a - b);
  return lines.map((line) => `${line.map((value) => String(value).padStart(10)).join(' ')}\n`).join('');
}
