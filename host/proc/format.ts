// The text of the /proc files, as a 64-bit Linux prints it.

import { PROT_EXEC, PROT_READ, PROT_WRITE } from '../../assembly/shared/constants.js';
import { ObjectKind } from '../../assembly/shared/protocol.js';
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

export function formatMappings(values: number[]): string {
  const line = ([start, end, prot, offset, id, key]: number[]): string => {
    const access = `${prot & PROT_READ ? 'r' : '-'}${prot & PROT_WRITE ? 'w' : '-'}${prot & PROT_EXEC ? 'x' : '-'}s`;
    return `${`${hex(start)}-${hex(end)} ${access} ${hex(offset)} 00:01 ${id} `.padEnd(NAME_COLUMN)} /SYSV${hex(key)} (deleted)\n`;
  };
  return rowsOf(values, 6).map(line).join('');
}

export function formatIdMap(values: number[]): string {
  const lines = rowsOf(values, 3);
  if (lines.length > UNSORTED_MAP_LINES) lines.sort(([a], [b]) => a - b);
  return lines.map((line) => `${line.map((value) => String(value).padStart(10)).join(' ')}\n`).join('');
}
