// The live table of segments and objects, and the bytes of one of them.

import { everyTick } from './world.js';
import { byId, setText } from './dom.js';
import type { Processes } from './processes.js';
import { IPC_RMID } from '../../../assembly/shared/constants.js';
import { hex } from '../../common/trace.js';
import { listSegments, type SegmentStat } from '../../objects/segment.js';
import type { Process } from '../../kernel/process.js';
import { bytesOf, objectsIn, type Place, type SharedObject } from './peeking.js';
import { LiveTable, type Row } from './live-table.js';

const LINES = 8;
const narrow = matchMedia('(width < 36rem)');

const octal = (mode: number): string => mode.toString(8).padStart(3, '0');
const digits = (value: number, count: number): string => value.toString(16).padStart(count, '0');

function dump(bytes: Uint8Array, position: number, width: number): string {
  return Array.from({ length: Math.ceil(bytes.length / width) }, (_, line) => {
    const part = [...bytes.subarray(line * width, (line + 1) * width)];
    const text = String.fromCharCode(...part).replace(/[^ -~]/g, '.');
    const codes = part.map((byte) => digits(byte, 2)).join(' ');
    return `${digits(position + line * width, 4)}  ${codes.padEnd(3 * width)} ${text}`;
  }).join('\n');
}

type Shown = Row & { place: Place };

function segmentRow(observer: Process, segment: SegmentStat): Shown {
  const { id, key, uid, gid, mode, size, attachments, removed, locked } = segment;
  const status = `${attachments} attached${removed ? ', removed' : ''}${locked ? ', locked' : ''}`;
  return {
    key: `segment ${id}`,
    place: { shmid: id },
    cells: [`segment ${id}`, hex(key), `${uid}:${gid}`, octal(mode), size, status],
    buttons: removed ? {} : { Remove: () => observer.shmctl(id, IPC_RMID) },
  };
}

function objectRow(observer: Process, { title, name, st_ino, st_uid, st_gid, st_mode, st_size }: SharedObject): Shown {
  return {
    key: title,
    place: { inode: st_ino },
    cells: [title, '', `${st_uid}:${st_gid}`, octal(st_mode), st_size, ''],
    buttons: name && { Remove: () => observer.shmUnlink(name) },
  };
}

export function showMemory(processes: Processes): void {
  const table = new LiveTable('segments', 'None yet. A program makes some with shmget or shm_open.');
  const from = byId<HTMLInputElement>('from');
  let chosen = '';

  function refresh(): void {
    const { observer } = processes.world;
    const rows = [
      ...listSegments(observer).map((segment) => segmentRow(observer, segment)),
      ...objectsIn(observer).flatMap((object) => (object.isSemaphore ? [] : objectRow(observer, object))),
    ];
    table.show(rows.map((row) => ({ ...row, buttons: { Show: () => (chosen = row.key), ...row.buttons } })));
    const shown = rows.find(({ key }) => key === chosen) ?? rows.at(-1);
    byId('viewer').hidden = !shown;
    if (!shown) return;
    const position = Number.isSafeInteger(Number(from.value)) ? Math.max(Number(from.value), 0) : 0;
    const width = narrow.matches ? 8 : 16;
    setText(byId('viewed'), `Bytes of ${shown.key}, from`);
    setText(
      byId('bytes'),
      dump(bytesOf(observer, shown.place, position, LINES * width), position, width) || 'It has no bytes there.',
    );
  }
  everyTick(refresh);
}
